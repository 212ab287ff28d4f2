"""The `[[regional]]` studies: the tests, growth curve and design values of each region."""

import json
from dataclasses import dataclass

import numpy as np
import polars as pl

from oued.analytics.arrays import Floats
from oued.analytics.frequency.regional import Sites, analyse_region
from oued.analytics.frequency.regional.analysis import Bounded, RegionalAnalysis
from oued.analytics.frequency.regional.sites import refusal
from oued.orchestration.analyses.results import Results, lines, too_few_years
from oued.orchestration.analyses.setting_checks import require_known
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Inputs, Run
from oued.orchestration.studies.inputs.station_groups import (
    IS_CHOSEN,
    STATIONS,
    chosen_stations,
    crossed,
    named_stations,
    side_by_side,
)
from oued.warehouse.database import frame
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.regional import Regional
from oued.warehouse.steps import DAY_MIN

_MAXIMA = f"""
    select station_id, duration_min, water_year, value
    from series.annual_maxima
    where variable = $variable and is_usable and {IS_CHOSEN}
    order by station_id, duration_min, water_year
"""
_TOTALS = f"""
    select station_id, water_year, value
    from series.annual
    where variable = $variable and value is not null and {IS_CHOSEN}
    order by station_id, water_year
"""
_REGIONS = "select station_id, region from results.network_regions where study = $study"


@dataclass(frozen=True)
class _Data:
    """`stations` has station_id, area_km2 and region, which is null for one outside the network."""

    stations: pl.DataFrame
    duration_min: int | None
    values: pl.DataFrame


def _read(run: Run, study: Regional) -> _Data:
    stations = chosen_stations(run, study).select("station_id", "area_km2")
    if study.network:
        regions = frame(run.connection, _REGIONS, study=study.network)
        if regions.is_empty():
            raise ValueError(f"the network '{study.network}' has no region: results.skipped says why")
        is_narrowed = bool(study.stations or study.box)
        stations = stations.join(regions, "station_id", "left" if is_narrowed else "inner").sort("station_id")
    else:
        stations = stations.with_columns(region=1)
    asked = {"stations": stations["station_id"].to_list(), "variable": study.variable}
    if study.sample != "annual_maxima":
        return _Data(stations, None, frame(run.connection, _TOTALS, **asked))
    maxima, duration = frame(run.connection, _MAXIMA, **asked), study.duration_min
    if duration is None:
        commonest = maxima.unique(["station_id", "duration_min"])["duration_min"].drop_nulls().mode().sort()
        duration = DAY_MIN if study.variable == "rain" or commonest.is_empty() else commonest[0]
    return _Data(stations, duration, maxima.filter(duration_min=duration))


def _compute(data: _Data, study: Regional, settings: Settings, results: Results) -> None:
    ids = data.stations["station_id"].to_list()
    _, records = side_by_side(data.values, "water_year", ids)
    over = "" if data.duration_min is None else f" over {data.duration_min} min"
    members: dict[int, list[int]] = {}
    for column, region in enumerate(data.stations["region"]):
        record = records[:, column]
        reason = too_few_years(np.isfinite(record).sum(), settings) or refusal(record)
        if np.isnan(record).all():
            reason = f"the station has no usable year of {study.variable}{over}"
        if reason or region is None:
            reason = reason or f"the station is in no region of the network '{study.network}'"
            results.skip(reason, ids[column], study.variable, data.duration_min)
        else:
            members.setdefault(region, []).append(column)
    if (count := sum(map(len, members.values()))) < 2:
        raise ValueError(
            f"{count} station(s) have {settings.series.min_years} usable years of {study.variable}{over}, "
            "and a region needs two"
        )
    for region, columns in sorted(members.items()):
        try:
            found = analyse_region(
                Sites.from_records(records[:, columns], names=[ids[column] for column in columns]),
                law=study.law,
                sample=study.sample,
                return_periods=settings.frequency.return_periods,
                level=settings.frequency.level,
                draws=settings.frequency.draws,
                seed=settings.seed,
            )
        except ValueError as error:
            for column in columns:
                results.skip(f"region {region}: {error}", ids[column], study.variable, data.duration_min)
            continue
        series: dict[str, object] = {
            "variable": study.variable,
            "duration_min": data.duration_min,
            "sample": study.sample,
        }
        _add_region(found, region, series, results)
        _add_values(found, region, series, results)
        if study.ungauged:
            with results.attempt(None, study.variable, data.duration_min, part="ungauged catchments"):
                areas = data.stations["area_km2"].to_numpy()[columns]
                _add_ungauged(found, areas, study, settings.seed, series | {"region": region}, results)


