"""The samples of a list of annual maxima, each with all else that the options say of it."""

import logging

import numpy as np
import polars as pl

from oued.analytics.arrays import Floats
from oued.analytics.frequency.bayesian.network import Neighbours, by_year
from oued.analytics.frequency.bayesian.priors import HABITS
from oued.analytics.frequency.bayesian.stations import Stations
from oued.orchestration.analyses.bayesian_fits import with_subject
from oued.orchestration.analyses.bayesian_inputs import history_of, known_from
from oued.orchestration.analyses.peak_intervals import Peak
from oued.orchestration.analyses.samples import Sample
from oued.orchestration.one_file.fit_request import ANY_STATION, Request
from oued.orchestration.one_file.station_positions import positions_of
from oued.warehouse.errors import OuedError
from oued.warehouse.readers.tables.value_columns import read_columns

log = logging.getLogger(__name__)


def with_listed_subjects(request: Request, samples: list[Sample], cells: pl.DataFrame) -> list[Sample]:
    """`cells` are those of `listed_values`. The samples have a variable that has a prior."""
    settings, variable = request.settings, str(request.source.variable)
    block, given = request.prior_for(variable), settings.floods.stations[ANY_STATION]
    if (given.historical or given.perceptions) and len(samples) > 1:
        raise OuedError("--historical and --perception are of one station", "Name it with --station.")
    names = {column: f"covariate {place}" for place, column in enumerate(request.covariates)}
    for column, name in names.items():
        other = read_columns(request.path, [column], source=request.source).rows.select(
            "line", **{name: column}
        )
        cells = cells.join(other, on="line", how="left", maintain_order="left")
    by_station = (
        cells.drop_nulls("value").sort("year", maintain_order=True).partition_by("station_id", as_dict=True)
    )
    tables = [by_station.get((sample.station_id,), cells.clear()) for sample in samples]
    found = []
    for sample, rows, others in zip(samples, tables, _neighbours(request, samples, tables), strict=True):
        values, history = rows["value"].to_numpy(), None
        if given.historical or given.perceptions:
            peaks = [
                Peak(year, value, value)
                for year, value in zip(_years(rows, request), values.tolist(), strict=True)
            ]
            try:
                history = history_of(peaks, [], given, keep_regulated=True).known
            except ValueError as error:
                raise OuedError(f"--historical and --perception: {error}") from None
        covariates = {column: rows[name].to_numpy() for column, name in names.items()}
        found.append(
            with_subject(sample, values, known_from(block, None, values, covariates, history), others)
        )
    return found


def _years(rows: pl.DataFrame, request: Request) -> list[int]:
    """Without any, the record is put after every threshold."""
    if not rows["year"].has_nulls() and rows["year"].is_unique().all():
        return rows["year"].cast(pl.Int64).to_list()
    log.warning("Note: the values have no years of their own, so none is taken to lie within a --perception.")
    given = request.settings.floods.stations[ANY_STATION]
    last = max([*(span.last_year for span in given.perceptions), *(flood.year for flood in given.historical)])
    return list(range(last + 1, last + 1 + rows.height))


def _neighbours(
    request: Request, samples: list[Sample], tables: list[pl.DataFrame]
) -> list[Neighbours | None]:
    if request.stations is None:
        return [None] * len(samples)
    # In the order of their names, so that the order of the file changes nothing.
    by_name = dict(sorted(zip((sample.station_id for sample in samples), tables, strict=True)))
    placed = positions_of(request.stations, by_name, request.source.station_column)
    places = [
        [getattr(placed.get(name), part, None) for name in by_name]
        for part in ("latitude", "longitude", "elevation_m")
    ]
    latitude, longitude, elevation_m = np.array(places, dtype=float)
    stations = Stations.checked(latitude, longitude, elevation_m, by_name)
    maxima = by_year(
        [*map(_rows_of_years, by_name.values())], [rows["value"].to_list() for rows in by_name.values()]
    )
    found = dict(zip(by_name, stations.neighbours(maxima, HABITS[str(request.source.variable)]), strict=True))
    return [found[sample.station_id] for sample in samples]


def _rows_of_years(rows: pl.DataFrame) -> Floats:
    """A calendar year's second flood gets a row of its own. Without years, the rows' order stands in."""
    if rows["year"].has_nulls():
        return np.arange(rows.height, dtype=float)
    return rows.select(pl.col("year") + pl.int_range(pl.len()).over("year") / 1000).to_series().to_numpy()
