"""Laws and flood methods on a column of values, which is a sample as it stands."""

import logging
from dataclasses import replace

import polars as pl

from oued.analytics.frequency import floods as flood_methods
from oued.analytics.frequency.bayesian.priors import HABITS
from oued.orchestration.analyses import bayesian_fits, floods, frequency
from oued.orchestration.analyses.low_flows import Minima
from oued.orchestration.analyses.samples import Sample
from oued.orchestration.one_file.fit_low_flows import fit_listed_minima
from oued.orchestration.one_file.fit_request import ANY_STATION, Fitted, Request
from oued.orchestration.one_file.listed_subjects import with_listed_subjects
from oued.orchestration.one_file.listed_values import listed_values
from oued.orchestration.one_file.running import empty_run
from oued.warehouse.errors import OuedError
from oued.warehouse.steps import DAY_MIN

log = logging.getLogger(__name__)


def fit_values(request: Request) -> Fitted:
    settings = request.settings
    [name] = ["low_flows"] if request.wants_low_flows else settings.frequency.samples
    if request.wants_floods or request.wants_low_flows:
        _check_sample(request, name)
    if request.wants_floods and name == "seuil" and len(settings.floods.methods) > 1:
        raise OuedError(
            "renewal takes the peaks over a seuil, and the other methods one a year", "Ask for it alone."
        )
    if request.wants_low_flows:
        groups = (
            listed_values(request)
            .group_by("station_id", maintain_order=True)
            .agg(pl.col("value").drop_nulls())
        )
        return fit_listed_minima(
            [Minima(group, None, None, flows) for group, flows in groups.rows()], settings
        )
    run, results = empty_run(settings, frequency.TASK, floods.TASK)
    samples = []
    if request.wants_floods:
        for (group,), rows in listed_values(request).partition_by("station_id", as_dict=True).items():
            for method in settings.floods.methods:
                with results.attempt(group, None, part=method):
                    floods.add_flood(results, {"station_id": group}, method, _flood(request, method, rows))
    else:
        samples = listed_samples(request)
        frequency.fit_samples(samples, settings, results)
    results.write()
    return Fitted(run, samples, is_record=False)


def listed_samples(request: Request) -> list[Sample]:
    settings = request.settings
    [name] = settings.frequency.samples
    _check_sample(request, name)
    cells = listed_values(request)
    kept = pl.col("value").drop_nulls()
    kept = kept if request.seuil is None else kept.filter(kept >= request.seuil)
    samples = [
        Sample(name, group, None, None, values, request.years or len(values) or 1, request.seuil)
        for group, values in cells.group_by("station_id", maintain_order=True).agg(kept).iter_rows()
    ]
    variable = request.source.variable
    if variable in HABITS and bayesian_fits.is_wanted(settings.frequency):
        samples = with_listed_subjects(request, [replace(each, variable=variable) for each in samples], cells)
    return samples


def _check_sample(request: Request, name: str) -> None:
    if (name in ("seuil", "largest")) != (request.years is not None):
        raise OuedError(
            "--years is the length of the record behind several values a year",
            "Give it with --seuil or --sample largest, and not otherwise.",
        )
    if name == "seuil" and request.seuil is None:
        raise OuedError("the seuil of the values is not given", "Give it with --seuil.")


def _flood(request: Request, method: str, rows: pl.DataFrame) -> floods.Fit:
    settings, values = request.settings, rows["value"].to_numpy()
    known, options = settings.floods.stations[ANY_STATION], floods.interval_options(settings)
    has_years = not rows.drop_nulls("value")["year"].has_nulls()
    if method == "renewal":
        return flood_methods.renewal(values, seuil=request.seuil or 0, years=request.years or 0, **options)
    if method == "trend":
        if not (request.covariate or has_years):
            raise ValueError("it needs each value's year, or a column named with --covariate")
        return floods.trend(values, rows["covariate" if request.covariate else "year"], known, settings)
    if method == "gradex":
        if not request.rain:
            raise ValueError("it needs the catchment's rain: name its column with --rain")
        area_km2 = settings.stations[ANY_STATION].area_km2 or 0
        [duration_min, *_] = request.durations_min or [DAY_MIN]
        log.warning("Note: gradex takes the maxima as mm and m3/s, both over %d min.", duration_min)
        return floods.gradex(rows["rain"], values, area_km2, duration_min, known, settings)
    rows = rows.drop_nulls("value")
    # Without historical floods the years serve only to point out a peak that stands apart.
    years = rows["year"] if has_years and rows["year"].is_unique().all() else range(rows.height)
    skew = floods.regional_skew(known)
    return flood_methods.bulletin17c(rows["value"], list(years), regional_skew=skew, **options)
