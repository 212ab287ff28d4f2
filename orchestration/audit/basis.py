"""What a Bayesian design value rests on, and when that has changed."""

from typing import Any

import duckdb

from oued.orchestration.audit.design_tables import Series
from oued.reports.text.terminal import text_table
from oued.warehouse.database import Connection, rows

NEW_DEFAULT = (
    "the default now adds a prior, the other durations and the neighbours to the record; "
    'frequency.estimator = "at_site" gives the earlier values'
)
_OF_SERIES = "station_id = $station_id and variable = $variable and duration_min = $duration_min"
_SOURCES = ("the record", "the prior", "the other durations", "{} other stations")


def basis(connection: Connection, relation: str, series: Series, periods: list[float]) -> str:
    """The expected value and the record's own beside each estimate, then what each source gave."""
    key = {name: getattr(series, name) for name in Series._fields[:3]}
    if relation == "results.idf":
        query = "select return_period_years, value, expected, at_site from results.design_basis where {}"
    else:
        query = """
            select return_period_years, max(value) filter (where method = 'bayesian'), max(expected),
                max(value) filter (where law = 'gev' and method = 'lmoments')
            from results.quantiles where {} and sample = 'annual_maxima' group by return_period_years
        """
    found = [
        row for row in rows(connection, f"{query.format(_OF_SERIES)} order by 1", **key) if row[0] in periods
    ]
    headers = ("return period", "estimate", "expected", "record alone")
    parts = ["Beside a GEV fitted by L-moments to the record alone", text_table(headers, found, digits=5)]
    query = f"""
        select record_share, prior_share, durations_share, neighbours_share, neighbours,
            record_shape, record_shape_sd, prior_shape, prior_shape_sd
        from results.contributions where {_OF_SERIES}
    """
    for *shares, count, own, own_sd, prior, prior_sd in rows(connection, query, **key):
        parts += ["", "Shares of the precision of the 100-year value"]
        parts += [
            f"  {100 * share:3.0f} %  {name.format(count)}"
            for name, share in zip(_SOURCES, shares, strict=True)
            if share >= 0.005
        ]
        rest = "the prior and the neighbours" if count else "the prior"
        expects = "" if prior is None else f"; {rest}, {prior:.2f} ± {prior_sd:.2f}"
        parts.append(f"The record alone points to a shape of {own:.2f} ± {own_sd:.2f}{expects}.")
    return "\n".join(parts)


def neighbours_in(connection: Connection) -> dict[tuple[str, str], list[Any]]:
    """What they say of each station and variable. A warehouse of the first release has none."""
    query = """
        select (station_id, variable), list((duration_min, means, sds) order by duration_min)
        from results.neighbours group by station_id, variable
    """
    try:
        return dict(rows(connection, query))
    except duckdb.CatalogException:
        return {}
