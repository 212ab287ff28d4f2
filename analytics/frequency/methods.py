"""The registry of estimators. Each takes a law and sorted, transformed samples of one size."""

from collections.abc import Callable
from typing import NamedTuple

from oued.analytics.arrays import Floats
from oued.analytics.frequency.law import Estimate, Law
from oued.analytics.frequency.likelihood import by_likelihood, by_shape_prior, log_prior
from oued.analytics.frequency.matching import by_lmoments, by_moments


class Method(NamedTuple):
    """`estimate` gives NaN for a sample that it cannot fit, and `failure` says why."""

    estimate: Callable[[Law, Floats], Estimate]
    failure: str
    log_prior: Callable[[Floats], Floats] | None = None


METHODS: dict[str, Method] = {
    "lmoments": Method(
        lambda law, ordered: Estimate.plain(by_lmoments(law, ordered)),
        "the sample's L-moments are out of this law's reach: try another law",
    ),
    "moments": Method(
        lambda law, ordered: Estimate.plain(by_moments(law, ordered)),
        "the sample's moments are out of this law's reach: try another law",
    ),
    "likelihood": Method(
        by_likelihood,
        "the likelihood has no maximum among this law's shapes, even with its end point held off the values: "
        "try L-moments, or another law",
    ),
    "shape_prior": Method(
        by_shape_prior,
        "the likelihood has no maximum even under the prior, as too many values are tied: try L-moments",
        log_prior,
    ),
}
