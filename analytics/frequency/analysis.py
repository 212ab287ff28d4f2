"""The whole frequency analysis of many samples: fits, design values, intervals and the choice of a law."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.frequency.cautions import cautions
from oued.analytics.frequency.choices import RETURN_PERIODS, check_choice, check_interval, checked_periods
from oued.analytics.frequency.fitted import FittedBlock, fit_block
from oued.analytics.frequency.laws import LAWS
from oued.analytics.frequency.methods import METHODS
from oued.analytics.frequency.results import Analysis, FailedFit, LawFit
from oued.analytics.frequency.samples import Samples
from oued.analytics.frequency.selection import (
    DEFAULT_LAWS,
    DEFAULT_METHOD,
    ESTIMATORS,
    SELECTIONS,
    Candidate,
    criteria,
    select,
)

Draft = tuple[Candidate, dict[str, Any]]


def analyse(
    samples: Samples | Iterable[ArrayLike],
    *,
    laws: Sequence[str] | None = None,
    methods: Sequence[str] | None = None,
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
    draws: int = 1000,
    seed: int = 1,
    selection: str = "prudent",
    tests: bool = False,
    estimator: str = "bayesian",
) -> tuple[Analysis, ...]:
    """Fit each law by each method to each sample (each row of an array), and give one `Analysis` a sample.

    A wrong option raises ValueError. A sample that cannot be fitted never does: see `Analysis.failures`.

    samples: annual maxima, a sequence or a row each; or `Samples`, for minima, totals, rates and seuils.
    laws: names in LAWS; by default the usual ones for the kind of sample.
    methods: names in METHODS; by default L-moments, but likelihood for minima and totals.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.
    draws: the number of simulations behind each interval.
    seed: with the sample's size it fixes the draws, so that no result depends on the rest of the batch.
    selection: "prudent" (the limit law, whose shape is free), "aic", "aicc" or "bic".
    tests: also run the goodness-of-fit tests.
    estimator: unless it is "at_site", or a law, a method or a criterion is named, the bounds of minima and
        totals are kept within those of the Weibull and the log-normal. For a prior on maxima, see `fit`.

    >>> maxima = np.random.default_rng(1).gumbel(50, 12, (3, 40))
    >>> analyses = analyse(maxima, laws=["gev", "gumbel"], return_periods=[10, 100], draws=200, tests=True)
    >>> [fit.law for fit in analyses[0].fits]
    ['gev', 'gumbel']
    """
    samples = samples if isinstance(samples, Samples) else Samples(samples)
    kind = samples.kind
    confines = is_recommended(estimator, laws, methods, selection)
    laws = _names("law", DEFAULT_LAWS[kind] if laws is None else laws, LAWS)
    methods = _names("method", DEFAULT_METHOD[kind] if methods is None else methods, METHODS)
    pairs = list(product(laws, methods))
    periods = checked_periods(return_periods)
    check_interval(level, draws)
    check_choice("selection", selection, SELECTIONS)

    refusals = dict(samples.refusals)
    drafts: dict[int, list[Draft]] = defaultdict(list)
    failures: dict[int, list[FailedFit]] = defaultdict(list)
    for block in samples.blocks():
        unreadable = block.unreadable(periods)
        refusals |= unreadable
        readable = block.take(~np.isin(block.rows, list(unreadable)))
        for law, method in pairs:
            fitted, failed = fit_block(readable, law, method)
            fitted = fitted.confined() if confines else fitted
            for row, reason in failed.items():
                failures[row].append(FailedFit(law, method, reason))
            for row, draft in _drafts(fitted, periods, level, draws, seed, tests):
                drafts[row].append(draft)
    for row, reason in refusals.items():
        failures[row] = [FailedFit(law, method, reason) for law, method in pairs]
    return tuple(
        Analysis(
            size=int(samples.sizes[row]),
            zeros=int(samples.zeros[row]),
            events_per_year=float(samples.events_per_year[row]),
            reading=samples.reading,
            return_periods=tuple(periods.tolist()),
            level=level,
            fits=_with_selection(drafts[row], selection, kind),
            failures=tuple(failures[row]),
        )
        for row in range(len(samples))
    )


def is_recommended(estimator: str, laws: object, methods: object, selection: str) -> bool:
    """Whether the choice is left to oued. Whoever names a law, a method or a criterion gets just that."""
    check_choice("estimator", estimator, ESTIMATORS)
    return estimator == "bayesian" and laws is None and methods is None and selection == "prudent"


def _names(what: str, given: Sequence[str], known: dict[str, Any]) -> list[str]:
    names = [given] if isinstance(given, str) else list(dict.fromkeys(given))
    for name in names or [""]:
        check_choice(what, name, known)
    return names


def _drafts(
    fitted: FittedBlock, periods: Floats, level: float, draws: int, seed: int, tests: bool
) -> Iterator[tuple[int, Draft]]:
    """The fields of each `LawFit`, short of the selection."""
    law, block = fitted.law, fitted.block
    if not len(block.rows):
        return
    named = {name: column.tolist() for name, column in fitted.named_parameters().items()}
    estimates, bounds = fitted.quantiles(periods), fitted.intervals(periods, level, draws, seed)
    values, lower, upper = (table.tolist() for table in (estimates, *bounds))
    log_likelihood, excludes_record = fitted.log_likelihood(), fitted.excludes_record()
    nears_zero = fitted.nears_zero()
    outcomes = fitted.tests() if tests else [{} for _ in block.rows]
    notes = cautions(fitted, periods, estimates, *bounds)
    for index, row in enumerate(block.rows.tolist()):
        parameters = {name: column[index] for name, column in named.items()}
        if block.zeros[index]:
            parameters["zero_share"] = float(block.zeros[index] / (block.zeros[index] + block.size))
        scores = criteria(float(log_likelihood[index]), law.parameter_count, block.size)
        fields = {
            "parameters": parameters,
            "value": tuple(values[index]),
            "lower": tuple(lower[index]),
            "upper": tuple(upper[index]),
            "tests": outcomes[index],
            "notes": notes[index],
        }
        faults = bool(excludes_record[index]), bool(nears_zero[index])
        yield row, (Candidate(law.name, fitted.method, scores, *faults), fields | scores)


def _with_selection(drafts: list[Draft], selection: str, kind: str) -> tuple[LawFit, ...]:
    if not drafts:
        return ()
    chosen, reason = select([candidate for candidate, _ in drafts], selection, kind)
    return tuple(
        LawFit(
            candidate.law,
            candidate.method,
            is_selected=candidate is chosen,
            reason=reason if candidate is chosen else f"{chosen} is selected: {reason}",
            **fields,
        )
        for candidate, fields in drafts
    )
