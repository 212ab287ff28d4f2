"""The `[[networks]]` studies: the PCA of times × stations or of stations × attributes, and its regions."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from oued.analytics.multivariate import network_pca
from oued.analytics.multivariate.network import NetworkPca
from oued.orchestration.analyses.results import Results, too_few_years
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Run
from oued.orchestration.studies.inputs.station_groups import (
    IS_CHOSEN,
    STATIONS,
    Floats,
    chosen_stations,
    crossed,
    named_stations,
    side_by_side,
)
from oued.warehouse.database import frame
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.regional import Network

_FEWEST_STATIONS = 3
_TIMES = {
    "month": f"""
        select station_id, month, standardised as value
        from series.deseasonalised
        where variable = $variable and {IS_CHOSEN}
        order by station_id, month
    """,
    "year": f"""
        select station_id, water_year, value
        from series.annual
        where variable = $variable and value is not null and {IS_CHOSEN}
        order by station_id, water_year
    """,
}
_ATTRIBUTES = f"""
    with means as (
        select station_id, variable, avg(value) as mean, stddev_samp(value) / nullif(avg(value), 0) as cv
        from series.annual
        where {IS_CHOSEN}
        group by station_id, variable
        having count(value) >= $min_years
    )

    select
        station_id, latitude, longitude, elevation_m, area_km2,
        case when area_km2 > 0 then ln(area_km2) end as log_area,
        max(mean) filter (where variable = 'rain') as rain_mm,
        max(cv) filter (where variable = 'rain') as rain_cv,
        max(mean) filter (where variable = 'pet') as pet_mm,
        max(mean) filter (where variable = 'temperature') as temperature_c,
        max(mean) filter (where variable = 'flow') as flow_m3_s,
        max(cv) filter (where variable = 'flow') as flow_cv,
        flow_m3_s * 365.25 * 86.4 / nullif(area_km2, 0) as runoff_mm
    from series.stations
    left join means using (station_id)
    where {IS_CHOSEN}
    group by station_id, latitude, longitude, elevation_m, area_km2
    order by station_id
