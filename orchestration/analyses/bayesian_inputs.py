"""What the warehouse and the settings know of a series beyond its maxima, as the Bayesian fit takes it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency import Knowledge
from oued.analytics.frequency.bayesian.network import Neighbours
from oued.analytics.frequency.floods import Perception
from oued.analytics.frequency.floods.flood_record import assemble
from oued.orchestration.analyses.analysis import Data
from oued.orchestration.analyses.peak_intervals import PERCEPTIONS, REPORTED, Peak, intervals_of
from oued.orchestration.analyses.setting_checks import require_stations
from oued.orchestration.pipeline.task import Run
from oued.warehouse.settings.design import FloodStation
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.priors import Prior

_COVARIATES = '[{"of": "varchar", "place": "integer", "station": "varchar", "variable": "varchar"}]'
# The rows of each begin with the station and the variable.
ANY_VARIABLE = {
    "neighbours": "select * exclude (run_id) from results.neighbours",
    "covariates": f"""
        select wanted.station_id, wanted.of as variable, place, water_year, annual.value
        from (
            select station_id, unnest(from_json(settings -> 'covariates', '{_COVARIATES}'), recursive := true)
            from own_settings
        ) as wanted
        inner join series.annual as annual
            on annual.station_id = wanted.station and annual.variable = wanted.variable
        where annual.value is not null
    """,
}
OF_FLOODS = {
    "reported": REPORTED,
    "perceptions": f"""
        select station_id, 'peak_flow' as variable, * exclude (station_id) from ({PERCEPTIONS})
        semi join (from series.annual_maxima where variable = 'peak_flow') using (station_id)
    """,
    # The settings' historical floods are peaks, which would pass for giants among longer means.
    "finest": """
        select station_id, arg_min(variable, (duration_min, variable)) as variable,
            min(duration_min) as duration_min
        from (
            select station_id, variable, duration_min
            from series.annual_maxima cross join meta.series_settings
            where variable in ('flow', 'peak_flow') and is_usable
            group by station_id, variable, duration_min, min_years having count(*) >= min_years
        )
        group by station_id
    """,
}


@dataclass(frozen=True)
class Own:
    """A station's settings. `covariates` repeats those of `priors`, for the query."""

    priors: dict[str, Prior] = field(default_factory=dict)
    covariates: list[dict[str, object]] = field(default_factory=list)
    floods: FloodStation = field(default_factory=FloodStation)


class Known(NamedTuple):
    """`is_kept` marks the values to fit, and `covariates` names those of `knowledge`."""

    knowledge: Knowledge
    is_kept: np.ndarray
    covariates: list[str]
    notes: list[str]


class History(NamedTuple):
    """The bounds and thresholds beside the measured peaks. In its `years`, they replace any value."""

    known: dict[str, Any]
    years: list[int]
    notes: list[str]


def prior_of(settings: Settings, station_id: str, variable: str) -> Prior | None:
    blocks = [
        block
        for block in settings.priors
        if block.variable == variable and station_id in (block.stations or [station_id])
    ]
    return blocks[-1].model_copy(update={"stations": ()}) if blocks else None


def own_of(
    settings: Settings, station_id: str, variables: Collection[str] = ("rain", "flow", "peak_flow")
) -> Own:
    priors = {name: block for name in variables if (block := prior_of(settings, station_id, name))}
    covariates = [
        {"of": name, "place": place} | covariate.model_dump()
        for name, block in priors.items()
        for place, covariate in enumerate(block.covariates)
    ]
    given = settings.floods.stations.get(station_id) if "peak_flow" in variables else None
    floods = (
        FloodStation(historical=given.historical, perceptions=given.perceptions) if given else FloodStation()
    )
    return Own(priors, covariates, floods)


def check_stations(run: Run) -> None:
    for index, block in enumerate(run.settings.priors):
        require_stations(run, ("priors", index, "stations"), block.stations)
        require_stations(run, ("priors", index, "covariates"), [each.station for each in block.covariates])


