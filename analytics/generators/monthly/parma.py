"""PARMA up to order (2, 2), at one site or contemporaneous at several (Rasmussen et al. 1996).

Each site has its own transforms and coefficients, and sites are tied by their same-month residuals.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.interface import Option, UnsuitableError
from oued.analytics.generators.monthly.correlations import pearson, power, repaired
from oued.analytics.generators.monthly.laws import Laws
from oued.analytics.generators.monthly.model import Translated, enough_months, strangers
from oued.analytics.generators.monthly.periodic_arma import (
    STATE_SIZE,
    PeriodicArma,
    covariance_operator,
    fit_held_stable,
    fit_orders,
)
from oued.analytics.generators.monthly.process import Process
from oued.analytics.generators.monthly.transforms import normalised
from oued.analytics.generators.monthly.uncertainty import monthly_generator
from oued.analytics.generators.record import Record

_ORDERS = {f"{p},{q}": (p, q) for p in range(3) for q in range(3)}
# A moving average is slow to fit, so a round is tried only if the richest order so far came near the best
# AIC. A moving average alone is rare in rivers, and is fitted only when asked for.
_ROUNDS = [(0, 0), (1, 0), (2, 0)], [(1, 1)], [(2, 1), (1, 2), (2, 2)]
_AIC_WITHIN_REACH = 20, 12


def fit_parma(record: Record, order: str, transform: str, covariance: str) -> Translated:
    months = enough_months(record)
    rows = np.ascontiguousarray(months.reshape(len(months), -1).T)
    normal = normalised(rows, transform)
    scores = normal.scores.T.reshape(months.shape)
    models = [_best(scores[..., rank], order, site.station_id) for rank, site in enumerate(record.sites)]
    estimator = _by_moments if covariance == "moments" else _by_likelihood
    estimate = correlations = np.ones((12, 1, 1))
    if len(models) > 1:
        estimate = estimator(models, scores)
        correlations = np.array([repaired(month) for month in estimate])

    summary = f"Order {_tally(f'({model.order[0]},{model.order[1]})' for model in models)}. "
    summary += f"Transforms: {_tally(normal.names)}."
    if held := [site.station_id for site, model in zip(record.sites, models, strict=True) if model.is_held]:
        summary += f" The fit was held stationary and invertible at {', '.join(held)}."
    if len(models) > 1:
        repairs = (np.linalg.eigvalsh(estimate).min(axis=1) < -1e-9).sum()
        summary += f" Residual covariance by {covariance}, repaired in {repairs} months."
    phi, theta = (np.stack([getattr(model, name) for model in models], axis=-1) for name in ("phi", "theta"))
    coefficients = {
        "phi_1": phi[:, 0],
        "phi_2": phi[:, 1],
        "theta_1": theta[:, 0],
        "theta_2": theta[:, 1],
        "residual_variance": np.column_stack([model.variance for model in models]),
        "transform_power": normal.power,
        "transform_shift": normal.shift,
        "filliben_r": normal.filliben,
    }
    return Translated(
        _process(models, correlations),
        Laws.matching(normal.shapes, rows),
        summary + strangers(record),
        {name: values.reshape(12, -1) for name, values in coefficients.items()},
    )


def _best(scores: Floats, order: str, station_id: str) -> PeriodicArma:
    years = np.isfinite(scores).sum(axis=0).min()
    if order == "auto":
        fits = fit_orders(scores, _affordable(_ROUNDS[0], years))
        for orders, reach in zip(_ROUNDS[1:], _AIC_WITHIN_REACH, strict=True):
            if any(sum(fit.order) == 2 and fit.aic < min(each.aic for each in fits) + reach for fit in fits):
                fits += fit_orders(scores, _affordable(orders, years))
    elif years < (needed := 4 * sum(_ORDERS[order])):
        raise UnsuitableError(f"order ({order}) needs {needed} years of each month: {station_id} has {years}")
    else:
        fits = fit_orders(scores, [_ORDERS[order]]) or [fit_held_stable(scores, _ORDERS[order])]
    return min(fits, key=lambda fit: fit.aic)


def _affordable(orders: list[tuple[int, int]], years: int) -> list[tuple[int, int]]:
    """Least squares overfit a moving average unless each coefficient has some ten years."""
    return [(p, q) for p, q in orders if (p + q) * (10 if q else 4) <= years]


def _by_likelihood(models: Sequence[PeriodicArma], scores: Floats) -> Floats:
    """The residuals' correlations, 12 × sites × sites."""
    return _by_month(np.stack([model.residuals for model in models], axis=-1))


def _by_moments(models: Sequence[PeriodicArma], scores: Floats) -> Floats:
    """The residual correlations that give back the scores' same-month correlations."""
    loadings = np.array([model.loadings() for model in models])
    operators = covariance_operator(loadings[:, None], loadings[None])
    noise = np.array([model.variance for model in models])
    variance = np.einsum("iitm,im->it", operators, noise)
    wanted = _by_month(scores).transpose(1, 2, 0) * np.sqrt(variance[:, None] * variance)
    covariances = np.linalg.solve(operators, wanted[..., None])[..., 0]
    return (covariances / np.sqrt(noise[:, None] * noise)).transpose(2, 0, 1)


def _by_month(series: Floats) -> Floats:
    correlations = np.array([pearson(month, month)[0] for month in series.transpose(1, 0, 2)])
    return np.where(np.eye(series.shape[2]), 1.0, correlations)


def _process(models: Sequence[PeriodicArma], correlations: Floats) -> Process:
    sites = len(models)
    # Rows and columns go by time, then site.
    joint = np.einsum("iab,ij->aibj", [model.loadings() for model in models], np.eye(sites))
    joint = joint.reshape((STATE_SIZE + 12) * sites, -1)
    sds = np.sqrt([model.variance for model in models]).T
    for month, (sd, correlation) in enumerate(zip(sds, correlations, strict=True), STATE_SIZE):
        shocks = joint[:, month * sites : (month + 1) * sites]
        shocks[:] = (shocks * sd) @ (power(correlation, 0.5) if sites > 1 else correlation)
    return Process.standardised(joint[: 12 * sites], joint[12 * sites :])


def _tally(names: Iterable[str]) -> str:
    counts = Counter(names)
    if len(counts) == 1:
        return next(iter(counts))
    return ", ".join(f"{name} × {count}" for name, count in counts.most_common())


GENERATOR = monthly_generator(
    "parma",
    "periodic ARMA up to order (2, 2) on transformed months, contemporaneous at several sites",
    fit_parma,
    Option("order", ("auto", *_ORDERS), "p,q; auto takes the least AIC at each site"),
    Option(
        "transform",
        ("auto", "ln2", "ln3", "wilson-hilferty", "box-cox"),
        "for every month where it is defined; auto takes each month's best by Filliben's r",
    ),
    Option("covariance", ("moments", "likelihood"), "the estimator of the residuals' covariance"),
    is_candidate=True,
)
