"""The sequent peak of every flow station's monthly record."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from oued.analytics.planning.months import Floats, Months, as_months, ranks_of
from oued.analytics.planning.storage import StorageYield, storage_yield
from oued.orchestration.analyses.analysis import SERIES, Data, analysis
from oued.orchestration.analyses.months import months_query
from oued.orchestration.analyses.results import Results, lines
from oued.warehouse.settings.model import Settings

_FIGURES = ("draft_fraction", "draft_m3_s", "storage_hm3", "lower_hm3", "upper_hm3")
_NOTABLE_SHIFT = 0.05


def _compute(data: Data, settings: Settings, results: Results) -> None:
    table = data["months"]
    for station_id, dates, values in zip(*table["station_id", "months", "month_values"], strict=True):
        with results.attempt(station_id, "flow"):
            if dates is None:
                raise ValueError("no month is complete")
            months, flows = as_months(dates.to_numpy()), values.to_numpy()
            if unseen := sorted(set(range(1, 13)) - set(ranks_of(months) + 1)):
                raise ValueError(f"month(s) {', '.join(map(str, unseen))} of the year are never complete")
            found = storage_yield(flows, months)
            remarks = list(_on_record(months, flows, settings.series.min_years))
            columns = {name: getattr(found, name) for name in _FIGURES} | {
                "drawdown_first_month": found.drawdown_first_month.astype("datetime64[D]"),
                "drawdown_last_month": found.drawdown_last_month.astype("datetime64[D]"),
                "notes": pl.Series(
                    [lines([*remarks, *_on_drawdown(found, at)]) for at in range(len(found.storage_hm3))],
                    dtype=pl.String,
                ),
                "station_id": station_id,
                "variable": "flow",
                "months": len(months),
                "missing_months": _missing(months),
            }
            results.add("results.storage_yield", pl.DataFrame(columns))


def _missing(months: Months) -> int:
    return int(np.ptp(months.astype(int))) + 1 - len(months)


def _on_record(months: Months, flows: Floats, min_years: int) -> Iterator[str]:
    if len(months) < 12 * min_years:
        yield f"The record has only {len(months) / 12:.1f} years: a longer one would need more storage."
    if missing := _missing(months):
        yield f"{missing} month(s) without a value were stepped over: they neither fill nor draw."
    ranks = ranks_of(months)
    balanced = np.mean(np.bincount(ranks, flows) / np.bincount(ranks))
    if balanced > 0 and abs(shift := flows.mean() / balanced - 1) > _NOTABLE_SHIFT:
        yield f"Some seasons were measured more than others, which shifts the mean flow by {shift:+.0%}."


def _on_drawdown(found: StorageYield, at: int) -> Iterator[str]:
    if found.missing_months[at]:
        yield (
            f"The deepest drawdown spans {found.missing_months[at]} missing month(s). "
            f"Unbroken stretches alone need {found.lower_hm3[at]:.4g} hm³."
        )
    if found.drawdown_last_month[at] < found.drawdown_first_month[at]:
        yield "The deepest drawdown goes round from the record's end to its start."


TASK = analysis(
    "storage_yield",
    _compute,
    inputs={"months": months_query("'flow'")},
    per=SERIES,
    writes=("results.storage_yield",),
    needs="series of flow",
    uses=("series.min_years",),
)
