"""How often the 90 % interval of the 100-year flood misses, on synthetic records of known law.

python benchmarks/flood_coverage.py [SAMPLES] [PREFIX]
"""

import sys
import time
from functools import partial

import numpy as np
from scipy import stats

from oued.analytics.frequency import floods

Y100 = stats.gumbel_r.isf(0.01)


def bulletin(rng, size, skew, historical=0, regional_mse=None, under_base=0, **options):
    peaks = 10 ** (3 + 0.3 * stats.pearson3.rvs(skew, size=size + historical, random_state=rng))
    if historical:
        seen = 10 ** (3 + 0.3 * stats.pearson3.isf(0.05, skew))
        options["perceptions"] = [floods.Perception(0, historical - 1, seen)]
        options["floods"] = [floods.Flood(y, q) for y, q in enumerate(peaks[:historical]) if q >= seen]
    if regional_mse is not None:
        options["regional_skew"] = floods.RegionalSkew(rng.normal(skew, regional_mse**0.5), regional_mse)
    if under_base:
        base = 10 ** (3 + 0.3 * stats.pearson3.ppf(under_base, skew))
        options["perceptions"], peaks[peaks < base] = [floods.Perception(0, size - 1, base)], np.nan
    fit = floods.bulletin17c(peaks[historical:], historical + np.arange(size), **options)
    return fit.quantiles, 10 ** (3 + 0.3 * stats.pearson3.isf(0.01, skew)), None


def renewal(rng, years, rate):
    fit = floods.renewal(100 + rng.exponential(40, rng.poisson(rate * years)), seuil=100, years=years)
    return fit.quantiles, 100 + 40 * (np.log(rate) + Y100), fit.exponential_p_value


def gradex(rng, correlation):
    """40 years of rain, the last 20 with flows."""
    normal = rng.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], 40)
    rain, flow = stats.gumbel_r.ppf(stats.norm.cdf(normal)).T
    flow[:20] = np.nan
    fit = floods.gradex(60 + 15 * rain, 40 + 8 * flow, area_km2=86.4, duration_min=1440)
    pivot = stats.gumbel_r.isf(0.1)
    return fit.quantiles, 40 + 8 * pivot + 15 * (Y100 - pivot), None


def trend(rng, size, shape, scale_varies=False):
    """No true trend, so the test's rejections are false; a trend would only shift the location's slope."""
    law = stats.genextreme(-shape, 100, 20)
    fit = floods.gev_trend(
        law.rvs(size, random_state=rng),
        np.arange(size),
        scale_varies=scale_varies,
        seed=rng.integers(1 << 30),
    )
    return fit.quantiles, law.isf(0.01), fit.p_value


CASES = {
    **{
        f"17C, {size} years, skew {skew}": partial(bulletin, size=size, skew=skew)
        for size in (30, 60)
        for skew in (-0.5, 0, 0.5)
    },
    "17C, 30 years, skew 0, regional MSE 0.12": partial(bulletin, size=30, skew=0, regional_mse=0.12),
    "17C, 44 + 100 historical years, skew 0": partial(bulletin, size=44, skew=0, historical=100),
    "17C, 44 + 33 historical years, skew -0.5 known": partial(
        bulletin, size=44, skew=-0.5, historical=33, regional_mse=0
    ),
    "renewal, 6 years, 3 peaks a year": partial(renewal, years=6, rate=3),
    "renewal, 20 years, 2 peaks a year": partial(renewal, years=20, rate=2),
    "gradex, correlation 0": partial(gradex, correlation=0),
    "gradex, correlation 0.8": partial(gradex, correlation=0.8),
    "trend, 30 years, shape -0.1": partial(trend, size=30, shape=-0.1),
    "trend, 30 years, shape 0.2": partial(trend, size=30, shape=0.2),
    "trend, 50 years, shape 0.1, scale too": partial(trend, size=50, shape=0.1, scale_varies=True),
}


def main(samples, prefix):
    print("| case | too low % | too high % | refused % | test rejects % | CPU ms |")
    print("| --- " * 6 + "|")
    for name, case in CASES.items():
        if not name.startswith(prefix):
            continue
        rng, rows, started = np.random.default_rng(1), [], time.process_time()
        for _ in range(samples):
            try:
                quantiles, truth, p_value = case(rng)
            except ValueError:
                continue
            rejects = np.nan if p_value is None else p_value <= 0.05
            rows.append((quantiles.upper[-1] < truth, quantiles.lower[-1] > truth, rejects))
        low, high, rejected = 100 * np.mean(rows, axis=0)
        refused, cost = 100 - 100 * len(rows) / samples, 1000 * (time.process_time() - started) / samples
        test = "" if np.isnan(rejected) else f"{rejected:.1f}"
        print(f"| {name} | {low:.1f} | {high:.1f} | {refused:.1f} | {test} | {cost:.0f} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 400, sys.argv[2] if len(sys.argv) > 2 else "")
