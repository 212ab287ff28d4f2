"""The design values that a run moved, and why."""

from collections import defaultdict
from functools import cache, cached_property, partial
from typing import Any

import polars as pl

from oued.orchestration.audit.comparison import Comparison
from oued.orchestration.audit.design_tables import DesignTable, SampleKey, Series
from oued.orchestration.audit.run_settings import concerns, described, differences, differing, settings_of_run
from oued.orchestration.audit.samples import SampleChange, remember, sample_changes
from oued.orchestration.pipeline import tasks
from oued.reports.summaries import duration_text
from oued.warehouse.database import frame, insert, rows
from oued.warehouse.errors import listing

_KEY = [*Series._fields, "return_period_years"]
# Below this relative difference, a value has moved only by rounding.
_ROUNDING = 1e-9
# They say which values there are, and move none.
_CHOOSING = {("frequency", "return_periods"), ("frequency", "samples"), ("floods", "methods")}

Causes = dict[str, str]


def record_design_values(table: DesignTable, comparison: Comparison) -> None:
    new, run_id = comparison.connection, comparison.run_id
    after = frame(new, table.values)
    settings = settings_of_run(new, run_id)
    computed = after.filter(run_id=run_id).select(*Series._fields, "sample_min").unique()
    keys = {
        key
        for *series, sample_min in computed.iter_rows()
        for key in table.samples(Series(*series), sample_min, settings)
    }
    remember(new, table.relation, keys, tasks()[table.relation].code())
    new.execute("delete from audit.samples where station_id not in (select station_id from series.stations)")

    before = after.clear()
    if not comparison.is_first:
        with comparison.earlier() as old:
            before = frame(old, table.values)
    changes = _changes(before, after)
    if changes.is_empty():
        return
    facts = [*Series._fields, "change", "run_id_old", "sample_min", "fit", "fit_old"]
    cases = changes.select(facts).unique()
    why = _Why(table, comparison)
    causes = [why.of(case) for case in cases.iter_rows(named=True)]
    cases = cases.with_columns(
        causes=pl.Series([list(found) for found in causes], dtype=pl.List(pl.String)),
        detail=pl.Series(["; ".join(found.values()) or None for found in causes], dtype=pl.String),
    )
    insert(
        new,
        "audit.design_values",
        changes.join(cases, on=facts, nulls_equal=True)
        .select(*_KEY, "change", "causes", "detail", old_value="value_old", new_value="value")
        .with_columns(run_id=run_id, relation=pl.lit(table.relation))
        .sort(_KEY),
    )


def _changes(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    fit = pl.format("{} by {}", "law", "method")
    both = after.with_columns(fit=fit).join(
        before.with_columns(fit=fit), on=_KEY, how="full", suffix="_old", nulls_equal=True, coalesce=True
    )
    value, earlier = pl.col("value"), pl.col("value_old")
    is_close = (value - earlier).abs() <= _ROUNDING * earlier.abs()
    is_same = value.eq_missing(earlier) | is_close.fill_null(False)
    change = (
        pl.when(pl.col("run_id_old").is_null())
        .then(pl.lit("new"))
        .when(pl.col("run_id").is_null())
        .then(pl.lit("removed"))
        .when(~is_same)
        .then(pl.lit("moved"))
    )
    return both.with_columns(change=change).drop_nulls("change")


class _Why:
    """Compares what a value was computed from then and now."""

    def __init__(self, table: DesignTable, comparison: Comparison) -> None:
        self._table, self._comparison, self._new = table, comparison, comparison.connection
        self._settings = cache(partial(settings_of_run, self._new))
        self._now = self._settings(comparison.run_id)
        self._differing = cache(lambda run: dict.fromkeys(differing(self._settings(run), self._now)))

    def of(self, case: dict[str, Any]) -> Causes:
        series = Series(*(case[name] for name in Series._fields))
        if case["change"] == "new":
            return {}
        causes = self._from_settings(series, case)
        if case["change"] == "removed":
            reasons = self._skipped.get((series.station_id, series.variable), {})
            reason = reasons.get(series.duration_min) or reasons.get(None)
            return ({"sample": reason} if reason else {}) | causes or {"sample": "the series is gone"}
        causes = self._from_samples(series, case) | causes
        if series.basis == "gradex" and "area_km2" not in causes.get("settings", ""):
            causes |= self._from_area(series.station_id)
        if case["fit"] != case["fit_old"]:
            causes["law"] = f"{case['fit_old']} -> {case['fit']}"
        return causes or {"other inputs": "the sample, the settings and the code are the same"}

    def _from_settings(self, series: Series, case: dict[str, Any]) -> Causes:
        changed = self._differing(case["run_id_old"])
        keys = list(self._table.settings_of(series, changed)) if changed else []
        if case["change"] == "removed":
            keys += sorted(_CHOOSING & changed.keys())
        then = self._settings(case["run_id_old"])
        keys = [key for key in keys if concerns(series.station_id, key, then, self._now)]
        texts = [text for key in keys for text in differences(key, then, self._now)]
        return {"settings": listing(texts, 4)} if texts else {}

    def _from_area(self, station_id: str) -> Causes:
        """One that a list of stations gives, which is no setting."""
        key = ("area_km2",)
        then, now = (areas.get(station_id) for areas in self._areas)
        return {} if then == now else {"other inputs": described(key, {key: then}, {key: now})}

    @cached_property
    def _areas(self) -> tuple[dict[str, float | None], dict[str, float | None]]:
        query = "select station_id, area_km2 from series.stations"
        with self._comparison.earlier() as old:
            then = dict(rows(old, query))
        return then, dict(rows(self._new, query))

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
        elif other := self._other_durations.get(series[:2] + series[3:]):
            causes["sample"] = f"over {duration_text(other[0])}, {_in_words(other[1])}"
        if any(change.has_new_code for change in changed.values()):
            causes["code"] = "the code of this analysis changed"
        return causes

    @cached_property
    def _samples(self) -> dict[SampleKey, SampleChange]:
        return sample_changes(self._new, self._table.relation)

    @cached_property
    def _other_durations(self) -> dict[tuple[Any, ...], tuple[int, SampleChange]]:
        """Where durations are fitted together, one's sample moves another's values."""
        return {
            (key.station_id, key.variable, key.sample): (key.duration_min, change)
            for key, change in self._samples.items()
            if self._table.joins_durations and key.duration_min and change.values
        }

    @cached_property
    def _skipped(self) -> dict[tuple[str, str], dict[int | None, str]]:
        query = (
            "select station_id, variable, duration_min, reason from results.skipped where analysis = $name"
        )
        found: dict[tuple[str, str], dict[int | None, str]] = defaultdict(dict)
        for station_id, variable, duration_min, reason in rows(
            self._new, f"{query} order by all", name=tasks()[self._table.relation].analysis
        ):
            found[station_id, variable][duration_min] = reason
        return found


def _in_words(change: SampleChange) -> str:
    """`1987: 120 -> 12, 2024: added 45.2`."""
    years = sorted({year for year, _, _ in change.values})
    texts = []
    for year in years[:5]:
        old, new = (
            " ".join(f"{value:g}" for at, is_new, value in change.values if (at, is_new) == (year, side))
            for side in (False, True)
        )
        words = f"{old} -> {new}" if old and new else f"added {new}" if new else f"lost {old}"
        texts.append(f"{year}: {words}")
    return ", ".join(texts) + (f" and {len(years) - 5} more years" if len(years) > 5 else "")
