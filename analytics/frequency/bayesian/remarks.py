"""An estimate in words: what it rests on, and what to know before designing with it."""

from collections.abc import Sequence

import numpy as np

from oued.analytics.frequency.bayesian.curves import Y2, value_at
from oued.analytics.frequency.bayesian.estimates import Estimate
from oued.analytics.frequency.bayesian.summaries import LEVEL

# In standard deviations. A record that agrees with the rest is this far from it about once in a hundred.
CONTRADICTION = 2.7
# The chance that a record of its length holds a value as large as its largest.
_SURPRISE = 0.02
_FAR_COVARIATE = 3.0
_FAR_MOVE = 0.1


def reason_of(found: Estimate) -> str:
    """`...; the record gives 28 % of the precision of the 100-year value, the prior for rain 72 %`."""
    shares, knowledge = found.contributions, found.record.knowledge
    prior = "the user's prior" if knowledge.flat else f"the prior for {found.record.habits.name}"
    prior += " with the user's" * bool(not knowledge.flat and (knowledge.shape or knowledge.quantile))
    others = {
        prior: shares.prior,
        "the other durations": shares.durations,
        f"{shares.neighbour_count} other stations": shares.neighbours,
    }
    return "a Bayesian fit, which adds what is known to the record; " + ", ".join([
        f"the record gives {100 * shares.record:.0f} % of the precision of the 100-year value",
        *(f"{name} {100 * share:.0f} %" for name, share in others.items() if share >= 0.005),
    ])  # fmt: skip


def notes_of(found: Estimate, covariates: Sequence[str] = (), unit: float = 1.0) -> tuple[str, ...]:
    """`covariates` are their names. Values are told in that `unit`."""
    record, shares, notes = found.record, found.contributions, []
    rest = "the prior and the neighbours" if shares.neighbour_count else "the prior"
    if shares.disagreement > CONTRADICTION:
        notes.append(
            f"the record contradicts {rest}: alone it points to much larger extremes, so this estimate "
            "may be too low; check the largest values, and compare with the at-site fit"
        )
    elif shares.disagreement < -CONTRADICTION:
        notes.append(
            f"the record contradicts {rest}: alone it points to much smaller extremes, so this estimate "
            "may be too high; look for a gauge that misses the largest values, or for regulation"
        )
    if found.is_joined:
        ratio = float(value_at(Y2, found.curve) / np.exp(found.summary.steadied[LEVEL]))
        if abs(np.log(ratio)) > 4 * np.sqrt(found.summary.steadied_variances[LEVEL]):
            notes += moved_note(2, ratio)
    years, largest = len(record.values) + record.zeros + record.bounds[:, 2].sum(), record.values.max()
    if not record.slopes.size and years * found.posterior.chance_of_exceeding(largest) < _SURPRISE:
        notes.append(
            f"the record contradicts this fit by its largest value, {largest / unit:.4g}, which under one "
            f"record in {1 / _SURPRISE:.0f} would hold: check it, and if it is true, weigh it in the design"
        )
    if record.bounds.size:
        floods, quiet = len(record.knowledge.bounds), sum(count for _, count in record.knowledge.thresholds)
        notes.append(
            f"it also uses {floods} value(s) known by bounds, and {quiet:g} year(s) under a threshold"
        )
    names = covariates or [f"covariate {place + 1}" for place in range(record.slopes.size)]
    for name, (effect, sd), at, value in zip(names, effects(found), record.at, record.at_given, strict=True):
        notes.append(
            f"the values are for {name} = {value:.5g}; ln of the maxima changes by {effect:.3g} ± {sd:.2g} "
            "for each unit of it"
            + (", and this is far outside the record" if abs(at) > _FAR_COVARIATE else "")
        )
    return tuple(notes)


def moved_note(period: float, ratio: float) -> tuple[str, ...]:
    """One note or none, for a depth that the other durations multiplied by that ratio."""
    note = (
        f"the record contradicts the other durations: to agree with them, its {period:g}-year depth moved by "
        f"{100 * (ratio - 1):+.0f} %; check the maxima"
    )
    return (note,) * (abs(ratio - 1) > _FAR_MOVE)


def effects(found: Estimate) -> list[tuple[float, float]]:
    """Of one unit of each covariate on the logarithm of the maxima, with its standard deviation."""
    both = np.array([found.summary.slopes, found.summary.slope_sds]) / found.record.covariate_sds
    return [(effect, sd) for effect, sd in both.T.tolist()]
