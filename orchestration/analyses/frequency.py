"""Laws fitted to the samples of rain and flow, and the design values read from them."""

import json
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from oued.analytics.frequency import LAWS, METHODS, PLOTTING_POSITIONS, analyse
from oued.analytics.frequency.bayesian.estimates import METHOD
from oued.analytics.frequency.results import Analysis
from oued.orchestration.analyses import bayesian_fits, bayesian_inputs
from oued.orchestration.analyses.analysis import SERIES, Data, OwnSettings, analysis
from oued.orchestration.analyses.curves import CURVES, add_curves
from oued.orchestration.analyses.results import Results, lines, too_few_years
from oued.orchestration.analyses.samples import QUERIES, Sample, as_batch, samples_in
from oued.orchestration.analyses.setting_checks import require_known
from oued.orchestration.pipeline.task import Inputs
from oued.warehouse.settings.model import Settings

_BEYOND = {"years": bayesian_fits.YEARS} | bayesian_inputs.ANY_VARIABLE | bayesian_inputs.OF_FLOODS
INPUTS = QUERIES | _BEYOND
OWN = OwnSettings(("priors", "floods.stations"), bayesian_inputs.own_of)
_BESIDE = f"gev by {METHOD} is selected: this fit takes the record alone"


def _compute(data: Data, settings: Settings, results: Results) -> None:
    for name in settings.frequency.samples:
        fit_samples(samples_to_fit(data, name, settings, results), settings, results)


def samples_to_fit(data: Data, name: str, settings: Settings, results: Results) -> list[Sample]:
    """Those of that name that have enough years. The others are skipped."""
    kept = []
    for sample in samples_in(data[name], name):
        if reason := too_few_years(int(sample.years), settings):
            _skip(results, sample, reason)
        else:
            kept.append(sample)
    if name == "annual_maxima" and bayesian_fits.is_wanted(settings.frequency):
        return bayesian_fits.with_subjects(kept, data, settings)
    return kept


def fit_samples(samples: Sequence[Sample], settings: Settings, results: Results) -> None:
    """Fit samples of one name, in one batch."""
    if not samples:
        return
    frequency = settings.frequency
    batch = as_batch(samples, frequency)
    methods = [name for name in frequency.methods if name != METHOD]
    analyses = analyse(
        batch,
        laws=frequency.laws or None,
        methods=methods or None,
        return_periods=frequency.return_periods,
        level=frequency.level,
        draws=frequency.draws,
        seed=settings.seed,
        selection=frequency.selection,
        tests=samples[0].name in frequency.tested,
        estimator="bayesian" if bayesian_fits.is_left_to_oued(frequency) else "at_site",
    )
    estimates = bayesian_fits.estimates_of(samples, settings)
    chosen = []
    for sample, found, estimate in zip(samples, analyses, estimates, strict=True):
        if sample.subject and (estimate or found.selected):
            bayesian_fits.add_fit(results, sample, estimate, settings)
        if estimate:
            fits = (replace(fit, is_selected=False, reason=_BESIDE) for fit in found.fits)
            found = replace(found, fits=tuple(fits))
            _add_tests_of_the_gev(results, sample, found)
        _add_fits(results, sample, found)
        chosen.append(found)
        if not estimate and found.selected is None:
            _skip(results, sample, found.failures[0].reason)
    keys = pl.DataFrame([sample.key for sample in samples], infer_schema_length=None)
    add_curves(results, keys, batch, chosen)
    for block in batch.blocks():
        observed = pl.DataFrame(block.observed(frequency.plotting_position))
        results.add("results.plotting_positions", keys[observed["row"]].hstack(observed.drop("row")))


def _add_tests_of_the_gev(results: Results, sample: Sample, found: Analysis) -> None:
    """Whether the sample is a GEV's at all does not depend on a prior, so the plain fit's tests serve."""
    for fit in found.fits:
        for test in fit.tests.values() if (fit.law, fit.method) == ("gev", "lmoments") else ():
            results.add_row("results.fit_tests", **sample.key, law=fit.law, method=METHOD, **vars(test))


def _skip(results: Results, sample: Sample, reason: str) -> None:
    results.skip(f"{sample.name}: {reason}", sample.station_id, sample.variable, sample.duration_min)


def _add_fits(results: Results, sample: Sample, found: Analysis) -> None:
    counts = {name: getattr(found, name) for name in ("size", "zeros", "events_per_year")} | {
        "seuil": sample.seuil
    }
    for failure in found.failures:
        results.add_row("results.fits", **sample.key, **counts, **vars(failure), is_selected=False)
    for fit in found.fits:
        key = sample.key | {"law": fit.law, "method": fit.method}
        scores = {
            name: getattr(fit, name)
            for name in ("log_likelihood", "aic", "aicc", "bic", "is_selected", "reason")
        }
        texts = {"parameters": json.dumps(fit.parameters), "notes": lines(fit.notes)}
        results.add_row("results.fits", **key, **counts, **scores, **texts)
        for test in fit.tests.values():
            results.add_row("results.fit_tests", **key, **vars(test))
        key |= {"is_selected": fit.is_selected, "level": found.level}
        for period, value, lower, upper in zip(
            found.return_periods, fit.value, fit.lower, fit.upper, strict=True
        ):
            results.add_row(
                "results.quantiles", **key, return_period_years=period, value=value, lower=lower, upper=upper
            )


def _check_settings(inputs: Inputs) -> None:
    settings = inputs.settings.frequency
    require_known(inputs, ("frequency", "laws"), "law", settings.laws, LAWS)
    require_known(inputs, ("frequency", "methods"), "method", settings.methods, [*METHODS, METHOD])
    formula = [settings.plotting_position]
    require_known(inputs, ("frequency", "plotting_position"), "formula", formula, PLOTTING_POSITIONS)


def wanted_inputs(settings: Settings) -> list[str]:
    return [*settings.frequency.samples, *(_BEYOND if bayesian_fits.is_wanted(settings.frequency) else ())]


TASK = analysis(
    "frequency",
    _compute,
    subject="frequency",
    inputs=INPUTS,
    per=SERIES,
    writes=(
        "results.quantiles",
        "results.fits",
        "results.fit_tests",
        "results.plotting_positions",
        "results.contributions",
        CURVES,
    ),
    needs="rain or flow from which frequency.samples can be taken",
    uses=("frequency", "seed", "series.min_years", "floods.keep_regulated"),
    own=OWN,
    wanted=wanted_inputs,
    check_stations=bayesian_inputs.check_stations,
    check_settings=_check_settings,
)
