"""Every figure of the report, for notebooks.

Each function takes a project's folder, then a station's id or a study's name, and gives a matplotlib
figure. `language` is "en" or "fr". Only the published warehouse is read.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from matplotlib.figure import Figure

from oued.reports.figures import (
    availability,
    components,
    ensembles,
    flow,
    frequency,
    maps,
    rain,
    regression,
    series,
)
from oued.reports.figures.sheet import NothingToDrawError, needed, signed
from oued.reports.station_queries import STATION, STATION_COMPONENTS
from oued.reports.study_queries import NETWORK, STUDIES, WHOLE
from oued.reports.subjects import Query, Row, Subject, column, grouped, keys_of, subject
from oued.reports.words import Words
from oued.warehouse.database import reading
from oued.warehouse.errors import OuedError, one_of
from oued.warehouse.project import Project

if TYPE_CHECKING:
    from oued.analytics.frequency import FittedLaw

Folder = str | Path


def plot_stations(project: Folder, *, study: str | None = None, language: str = "en") -> Figure:
    """A map of the stations; or of the regions of a study of [[networks]]."""
    if study is not None:
        with _study(project, study, "networks") as (_, rows):
            return maps.regions(rows, Words(language))
    with _reading(project, NETWORK, WHOLE) as network:
        return maps.network_map(network, Words(language), {})


def plot_availability(project: Folder, *, language: str = "en") -> Figure:
    """The years that each series has; for a large network, the number of stations in each year."""
    with _reading(project, NETWORK, WHOLE) as network:
        return availability.availability(network, Words(language))


def plot_design_rain(
    project: Folder,
    *,
    study: str | None = None,
    duration_min: int = 1440,
    return_period_years: float = 100,
    language: str = "en",
) -> Figure:
    """A map of design depths at the gauges; or on the grid of a study of [[rain_maps]]."""
    key = (duration_min, return_period_years)
    if study is not None:
        with _study(project, study, "rain_maps") as (_, rows):
            return maps.rain_map(rows, Words(language), key)
    with _reading(project, NETWORK, WHOLE) as network:
        return maps.gauges_map(network, Words(language), key, {})


def plot_series(
    project: Folder, station: str, *, variable: str | None = None, language: str = "en"
) -> Figure:
    """A record with its gaps and flags; by default, the station's first variable."""
    with _station(project, station) as rows:
        return series.series(
            rows, Words(language), variable or needed(series.variables_of(rows), "no record")[0]
        )


def plot_probability(
    project: Folder,
    station: str,
    *,
    variable: str | None = None,
    duration_min: int | None = None,
    sample: str | None = None,
    language: str = "en",
) -> Figure:
    """A sample, its selected law and the interval; by default, the annual maxima nearest to a day."""
    with _station(project, station) as rows:
        key = _sample(rows, variable=variable, duration_min=duration_min, sample=sample)
        return signed(frequency.probability(rows, Words(language), key), station)


def plot_laws(
    project: Folder,
    station: str,
    *,
    variable: str | None = None,
    duration_min: int | None = None,
    sample: str | None = None,
    language: str = "en",
) -> Figure:
    """The same sample against every law that was fitted to it."""
    with _station(project, station) as rows:
        key = _sample(rows, variable=variable, duration_min=duration_min, sample=sample)
        return signed(frequency.laws(rows, Words(language), key), station)


def plot_fit(fitted: "FittedLaw", *, level: float = 0.9, language: str = "en") -> Figure:
    """The probability plot of what `oued.analytics.frequency.fit` gave. It needs no project."""
    return frequency.lone_fit(fitted, Words(language), level)


def plot_idf(project: Folder, station: str, *, language: str = "en") -> Figure:
    """Intensity by duration, a curve a return period."""
    with _station(project, station) as rows:
        return signed(rain.idf_curves(rows, Words(language)), station)


def plot_storms(project: Folder, station: str, *, language: str = "en") -> Figure:
    """The strongest storms on record, against the design depths."""
    with _station(project, station) as rows:
        return signed(rain.storms(rows, Words(language)), station)


def plot_design_storm(
    project: Folder, station: str, *, storm: str | None = None, language: str = "en"
) -> Figure:
    """The hyetograph of one of the station's [[storms]]; by default, the first by name."""
    with _station(project, station) as rows:
        return rain.design_storm(
            rows, Words(language), storm or needed(rows("design_storms"), "no design storm")[0].storm
        )


def plot_duration_curve(project: Folder, station: str, *, language: str = "en") -> Figure:
    """The share of the time for which each flow is reached."""
    with _station(project, station) as rows:
        return signed(flow.duration_curve(rows, Words(language)), station)


def plot_recession(project: Folder, station: str, *, language: str = "en") -> Figure:
    """The laws of a station of [[recessions]], over the falls on record."""
    with _station(project, station) as rows:
        return signed(flow.recession(rows, Words(language)), station)


def plot_storage_yield(project: Folder, station: str, *, language: str = "en") -> Figure:
    """The storage that each draft needs on the record."""
    with _station(project, station) as rows:
        return signed(flow.storage_yield(rows, Words(language)), station)


def plot_scoreboard(project: Folder, study: str, *, language: str = "en") -> Figure:
    """Where each statistic of the record falls among the runs of a [[synthetic]] study."""
    with _study(project, study, "synthetic") as (_, rows):
        return ensembles.scoreboard(rows, Words(language))


