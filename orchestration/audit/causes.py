"""Why a design value moved or went: what differs between its two computations."""

from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any, NamedTuple

from oued.orchestration.audit.basis import NEW_DEFAULT, neighbours_in
from oued.orchestration.audit.comparison import Comparison
from oued.orchestration.audit.design_tables import DesignTable, RunSettings, SampleKey, Series
from oued.orchestration.audit.run_settings import concerns, described, differences, differing, settings_of_run
from oued.orchestration.audit.samples import SampleChange, sample_changes
from oued.orchestration.graph.tasks import tasks
from oued.reports.text.summaries import duration_text
from oued.warehouse.database import Connection, rows
from oued.warehouse.errors import listing

Causes = dict[str, str]
_NEW_CODE = {"code": "the code of this analysis changed"}
_STUDY_INPUTS = {"other inputs": "what the study reads changed, or its code"}
_PERIODS_TOLD = 5
_BAYESIAN = "gev by bayesian"
_ESTIMATOR = ("frequency", "estimator")


class _Pool(NamedTuple):
    """The stations of a region today, how they differ from before, and those whose samples changed."""

    stations: list[str]
    arrivals: list[str]
    changed: dict[str, SampleChange]
    has_new_code: bool


class Why:
    def __init__(self, table: DesignTable, comparison: Comparison) -> None:
        self._table, self._comparison, self._new = table, comparison, comparison.connection
        self._settings = cache(self._settings_of)
        self._now = self._settings(comparison.run_id, None)
        self._differing = cache(lambda run: dict.fromkeys(differing(self._settings(run, None), self._now)))
        self._pool = cache(self._pool_of)

    def of(self, case: dict[str, Any]) -> Causes:
        series = Series(*(case[name] for name in Series._fields))
        causes = self._from_settings(series, case)
        if case["change"] == "removed":
            return self._from_skipped(series) | causes or {"sample": "the series is gone"}
        if series.study and case["region"] is None:
            causes = (self._from_samples(series, case) | causes) or dict(_STUDY_INPUTS)
        elif series.study:
            pool = self._pool(series._replace(station_id=None), case["region_old"], case["region"])
            causes = _from_pool(pool, series.station_id) | causes
            if series.catchment:
                causes |= self._from_areas(pool.stations, are_named=True)
        else:
            causes = self._from_samples(series, case) | causes
            if series.basis == "gradex" and "area_km2" not in causes.get("settings", ""):
                causes |= self._from_areas([case["station_id"]], are_named=False)
        if case["fit"] != case["fit_old"]:
            causes["law"] = f"{case['fit_old']} -> {case['fit']}"
            if case["fit"] == _BAYESIAN and _ESTIMATOR not in self._settings(case["run_id_old"], None):
                causes["law"] += f": {NEW_DEFAULT}"
        elif case["fit"] == _BAYESIAN:
            then, now = (side.get((series.station_id, series.variable)) for side in self._neighbours)
            # Its own new year moves what the others add to it, too.
            if then != now and "sample" not in causes:
                causes["neighbours"] = "the maxima or the positions of other stations changed"
        return causes or {"other inputs": "the sample, the settings and the code are the same"}

    def _settings_of(self, run_id: int, study: str | None) -> RunSettings:
        return settings_of_run(self._new, run_id, study)

    def _from_settings(self, series: Series, case: dict[str, Any]) -> Causes:
        if not (changed := self._differing(case["run_id_old"])):
            return {}
        keys = list(self._table.settings_of(series, changed))
        # That a setting was added by an upgrade is no change of the user's.
        if _ESTIMATOR in keys and _ESTIMATOR not in self._settings(case["run_id_old"], None):
            keys.remove(_ESTIMATOR)
        if case["change"] == "removed":
            keys += [key for key in changed if ".".join(key) in self._table.choosing]
        runs = (case["run_id_old"], self._comparison.run_id)
        then, now = (self._settings(run_id, series.study) for run_id in runs)
        keys = [
            key
            for key in keys
            if (
                then.get(key) != now.get(key)
                if series.study
                else concerns(case["station_id"], key, then, now)
            )
        ]
        texts = [text for key in keys for text in differences(key, then, now)]
        return {"settings": listing(texts, 4)} if texts else {}

    def _from_areas(self, station_ids: Iterable[str], are_named: bool) -> Causes:
        """A list of stations may give them, and is no setting."""
        then, now = self._areas
        texts = [
            described(key, {key: then[station_id]}, {key: now[station_id]})
            for station_id in station_ids
            if station_id in then and then[station_id] != now[station_id]
            for key in [(station_id, "area_km2") if are_named else ("area_km2",)]
        ]
        return {"other inputs": listing(texts, 4)} if texts else {}

    def _from_samples(self, series: Series, case: dict[str, Any]) -> Causes:
        keys = self._table.samples(series, case["sample_min"], self._now)
        changed = {key: self._samples[key] for key in keys if key in self._samples}
        found = [
            (f"{key.variable} at {key.station_id}, " if len(keys) > 1 else "") + _in_words(change)
            for key, change in changed.items()
            if change.values
        ]
        causes = {}
        if found:
            causes["sample"] = "; ".join(found)
        elif (self._table.joins_durations or (case["fit"] == _BAYESIAN and series.variable == "rain")) and (
            other := self._other_durations.get((series.station_id, series.variable, series.basis))
        ):
            causes["sample"] = f"over {duration_text(other[0])}, {_in_words(other[1])}"
        return causes | (_NEW_CODE if any(change.has_new_code for change in changed.values()) else {})

    def _from_skipped(self, series: Series) -> Causes:
        """The reason given for the series, or else for more and more of what it is part of."""
        for key in (
            (series.station_id, series.variable, series.duration_min),
            (series.station_id, series.variable, None),
            (None, None, None),
        ):
            if reason := self._skipped.get((series.study, *key)):
                return {"sample": reason}
        return {}

    def _pool_of(self, series: Series, old_region: int, region: int) -> _Pool:
        then, now = self._regions[0][series.study, old_region], self._regions[1][series.study, region]
        sides = {"joined": set(now) - set(then), "left": set(then) - set(now)}
        keys = (SampleKey(each, series.variable, series.duration_min, series.basis) for each in now)
        changes = {key.station_id: self._samples[key] for key in keys if key in self._samples}
        return _Pool(
            now,
            [f"{listing(sorted(ids), 3)} {verb} the region" for verb, ids in sides.items() if ids],
            {station_id: change for station_id, change in changes.items() if change.values},
            any(change.has_new_code for change in changes.values()),
        )

    @cached_property
    def _areas(self) -> tuple[dict[str, float | None], dict[str, float | None]]:
        query = "select station_id, area_km2 from series.stations"
        with self._comparison.earlier() as old:
            then = dict(rows(old, query))
        return then, dict(rows(self._new, query))

    @cached_property
    def _neighbours(self) -> tuple[dict[Any, Any], dict[Any, Any]]:
        with self._comparison.earlier() as old:
            then = neighbours_in(old)
        return then, neighbours_in(self._new)

    @cached_property
    def _regions(self) -> tuple[dict[Any, list[str]], dict[Any, list[str]]]:
        with self._comparison.earlier() as old:
            then = _regions_in(old)
        return then, _regions_in(self._new)

    @cached_property
    def _samples(self) -> dict[SampleKey, SampleChange]:
        return sample_changes(self._new, self._table.relation)

    @cached_property
    def _other_durations(self) -> dict[tuple[Any, ...], tuple[int, SampleChange]]:
        """Where durations are fitted together, one's sample moves another's values."""
        return {
            (key.station_id, key.variable, key.sample): (key.duration_min, change)
            for key, change in self._samples.items()
            if key.duration_min and change.values
        }

    @cached_property
    def _skipped(self) -> dict[tuple[Any, ...], str]:
        query = """
            select (study, station_id, variable, duration_min), reason from results.skipped
            where analysis = $name order by reason
        """
        return dict(rows(self._new, query, name=tasks()[self._table.relation].analysis))


