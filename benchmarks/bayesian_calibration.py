"""How often the Bayesian fit's 90 % interval misses the true 100-year value, on synthetic networks.

python benchmarks/bayesian_calibration.py [NETWORKS]

Stations share storms, and their GEVs vary between networks, over a network and from station to station, as
the real ones do. The maxima are drawn with scipy.
"""

import sys
from typing import NamedTuple

import numpy as np
from scipy import spatial, stats

from oued.analytics.frequency import fit_network

STATIONS = 40
SIDE_DEGREES = 2.5


class Climate(NamedTuple):
    """Each triple is a mean, a deviation between networks, and one within. The spread is ln(Q10/Q2 − 1)."""

    variable: str
    spread: tuple[float, float, float]
    shape: tuple[float, float, float]
    shape_per_spread: float


RAIN = Climate("rain", (-0.47, 0.15, 0.12), (0.11, 0.06, 0.055), 0.15)
CLIMATES = {
    "rain": RAIN,
    "rain, heavy tails": Climate("rain", (-0.2, 0.1, 0.12), (0.25, 0.02, 0.055), 0.15),
    "humid rivers": Climate("peak_flow", (-0.45, 0.15, 0.38), (0.07, 0.04, 0.12), 0.2),
    "dry rivers": Climate("peak_flow", (0.9, 0.2, 0.5), (0.39, 0.04, 0.07), 0.25),
}


def network(climate, years, rng, odd_shape=None):
    """Maxima, latitudes, longitudes and true 100-year values. The first station may have an odd shape."""
    places = rng.uniform(0, SIDE_DEGREES, (STATIONS, 2))
    apart = spatial.distance.cdist(places, places)

    def field(between, within):
        covariance = within**2 * (0.6 * np.exp(-apart / 0.8) + 0.4 * np.eye(STATIONS))
        return between * rng.normal() + np.linalg.cholesky(covariance) @ rng.normal(size=STATIONS)

    spreads = field(*climate.spread[1:])
    shapes = climate.shape[0] + climate.shape_per_spread * spreads + field(*climate.shape[1:])
    if odd_shape is not None:
        shapes[0] = odd_shape
    medians = 50 * np.exp(field(0, 0.2 if climate.variable == "rain" else 1.5))
    z2, z10 = stats.genextreme.ppf([[0.5], [0.9]], -shapes)
    scales = medians * np.exp(climate.spread[0] + spreads) / (z10 - z2)
    laws = stats.genextreme(-shapes, medians - scales * z2, scales)
    storms = np.linalg.cholesky(0.7 * np.exp(-apart / 0.5) + 0.3 * np.eye(STATIONS))
    maxima = laws.ppf(stats.norm.cdf(rng.normal(size=(years, STATIONS)) @ storms.T))
    return np.maximum(maxima, 0.001 * medians), *places.T, laws.ppf(0.99)


def misses(climate, years, as_network, count, odd_shape=None, seed=1):
    """In %: intervals under the truth, over it, the median error, and fits said to be contradicted."""
    rng, found = np.random.default_rng(seed), []
    for _ in range(count):
        maxima, latitude, longitude, truth = network(climate, years, rng, odd_shape)
        kept = slice(1 if odd_shape is not None and not as_network else None)
        latitude = latitude if as_network else latitude * np.nan
        fits = fit_network(maxima[:, kept], latitude[kept], longitude[kept], variable=climate.variable).fits
        for fit, true in zip(fits.values(), truth[: None if odd_shape is None else 1], strict=False):
            (lower, upper), is_told = fit.interval(100), any("contradicts" in note for note in fit.notes)
            found.append((upper < true, lower > true, fit.design_value(100) / true - 1, is_told))
    under, over, errors, told = 100 * np.array(found).T
    return under.mean(), over.mean(), np.median(errors), told.mean()


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 60
    print(f"{'':40} under %   over %  error %   told %")
    cases = [(name, climate, 20, None) for name, climate in CLIMATES.items()] + [("rain", RAIN, 50, None)]
    cases += [("one gauge of shape 0.4", RAIN, years, 0.4) for years in (20, 50, 150)]
    for name, climate, years, odd_shape in cases:
        for as_network in (False, True):
            figures = misses(climate, years, as_network, count, odd_shape)
            label = f"{name}, {years} years, {'network' if as_network else 'alone'}"
            print(f"{label:40}", *(f"{figure:8.1f}" for figure in figures), flush=True)
