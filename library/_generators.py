"""Generators of synthetic series, fitted to a record with no project."""

from collections.abc import Sequence
from typing import Any

from oued._arguments import check_options, own_errors
from oued._reading import log, record_in, record_notes
from oued.analytics import generators
from oued.analytics.generators.calendar import STEPS, Step
from oued.analytics.generators.fitted import Fitted
from oued.analytics.generators.interface import Choice
from oued.analytics.generators.scoreboard.ranking import Scoreboard
from oued.orchestration.analyses.synthetic.station_records import queries, read_record, sites_of
from oued.orchestration.one_file.options import require_among, settings_from
from oued.orchestration.one_file.running import run_on_record
from oued.reports.text.terminal import printable
from oued.sql.catalog import tables_read
from oued.warehouse.errors import OuedError


@own_errors()
def fit_generator(
    data: Any,
    model: str = "auto",
    *,
    step: Step = "month",
    model_options: dict[str, Choice] | None = None,
    water_year_start: int = 1,
    **options: Any,
) -> Fitted:
    """Fit a generator of synthetic series to all the series of a record, as `oued generate` does.

    data: what `read` gives, the path of a file, or a dated pandas series in the stored unit.
    model: one of `oued.analytics.generators.GENERATORS`. "auto" takes the best of `compare_generators`.
    step: that of the synthetic series: "month", "day" or "hour". A finer record is aggregated.
    model_options: those of a named model, which `oued generate --show options` lists.
    water_year_start: the month, from 1 to 12, in which years start.
    options: those of `read`. A frame takes `station`, `variable` and `allow_negative`.

    >>> river = fit_generator("flow.csv", "thomas-fiering", variable="flow", unit="m3/s")
    >>> river.simulate(years=50, runs=10).shape
    (10, 600, 1)
    """
    check_options(fit_generator, options)
    return generators.fit(_record(data, step, water_year_start, options), model, **model_options or {})


@own_errors()
def compare_generators(
    data: Any,
    models: Sequence[str] = ("auto",),
    *,
    step: Step = "month",
    water_year_start: int = 1,
    **options: Any,
) -> Scoreboard:
    """Fit generators to a record, and rank them by how well they reproduce its statistics.

    data: what `read` gives, the path of a file, or a dated pandas series in the stored unit.
    models: names of generators. "auto" stands for the usual candidates, and "all" for all that apply.
    step: that of the synthetic series: "month", "day" or "hour". A finer record is aggregated.
    water_year_start: the month, from 1 to 12, in which years start.
    options: those of `read`. A frame takes `station`, `variable` and `allow_negative`.

    >>> flow = read("flow.csv", variable="flow", unit="m3/s")
    >>> board = compare_generators(flow, ["thomas-fiering", "monte-carlo"])
    >>> board.choose().model
    'thomas-fiering'
    """
    check_options(compare_generators, options)
    return generators.compare(_record(data, step, water_year_start, options), models)


def _record(data: Any, step: Step, water_year_start: int, options: dict[str, Any]) -> generators.Record:
    require_among("step", [step], STEPS)
    settings = settings_from(series={"water_year_start": water_year_start})
    record = record_in(data, options)
    if record is None or not record.channels:
        raise OuedError(
            "a generator needs a dated record",
            "Give a file, or what `read` gives. For arrays, use oued.analytics.generators.",
        )
    tables = {table for query in queries(step) for table in tables_read(query)}
    with run_on_record(record, settings, tables, with_maxima=False).connection as connection:
        for note in record_notes(connection, with_years=False):
            log.warning("Note: %s", printable(note))
        stations, variables = zip(
            *{(part.station_id, part.variable) for part in record.channels}, strict=True
        )
        return read_record(connection, sites_of(connection, stations, variables), step)