def plot_ensemble(
    project: Folder,
    study: str,
    *,
    station: str | None = None,
    variable: str | None = None,
    step: Literal["month", "year"] = "month",
    language: str = "en",
) -> Figure:
    """The months, or the ranked years, of a record against the runs of a [[synthetic]] study."""
    draws = {"month": ensembles.seasons, "year": ensembles.years}
    if step not in draws:
        raise OuedError(f"'{step}' is not a step of this figure", one_of(step, draws))
    with _study(project, study, "synthetic") as (_, rows):
        first = needed(rows("scoreboard", **_given(station_id=station, variable=variable)), "no such series")[
            0
        ]
        return draws[step](rows, Words(language), first.station_id, first.variable)


def plot_scree(
    project: Folder,
    *,
    study: str | None = None,
    station: str | None = None,
    variable: str | None = None,
    language: str = "en",
) -> Figure:
    """The variance by component, of a study of [[networks]] or of a station's twelve months."""
    if _is_of_study(study, station):
        with _study(project, str(study), "networks") as (_, rows):
            return components.scree(Words(language), rows("study"))
    with _station(project, str(station)) as rows:
        return signed(components.scree(Words(language), _components(rows, variable)), rows.key)


def plot_correlation_circle(
    project: Folder,
    *,
    study: str | None = None,
    station: str | None = None,
    variable: str | None = None,
    language: str = "en",
) -> Figure:
    """The first two components of a study of [[networks]] or [[scenarios]], or of a station's months."""
    words = Words(language)
    if _is_of_study(study, station):
        with _study(project, str(study), "networks", "scenarios") as (kind, rows):
            return (components.network_circle if kind == "networks" else components.criteria_circle)(
                rows, words
            )
    with _station(project, str(station)) as rows:
        found = _components(rows, variable)
        first = list(grouped(rows("loadings", variable=found[0].variable), "component").values())[:2]
        months = [words.name("month", str(row.month)) for row in first[0]]
        loadings = [column(each, "loading") for each in first]
        return signed(
            components.correlation_circle(words, months, loadings, components.component_names(words, found)),
            rows.key,
        )


def plot_factor_plane(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The runs of an ensemble, and the [[scenarios]] that stand for them."""
    with _study(project, study, "scenarios") as (_, rows):
        return ensembles.factor_plane(rows, Words(language))


def plot_partial_sums(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The cumulative departures of the [[scenarios]] from their mean."""
    with _study(project, study, "scenarios") as (_, rows):
        return ensembles.partial_sums(rows, Words(language))


def plot_yield_curves(project: Folder, study: str, *, language: str = "en") -> Figure:
    """Yield by capacity and reliability, for a study of [[reservoirs]]."""
    with _study(project, study, "reservoirs") as (_, rows):
        return flow.yield_curves(rows, Words(language))


def plot_growth_curves(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The growth curve of each region of a [[regional]] study."""
    with _study(project, study, "regional") as (_, rows):
        return frequency.growth_curves(rows, Words(language))


def plot_hydrograph(project: Folder, study: str, *, storm: str | None = None, language: str = "en") -> Figure:
    """The unit hydrograph of a study of [[unit_hydrographs]]; or the flood that a design storm gives."""
    with _study(project, study, "unit_hydrographs") as (_, rows):
        return flow.hydrograph(rows, Words(language), storm)


def plot_regression(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The observed values of a study of [[regressions]] against the fitted ones."""
    with _study(project, study, "regressions") as (_, rows):
        return regression.observed_against_fitted(rows, Words(language))


@contextmanager
def _reading(project: Folder, queries: Mapping[str, Query], key: str) -> Iterator[Subject]:
    with reading(Project(Path(project)).warehouse_path) as connection:
        try:
            yield subject(connection, queries, key)
        except NothingToDrawError as error:
            whose = "the network" if queries is NETWORK else f"'{key}'"
            raise OuedError(
                f"{whose} has {error}", "results.skipped says what was left out, and why."
            ) from None


@contextmanager
def _station(project: Folder, station: str) -> Iterator[Subject]:
    with reading(Project(Path(project)).warehouse_path) as connection:
        if station not in (known := keys_of(connection, STATION)):
            raise OuedError(f"there is no station {station!r}", one_of(str(station), known))
    with _reading(project, STATION | STATION_COMPONENTS, station) as rows:
        yield rows


@contextmanager
def _study(project: Folder, study: str, *kinds: str) -> Iterator[tuple[str, Subject]]:
    with reading(Project(Path(project)).warehouse_path) as connection:
        known = {name: kind for kind in kinds[::-1] for name in keys_of(connection, STUDIES[kind])}
    if study not in known:
        remedy = one_of(study, known) if known else "Add one to oued.toml, and run `oued refresh`."
        raise OuedError(
            f"there is no study '{study}' of {' or '.join(f'[[{kind}]]' for kind in kinds)}", remedy
        )
    with _reading(project, STUDIES[known[study]], study) as rows:
        yield known[study], rows


def _given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


def _sample(station: Subject, **options: object) -> frequency.SampleKey:
    fits = station("fits", is_selected=True, **_given(**options))
    return frequency.main_samples(needed(fits, "no law fitted to such a sample"))[0]


def _is_of_study(study: str | None, station: str | None) -> bool:
    if (study is None) == (station is None):
        raise OuedError("components are those of a study or of a station", "Give one of study= and station=.")
    return study is not None


def _components(station: Subject, variable: str | None) -> list[Row]:
    found = needed(station("components", **_given(variable=variable)), "no principal components")
    by_variable = grouped(found, "variable")
    return by_variable.get("rain") or next(iter(by_variable.values()))