"""


@dataclass(frozen=True)
class _Table:
    rows: pl.DataFrame
    columns: pl.DataFrame
    values: Floats


def _read(run: Run, study: Network) -> tuple[list[str], pl.DataFrame]:
    ids = chosen_stations(run, study)["station_id"].to_list()
    if study.attributes or study.given:
        known = frame(run.connection, _ATTRIBUTES, stations=ids, min_years=run.settings.series.min_years)
        values = known.select("station_id", *study.attributes)
    else:
        values = frame(run.connection, _TIMES[study.step], stations=ids, variable=study.variable)
    # Sums in parallel differ in their last digits, which would redo the study.
    return ids, values.with_columns(pl.col(pl.Float64).round_sig_figs(9))


def _compute(
    data: tuple[list[str], pl.DataFrame], study: Network, settings: Settings, results: Results
) -> None:
    by_attribute = bool(study.attributes or study.given)
    table = (
        _of_attributes(*data, study, results) if by_attribute else _of_times(*data, study, settings, results)
    )
    found = network_pca(
        table.values,
        stations="rows" if by_attribute else "columns",
        components=study.components,
        regions=study.regions,
    )
    _add_components(table, found, results)
    results.add(
        "results.network_regions",
        (table.rows if by_attribute else table.columns).with_columns(
            region=found.regions.labels + 1,
            silhouette=found.regions.silhouettes,
            completeness=np.isfinite(table.values).mean(axis=int(by_attribute)),
        ),
    )


def _of_times(
    ids: list[str], values: pl.DataFrame, study: Network, settings: Settings, results: Results
) -> _Table:
    time = values.columns[1]
    times, table = side_by_side(values, time, ids)
    _, is_measured = side_by_side(values.with_columns(value=1.0), time, ids)
    is_shared = np.nansum(is_measured, axis=1) > 1
    years = np.nansum(is_measured[is_shared], axis=0).astype(int) // (12 if study.step == "month" else 1)
    kept = []
    for column, station_id in enumerate(ids):
        record = table[is_shared, column]
        if np.isnan(is_measured[:, column]).all():
            reason: str | None = f"the station has no complete {study.step} of {study.variable}"
        elif short := too_few_years(years[column], settings, "complete"):
            reason = f"counting only what another station measured too, {short}"
        else:
            known = record[np.isfinite(record)]
            reason = None if known.size > 2 and np.ptp(known) > 0 else "its values never vary"
        if reason:
            results.skip(reason, station_id, study.variable)
        else:
            kept.append(column)
    _require_enough(
        len(kept), f"{settings.series.min_years} years of {study.variable} in common with another"
    )
    rows = np.flatnonzero(is_shared & np.isfinite(table[:, kept]).any(axis=1))
    stations = pl.DataFrame({"station_id": [ids[column] for column in kept]})
    return _Table(times.gather(rows).to_frame(), stations, table[rows][:, kept])


def _of_attributes(ids: list[str], values: pl.DataFrame, study: Network, results: Results) -> _Table:
    columns: dict[str, list[float | None]] = {name: values[name].to_list() for name in study.attributes}
    columns |= {name: [given.get(station_id) for station_id in ids] for name, given in study.given.items()}
    names, table = np.array(list(columns)), np.array(list(columns.values()), dtype=float).T
    is_known = np.isfinite(table)
    is_kept = 2 * is_known.sum(axis=1) > len(names)
    for row in np.flatnonzero(~is_kept):
        lacking = ", ".join(names[~is_known[row]])
        results.skip(f"the station lacks half of the attributes or more: {lacking}", ids[row])
    _require_enough(is_kept.sum(), "more than half of the attributes")
    for name, count in zip(names, is_known[is_kept].sum(axis=0), strict=True):
        _require_enough(count, f"a known {name}")
    return _Table(
        values.select("station_id").filter(is_kept), pl.DataFrame({"attribute": names}), table[is_kept]
    )


def _require_enough(count: int, what: str) -> None:
    if count < _FEWEST_STATIONS:
        raise ValueError(f"{count} station(s) have {what}, and a network needs {_FEWEST_STATIONS}")


def _add_components(table: _Table, found: NetworkPca, results: Results) -> None:
    pca, kept = found.pca, found.components
    numbers = pl.DataFrame({"component": np.arange(1, len(pca.eigenvalues) + 1)})
    results.add(
        "results.network_components",
        numbers.with_columns(
            eigenvalue=pca.eigenvalues,
            variance_share=pca.variance_shares,
            is_kept=pl.col("component") <= kept,
        ),
    )
    of_columns = {
        "loading": pca.loadings,
        "rotated_loading": found.rotated_loadings,
        "contribution": pca.column_contributions,
        "squared_cosine": pca.column_squared_cosines,
    }
    of_rows = {
        "score": pca.scores,
        "rotated_score": found.rotated_scores,
        "contribution": pca.row_contributions,
        "squared_cosine": pca.row_squared_cosines,
    }
    for name, labels, cells in (
        ("results.network_loadings", table.columns, of_columns),
        ("results.network_scores", table.rows, of_rows),
    ):
        results.add(
            name, crossed(labels, numbers[:kept], {key: cell[:, :kept] for key, cell in cells.items()})
        )


TASK = studies(
    "networks",
    _read,
    _compute,
    subject="records",
    queries=(STATIONS, _ATTRIBUTES, *_TIMES.values()),
    writes=(
        "results.network_components",
        "results.network_loadings",
        "results.network_scores",
        "results.network_regions",
    ),
    uses=("series.min_years",),
    stations=lambda study: (
        *named_stations(study),
        *(key for given in study.given.values() for key in given),
    ),
)
