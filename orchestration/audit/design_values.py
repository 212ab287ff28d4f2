"""The design values that a run moved."""

import polars as pl

from oued.orchestration.audit.causes import Why
from oued.orchestration.audit.comparison import Comparison
from oued.orchestration.audit.design_tables import STORAGE_YIELD, STUDY_TABLES, DesignTable, Series
from oued.orchestration.audit.run_settings import settings_of_run
from oued.orchestration.audit.samples import remember
from oued.orchestration.graph.tasks import tasks
from oued.reports.queries.subjects import has_relation
from oued.warehouse.database import frame, insert

# Below this relative difference, a value has moved only by rounding.
_ROUNDING = 1e-9
_FACTS = [*Series._fields, "change", "run_id_old", "sample_min", "fit", "fit_old", "region", "region_old"]


def record_design_values(table: DesignTable, comparison: Comparison) -> None:
    new, run_id = comparison.connection, comparison.run_id
    after = frame(new, table.values)
    _remember_samples(table, comparison, after.filter(run_id=run_id))
    before = after.clear()
    if not comparison.is_first:
        with comparison.earlier() as old:
            if table.relation not in STUDY_TABLES or has_relation(old, table.relation):
                before = frame(old, table.values)
    if after.equals(before):
        return
    key = [*Series._fields, table.axis]
    changes = _with_causes(_changes(before, after, key), Why(table, comparison)).sort(key)
    told = ("change", "causes", "detail")
    if table is STORAGE_YIELD:
        found = changes.select(
            "station_id", table.axis, *told, old_storage_hm3="value_old", new_storage_hm3="value"
        )
        insert(new, "audit.storage_yield", found, run_id=run_id)
    else:
        found = changes.select(*key, *told, old_value="value_old", new_value="value")
        insert(new, "audit.design_values", found.with_columns(relation=pl.lit(table.relation)), run_id=run_id)


def _remember_samples(table: DesignTable, comparison: Comparison, computed: pl.DataFrame) -> None:
    connection = comparison.connection
    settings = settings_of_run(connection, comparison.run_id)
    keys = {
        key
        for *series, sample_min in computed.select(*Series._fields, "sample_min").unique().iter_rows()
        for key in table.samples(Series(*series), sample_min, settings)
    }
    remember(connection, table.relation, keys, tasks()[table.relation].code())


def _changes(before: pl.DataFrame, after: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    fit = pl.format("{} by {}", "law", "method")
    both = after.with_columns(fit=fit).join(
        before.with_columns(fit=fit), on=key, how="full", suffix="_old", nulls_equal=True, coalesce=True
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


def _with_causes(changes: pl.DataFrame, why: Why) -> pl.DataFrame:
    """A value that is new has none."""
    cases = changes.filter(pl.col("change") != "new").select(_FACTS).unique()
    causes = [why.of(case) for case in cases.iter_rows(named=True)]
    cases = cases.with_columns(
        # Polars takes far longer over a list of lists.
        causes=pl.Series([",".join(found) for found in causes], dtype=pl.String).str.split(","),
        detail=pl.Series(["; ".join(found.values()) for found in causes], dtype=pl.String),
    )
    return changes.join(cases, on=_FACTS, how="left", nulls_equal=True).with_columns(
        pl.col("causes").fill_null([])
    )
