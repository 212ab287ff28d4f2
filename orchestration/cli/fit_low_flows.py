"""What differs in `oued fit --sample low_flows`."""

from oued.orchestration.cli import design_options as shared
from oued.orchestration.one_file.options import require_among
from oued.orchestration.one_file.remarks import RECORD_REMARKS
from oued.warehouse.database import Connection
from oued.warehouse.errors import OuedError
from oued.warehouse.steps import DAY_MIN

_FIGURES = "law, method, return_period_years, value, lower, upper, zero_probability"
_LEFT_OUT = """
    select if((select count(*) from series.stations) > 1, station_id, null),
        'years left out, as a gap may hide their low flow: '
        || string_agg(distinct water_year::varchar, ', ' order by water_year::varchar)
    from series.annual_minima where not is_fitted group by station_id order by all
"""


def low_flow_settings(
    laws: list[str], methods: list[str], durations_min: list[int], wants_more: bool
) -> dict[str, object]:
    from oued.orchestration.analyses.low_flows import LOW_FLOW_METHODS

    if wants_more or len(laws) > 1 or len(methods) > 1:
        raise OuedError(
            "low_flows gives the quantiles of one law by one method",
            "Leave out --show and --value, and ask for each law in its own call.",
        )
    require_among("method", methods, LOW_FLOW_METHODS)
    if any(duration % DAY_MIN or not 1 <= duration / DAY_MIN <= 183 for duration in durations_min):
        raise OuedError(
            "--duration: a low flow lasts 1 to 183 whole days", "Give them in minutes: 10080 for 7 days."
        )
    return {
        "law": next(iter(laws), None),
        "method": next(iter(methods), None),
        "durations_days": [duration // DAY_MIN for duration in durations_min],
    }


def low_flow_answer(connection: Connection, by: str | None, is_record: bool) -> str:
    """Says the remarks, and gives the query to print."""
    keys, _ = shared.keys_and_place(connection, by, ["station_id"], "results.low_flow_quantiles")
    _, place = shared.keys_and_place(
        connection, by, ["station_id"], "results.low_flow_fits", "results.skipped"
    )
    days = "coalesce(duration_days || '-day', 'lowest month')" if is_record else "null"
    shared.say_remarks(
        connection,
        f"select concat_ws(' ', nullif({place}, ''), duration_min // {DAY_MIN} || '-day'), reason "
        "from results.skipped where analysis = 'file'",
        f"select concat_ws(' ', nullif({place}, ''), {days}), notes from results.low_flow_fits",
        *((*RECORD_REMARKS[:-1], _LEFT_OUT) if is_record else ()),
    )
    names = "statistic, duration_days, " if is_record else ""
    return f"select {keys}{names}{_FIGURES} from results.low_flow_quantiles order by rowid"
