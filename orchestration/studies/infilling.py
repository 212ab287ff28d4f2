"""The `[[infilling]]` studies of `oued.toml`. Their estimates go in `results`, and no series reads them."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import polars as pl

from oued.analytics.hydrology import cross_validate_infill, infill
from oued.analytics.hydrology.infilling.filling import Infilled
from oued.analytics.seeds import stream
from oued.orchestration.analyses.results import Results, lines
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Run
from oued.orchestration.studies.inputs.aligned_series import PERIOD_QUERIES, read_periods, side_by_side
from oued.warehouse.database import rows
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.regression import Infilling
from oued.warehouse.units import VARIABLES

_MOST_NEAREST = 20
# By the cosine of the angle between two places, seen from the centre of the Earth.
_NEAREST = """
    select other.station_id
    from series.stations as own cross join series.stations as other
    where own.station_id = $station_id and other.station_id <> $station_id
        and own.latitude + own.longitude + other.latitude + other.longitude is not null
        and other.station_id in (select station_id from series.records where variable = $variable)
    order by
        sin(radians(own.latitude)) * sin(radians(other.latitude))
        + cos(radians(own.latitude)) * cos(radians(other.latitude))
        * cos(radians(own.longitude - other.longitude)) desc,
        other.station_id
"""


@dataclass(frozen=True)
class _Network:
    """The neighbours of each station of the study, and the periods of them all."""

    neighbours: dict[str, list[str]]
    periods: dict[str, pl.DataFrame]


def _read(run: Run, study: Infilling) -> _Network:
    periods: dict[str, pl.DataFrame] = {}

    def has_values(station_id: str) -> bool:
        if station_id not in periods:
            periods[station_id] = read_periods(run.connection, station_id, study.variable, study.step)
        return periods[station_id]["value"].count() > 0

    def nearest(station_id: str) -> list[str]:
        found = rows(run.connection, _NEAREST, station_id=station_id, variable=study.variable)
        return list(islice((other for (other,) in found if has_values(other)), _MOST_NEAREST))

    named = [other for other in study.neighbours if has_values(other)]
    if lacking := sorted(set(study.neighbours) - set(named)):
        raise ValueError(f"the neighbour {lacking[0]} has no complete {study.step} of {study.variable}")
    neighbours = {
        station_id: [other for other in named or nearest(station_id) if other != station_id]
        for station_id in study.stations
        if has_values(station_id)
    }
    return _Network(neighbours, periods)


def _compute(network: _Network, study: Infilling, settings: Settings, results: Results) -> None:
    for station_id in study.stations:
        with results.attempt(station_id, study.variable):
            if station_id not in network.neighbours:
                raise ValueError(f"it has no complete {study.step} of {study.variable}")
            if not network.neighbours[station_id]:
                raise ValueError("it has no neighbour: name some, or give the stations their positions")
            _add_station(station_id, network, study, settings.seed, results)


def _add_station(station_id: str, network: _Network, study: Infilling, seed: int, results: Results) -> None:
    names, own = network.neighbours[station_id], network.periods[station_id]
    table = side_by_side([own, *(network.periods[name].drop_nulls("value") for name in names)], study.step)
    if not study.extend:
        table = table.filter(pl.col("starts_at").is_between(own["starts_at"][0], own["starts_at"][-1]))
    dates, values, others = table["starts_at"], table["0"], table[:, 2:]
    others.columns = names
    options: dict[str, Any] = study.model_dump(include={"variable", "min_correlation", "level"})
    options["seed"] = int(stream(seed, station_id, study.variable, study.step).integers(2**62))
    filled = infill(dates, values, others, method=study.method, **options)

    key = {"station_id": station_id, "variable": study.variable, "step": study.step}
    results.add("results.infilled", _rows(table, own, filled, study), **key)
    if left := int(np.isnan(filled.values).sum()):
        reason = f"{left} {study.step}(s) stay missing: no neighbour that has them shares enough with it, "
        results.skip(reason + f"at a correlation of {study.min_correlation:g}", station_id, study.variable)
    # A neighbour that is absent from the gaps would flatter the score.
    served = set().union(*filled.neighbours)
    used = [rank for rank, name in enumerate(names) if name in served or not served]
    for method in dict.fromkeys((filled.method, *study.compare)):
        with results.attempt(station_id, study.variable, part=f"{method} is not cross-validated"):
            score = cross_validate_infill(dates, values, others.to_numpy()[:, used], method=method, **options)
            row = pl.DataFrame([vars(score)]).fill_nan(None)
            results.add(
                "results.infilling_scores",
                row,
                **key,
                is_selected=method == filled.method,
                notes=lines(score.notes),
            )


def _rows(table: pl.DataFrame, own: pl.DataFrame, filled: Infilled, study: Infilling) -> pl.DataFrame:
    estimates = np.array([filled.values, filled.lower, filled.upper])
    if VARIABLES[study.variable].is_total:
        # A total is never less than the part of it that was measured.
        part = table.join(own, "starts_at", "left").sort("starts_at")["measured"].to_numpy()
        estimates = np.where(filled.is_infilled & (estimates < part), part, estimates)
    served = [list(names) or None for names in filled.neighbours]
    columns = {
        "starts_at": table["starts_at"],
        **dict(zip(("value", "lower", "upper"), estimates, strict=True)),
        "is_infilled": filled.is_infilled,
        "neighbours": pl.Series(served, dtype=pl.List(pl.String)),
        "correlation": filled.correlation,
    }
    return (
        pl.DataFrame(columns)
        .fill_nan(None)
        .with_columns(method=pl.when("is_infilled").then(pl.lit(filled.method)))
    )


TASK = studies(
    "infilling",
    _read,
    _compute,
    subject="records",
    queries=(_NEAREST, *PERIOD_QUERIES.values()),
    writes=("results.infilled", "results.infilling_scores"),
    uses=("seed",),
    stations=lambda study: (*study.stations, *study.neighbours),
)