def known_from(
    block: Prior | None,
    duration_min: float | None,
    values: Floats,
    covariates: Mapping[str, Floats],
    history: Mapping[str, Any] | None = None,
) -> Known:
    """`covariates` has a column for each, beside `values`. `history` holds bounds and thresholds."""
    options, notes = dict(history or {}), []
    is_kept = ~np.isnan(values)
    if block is not None:
        options["flat"] = block.flat
        if block.shape_sd:
            options["shape"] = block.shape_mean, block.shape_sd
        if block.value_mean and (block.variable != "rain" or duration_min in (None, block.duration_min)):
            options["quantile"] = block.return_period_years, block.value_mean, block.value_sd
    if covariates:
        table = np.column_stack([*covariates.values()])
        if lacking := np.count_nonzero(is_kept & np.isnan(table).any(axis=1)):
            notes.append(f"{lacking} year(s) that lack a covariate are left out")
        is_kept &= ~np.isnan(table).any(axis=1)
        options |= {"covariates": table, "at": (block.at or None) if block else None}
    return Known(Knowledge(**options), is_kept, [*covariates], notes)


def history_of(
    peaks: Sequence[Peak], in_files: Sequence[Perception], given: FloodStation, keep_regulated: bool
) -> History:
    """As Bulletin 17C takes them."""
    are_plain = all(peak == Peak(peak.year, peak.lower, peak.lower) for peak in peaks)
    if are_plain and not (in_files or given.historical or given.perceptions):
        return History({}, [], [])
    found = intervals_of(peaks, in_files, given, keep_regulated=keep_regulated)
    lower, upper = assemble(found.gauged, found.floods, found.perceptions).flows[:, len(found.gauged) :]
    thresholds, years = np.unique(upper[lower == 0], return_counts=True)
    history = {
        "bounds": list(zip(lower[lower > 0].tolist(), upper[lower > 0].tolist(), strict=True)),
        "thresholds": [
            pair for pair in zip(thresholds.tolist(), years.tolist(), strict=True) if pair[0] < np.inf
        ],
    }
    return History(
        history, [flood.year for flood in found.floods], [note for note in found.notes if "left out" in note]
    )


@dataclass(frozen=True)
class Sources:
    """The rows of `ANY_VARIABLE`, and of `OF_FLOODS` if there are any."""

    data: Data
    keep_regulated: bool = False

    def neighbours(self, station_id: str, variable: str, duration_min: float) -> Neighbours | None:
        for duration, count, means, sds in self._rows["neighbours", station_id, variable]:
            if duration == duration_min:
                return Neighbours(np.array(means), np.array(sds), count)
        return None

    def known(self, own: Own, series: tuple[str, str, float], years: Sequence[int], values: Floats) -> Known:
        station_id, variable, duration_min = series
        block, covariates = own.priors.get(variable), {}
        if block and block.trend:
            covariates["the year"] = np.array(years, dtype=float)
        for place, covariate in enumerate(block.covariates if block else ()):
            found = {year: value for at, year, value in self._rows["covariates", *series[:2]] if at == place}
            name = f"the year's {covariate.variable} at {covariate.station}"
            covariates[name] = np.array([found.get(year, np.nan) for year in years])
        history = History({}, [], [])
        if variable != "rain":
            peaks = [Peak(*row[1:]) for row in self._rows["reported", *series[:2]] if row[0] == duration_min]
            peaks = peaks or [
                Peak(year, value, value) for year, value in zip(years, values.tolist(), strict=True)
            ]
            in_files = [Perception(*row) for row in self._rows["perceptions", station_id, variable]]
            is_finest = (duration_min,) in self._rows["finest", station_id, variable]
            try:
                given = own.floods if is_finest else FloodStation()
                history = history_of(peaks, in_files, given, self.keep_regulated)
            except ValueError as error:
                history.notes.append(f"historical floods and thresholds are left out, because {error}")
        measured = np.where(np.isin(years, history.years), np.nan, values)
        known = known_from(block, duration_min, measured, covariates, history.known)
        return known._replace(notes=history.notes + known.notes)

    @cached_property
    def _rows(self) -> dict[tuple[str, str, str], list[tuple[Any, ...]]]:
        found = defaultdict(list)
        for name in (ANY_VARIABLE | OF_FLOODS).keys() & self.data.frames.keys():
            for row in self.data[name].iter_rows():
                found[name, *row[:2]].append(row[2:])
        return found