def _regions_in(connection: Connection) -> dict[Any, list[str]]:
    query = "select (study, region), list(station_id order by station_id) from results.regional_sites"
    return dict(rows(connection, f"{query} group by study, region"))


def _from_pool(pool: _Pool, station_id: str | None) -> Causes:
    """The station's own sample, then the first of the others that changed."""
    texts = [_in_words(pool.changed[station_id])] if station_id in pool.changed else []
    if other := next((each for each in pool.changed if each != station_id), None):
        more = len(pool.changed) - len(texts) - 1
        texts.append(f"at {other}, {_in_words(pool.changed[other])}")
        texts += [f"at {more} more station(s)"] * (more > 0)
    texts += pool.arrivals
    return ({"sample": "; ".join(texts)} if texts else {}) | (_NEW_CODE if pool.has_new_code else {})


def _in_words(change: SampleChange) -> str:
    """`1987: 120 -> 12, 2024: added 45.2`."""
    periods = sorted({period for period, _, _ in change.values})
    texts = []
    for period in periods[:_PERIODS_TOLD]:
        old, new = (
            " ".join(f"{value:g}" for at, is_new, value in change.values if (at, is_new) == (period, side))
            for side in (False, True)
        )
        words = f"{old} -> {new}" if old and new else f"added {new}" if new else f"lost {old}"
        texts.append(f"{period}: {words}")
    more = len(periods) - _PERIODS_TOLD
    return ", ".join(texts) + (f" and {more} more" if more > 0 else "")