def _add_region(found: RegionalAnalysis, region: int, series: dict[str, object], results: Results) -> None:
    sites, usual, dependent = found.sites, found.measures, found.dependent_measures
    ratios = ("l_cv", "l_skewness", "l_kurtosis")
    results.add_row(
        "results.regional_fits",
        region=region,
        **series,
        sites=len(sites),
        site_years=int(sites.years.sum()),
        **dict(zip(ratios, sites.regional_ratios.tolist(), strict=True)),
        correlation=sites.correlation,
        **dict(zip(("h1", "h2", "h3"), usual.heterogeneity.tolist(), strict=True)),
        dependent_h1=dependent.heterogeneity[0],
        law=found.law,
        parameters=json.dumps(found.parameters),
        notes=lines(found.notes),
    )
    for law, z in usual.z.items():
        results.add_row(
            "results.regional_laws",
            region=region,
            law=law,
            l_kurtosis=usual.law_kurtosis[law],
            z=z,
            dependent_z=dependent.z[law],
            is_selected=law == found.law,
        )
    of_sites = {
        "station_id": sites.names,
        "years": sites.years,
        "index_value": sites.mean,
        **dict(zip(ratios, sites.ratios.T, strict=True)),
        "discordancy": found.discordancy.values,
        "is_discordant": found.discordancy.is_discordant,
    }
    results.add("results.regional_sites", pl.DataFrame(of_sites, nan_to_null=True), region=region)


def _add_values(found: RegionalAnalysis, region: int, series: dict[str, object], results: Results) -> None:
    periods = _periods(found)
    curve = periods.with_columns(
        growth_factor=found.growth.value,
        lower=found.growth.lower,
        upper=found.growth.upper,
        site_lower=found.site_growth.lower,
        site_upper=found.site_growth.upper,
    )
    results.add("results.growth_curves", curve, region=region)
    cells = _cells(found.design_values) | {"at_site": found.at_site, "index_value": found.sites.mean[:, None]}
    values = crossed(pl.DataFrame({"station_id": found.sites.names}), periods, cells)
    results.add("results.regional_quantiles", values, **series, region=region, notes=lines(found.notes))


def _add_ungauged(
    found: RegionalAnalysis,
    areas: Floats,
    study: Regional,
    seed: int,
    key: dict[str, object],
    results: Results,
) -> None:
    new = found.ungauged(areas, [each.area_km2 for each in study.ungauged], seed=seed)
    errors = new.left_out_errors[np.isfinite(new.left_out_errors)]
    formula = (
        f"the index is {new.coefficient:.4g} × area^{new.exponents[0]:.3f}, "
        f"from {np.isfinite(areas).sum()} sites; "
        f"one left out is missed by {100 * np.sqrt(np.mean(errors**2)):.0f} % (root mean square)"
    )
    catchments = pl.DataFrame(
        {
            "catchment": [each.name for each in study.ungauged],
            "index_value": new.index_value.value,
            "notes": [lines([*own, formula, *found.notes]) for own in new.notes],
        }
    )
    results.add(
        "results.regional_quantiles", crossed(catchments, _periods(found), _cells(new.design_values)), **key
    )


def _periods(found: RegionalAnalysis) -> pl.DataFrame:
    return pl.DataFrame({"return_period_years": found.return_periods, "level": found.level})


def _cells(values: Bounded) -> dict[str, Floats]:
    return {"value": values.value, "lower": values.lower, "upper": values.upper}


def _check_settings(inputs: Inputs) -> None:
    networks = [network.name for network in inputs.settings.networks]
    for index, study in enumerate(inputs.settings.regional):
        if study.network is not None:
            require_known(
                inputs, ("regional", index, "network"), "study of [[networks]]", [study.network], networks
            )


TASK = studies(
    "regional",
    _read,
    _compute,
    subject="frequency",
    queries=(STATIONS, _MAXIMA, _TOTALS, _REGIONS),
    writes=(
        "results.regional_fits",
        "results.regional_laws",
        "results.regional_sites",
        "results.growth_curves",
        "results.regional_quantiles",
    ),
    uses=("frequency.return_periods", "frequency.level", "frequency.draws", "seed", "series.min_years"),
    stations=named_stations,
    check_settings=_check_settings,
)
