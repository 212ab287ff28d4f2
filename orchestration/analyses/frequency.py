"""Laws fitted to the samples of rain and flow, and the design values read from them."""

import json
from collections.abc import Iterable, Sequence

import polars as pl

from oued.analytics.frequency import LAWS, METHODS, PLOTTING_POSITIONS, analyse
from oued.analytics.frequency.results import Analysis
from oued.orchestration.analyses.analysis import SERIES, Data, analysis
from oued.orchestration.analyses.known import require_known
from oued.orchestration.analyses.results import Results, lines, too_few_years
from oued.orchestration.analyses.samples import QUERIES, Sample, as_batch, samples_in
from oued.orchestration.pipeline.task import Inputs
from oued.warehouse.settings.model import Settings


def _compute(data: Data, settings: Settings, results: Results) -> None:
    for name in settings.frequency.samples:
        fit_samples(long_samples(samples_in(data[name], name), settings, results), settings, results)


def long_samples(samples: Iterable[Sample], settings: Settings, results: Results) -> list[Sample]:
    """Those that have enough years. The others are skipped."""
    kept = []
    for sample in samples:
        if reason := too_few_years(int(sample.years), settings):
            _skip(results, sample, reason)
        else:
            kept.append(sample)
    return kept


def fit_samples(samples: Sequence[Sample], settings: Settings, results: Results) -> None:
    """Fit samples of one name, in one batch."""
    if not samples:
        return
    frequency = settings.frequency
    batch = as_batch(samples, frequency)
    analyses = analyse(
        batch,
        laws=frequency.laws or None,
        methods=frequency.methods or None,
        return_periods=frequency.return_periods,
        level=frequency.level,
        draws=frequency.draws,
        seed=settings.seed,
        selection=frequency.selection,
        tests=samples[0].name in frequency.tested,
    )
    for sample, found in zip(samples, analyses, strict=True):
        _add_fits(results, sample, found)
        if found.selected is None:
            _skip(results, sample, found.failures[0].reason)
    keys = pl.DataFrame([sample.key for sample in samples], infer_schema_length=None)
    for block in batch.blocks():
        observed = pl.DataFrame(block.observed(frequency.plotting_position))
        results.add("results.plotting_positions", keys[observed["row"]].hstack(observed.drop("row")))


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
    require_known(inputs, ("frequency", "methods"), "method", settings.methods, METHODS)
    formula = [settings.plotting_position]
    require_known(inputs, ("frequency", "plotting_position"), "formula", formula, PLOTTING_POSITIONS)


TASK = analysis(
    "frequency",
    _compute,
    inputs=QUERIES,
    per=SERIES,
    writes=("results.quantiles", "results.fits", "results.fit_tests", "results.plotting_positions"),
    needs="rain or flow from which frequency.samples can be taken",
    uses=("frequency", "seed", "series.min_years"),
    wanted=lambda settings: settings.frequency.samples,
    check_settings=_check_settings,
)
