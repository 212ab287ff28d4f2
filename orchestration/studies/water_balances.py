"""The `[[water_balances]]` of `oued.toml`: annual depths of rain, PET and runoff, added up."""

import polars as pl

from oued.analytics.hydrology import water_balance
from oued.orchestration.analyses.results import Results, too_few_years
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Run
from oued.orchestration.studies.inputs.aligned_series import PERIOD_QUERIES, read_complete, side_by_side
from oued.warehouse.database import scalar
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.water_balances import WaterBalance

_AREA = "select area_km2 from series.stations where station_id = $station_id"
_DEPTHS = ("mean", "mean_lower", "mean_upper", "sd", "sd_lower", "sd_upper", "sd_if_independent")
_SECONDS = (pl.col("starts_at").dt.offset_by("1y") - pl.col("starts_at")).dt.total_seconds()


def _read(run: Run, study: WaterBalance) -> pl.DataFrame:
    """The years that have every term, in mm."""
    tables = []
    for term in study.terms:
        table = read_complete(run.connection, term.station, term.variable, "year")
        if term.variable == "flow":
            if not (area_km2 := scalar(run.connection, _AREA, station_id=term.station)):
                raise ValueError(f"{term.station} needs an area_km2, for its flow to be a depth")
            table = table.with_columns(pl.col("value") * _SECONDS / (1000 * area_km2))
        tables.append(table)
    return side_by_side(tables, "year").drop_nulls()


def _compute(table: pl.DataFrame, study: WaterBalance, settings: Settings, results: Results) -> None:
    if reason := too_few_years(table.height, settings, "complete"):
        raise ValueError(f"the terms share {reason}")
    found = water_balance(table[:, 1:].to_numpy(), [term.factor for term in study.terms], level=study.level)
    depths = {f"{name}_mm": float(getattr(found, name)) for name in _DEPTHS}
    results.add_row("results.water_balances", years=found.years, level=study.level, **depths)
    terms = pl.DataFrame([term.model_dump() for term in study.terms]).rename({"station": "station_id"})
    figures = {"mean_mm": found.term_means, "sd_mm": found.term_sds, "variance_share": found.variance_shares}
    results.add("results.water_balance_terms", terms.hstack(pl.DataFrame(figures).fill_nan(None)))


TASK = studies(
    "water_balances",
    _read,
    _compute,
    subject="records",
    queries=(_AREA, PERIOD_QUERIES["year"]),
    writes=("results.water_balances", "results.water_balance_terms"),
    uses=("series.min_years",),
    stations=lambda study: [term.station for term in study.terms],
)
