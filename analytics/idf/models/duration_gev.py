"""One GEV for all durations (Koutsoyiannis, Kozonis and Manetas 1998): i (t + θ)^η has the same law."""

from collections.abc import Mapping, Sequence

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.gev_likelihood import SHAPE_BOUNDS, maximise_likelihood
from oued.analytics.frequency.laws.gev import GEV
from oued.analytics.idf.at_site import AtSiteTable
from oued.analytics.idf.intensities import IntensityTable
from oued.analytics.idf.models.base import Estimate
from oued.analytics.idf.models.separable import EXPONENT, OFFSET, Axis, Separable, offset


def _quantile(
    t: Floats, period: Floats, mu: Floats, sigma: Floats, xi: Floats, theta: Floats, eta: Floats
) -> Floats:
    return (mu + sigma * GEV.family.quantile(1 - 1 / period, xi)) / (t + theta) ** eta


_ON_TABLE = Separable(
    "duration_gev",
    "(mu + sigma (exp(xi y) - 1) / xi) / (t + theta)^eta",
    formula=_quantile,
    parameters=lambda span, xi, theta, eta, mu, sigma: {
        "mu": mu,
        "sigma": sigma,
        "xi": xi,
        "theta": offset(span, theta),
        "eta": eta,
    },
    axes=(Axis(np.array([0.0, 0.2]), *SHAPE_BOUNDS), OFFSET, EXPONENT),
    linear=2,
    return_periods_needed=3,
)


class DurationGev:
    """By likelihood when the table comes with its annual maxima, else by least squares on the table.

    The likelihood takes the durations of a year as independent, which leaves the estimates consistent.
    It keeps θ ≥ 0 and 0 < η ≤ 1, so that intensity falls and depth grows with duration.
    """

    name = _ON_TABLE.name
    equation = _ON_TABLE.equation

    def intensity(self, parameters: Mapping[str, float], hours: Floats, years: Floats) -> Floats:
        return _ON_TABLE.intensity(parameters, hours, years)

    def fit(self, tables: Sequence[IntensityTable], *, relative: bool) -> list[Estimate]:
        samples = [table.maxima_mm for table in tables if isinstance(table, AtSiteTable)]
        if not samples:
            return _ON_TABLE.fit(tables, relative=relative)
        hours = tables[0].durations_min / 60
        if hours.size < 3:
            raise ValueError(f"{self.name} needs 3 durations and has {hours.size}: choose a simpler model")
        depths = np.full((len(samples), max(map(len, samples)), hours.size), np.nan)
        for slot, sample in zip(depths, samples, strict=True):
            slot[: len(sample)] = sample
        return _by_likelihood(hours, depths / hours)


def _by_likelihood(hours: Floats, intensities: Floats) -> list[Estimate]:
    """Coordinates: μ/σ, ln σ at the shortest duration, ln(1 + θ/shortest), η and ξ."""
    unit = np.nanmean(intensities[0, :, 0])
    observed = (intensities / unit).reshape(len(intensities), -1)
    extra = np.tile(hours / hours[0] - 1, intensities.shape[1])

    def link(x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        ratio, log_scale, log_offset, eta = x.T[:, :, None]
        stretch = extra * np.exp(-log_offset)
        log_scales = log_scale - eta * np.log1p(stretch)
        scales, zero = np.exp(log_scales), np.zeros_like(stretch)
        scale_slopes = np.stack([zero, zero + 1, eta * stretch / (1 + stretch), -np.log1p(stretch)], axis=1)
        location_slopes = (ratio * scales)[:, None] * scale_slopes
        location_slopes[:, 0] = scales
        return ratio * scales, log_scales, location_slopes, scale_slopes

    decay = -np.polyfit(np.log(hours), np.log(np.nanmean(intensities[0], axis=0)), 1)[0]
    start = np.tile([2.0, np.log(0.4), 0.2, decay, 0.0], (len(observed), 1))
    lower, upper = np.array([-np.inf, -np.inf, 0, 0.01]), np.array([np.inf, np.inf, 10, 1])
    points, log_likelihood = maximise_likelihood(observed, link, start, lower, upper)
    if not np.isfinite(log_likelihood).all():
        raise ValueError("duration_gev has no finite likelihood on these maxima: look for a gross error")
    estimates = []
    for ratio, log_scale, log_offset, eta, xi in points.tolist():
        theta = float(hours[0] * np.expm1(log_offset))
        sigma = float(unit * np.exp(log_scale) * (hours[0] + theta) ** eta)
        notes = (f"the shape stopped at its bound of {xi:g}",) if xi in SHAPE_BOUNDS else ()
        parameters = {"mu": ratio * sigma, "sigma": sigma, "xi": xi, "theta": theta, "eta": eta}
        estimates.append(Estimate(parameters, notes))
    return estimates


DURATION_GEV = DurationGev()
