"""M1 to M12 beside a multi-start of scipy's least squares on their own parameters, on synthetic tables.

python benchmarks/idf_fits.py [TABLES] [STARTS]
"""

import sys
import time

import numpy as np
from scipy import optimize, stats

from oued.analytics import idf

DURATIONS = (
    (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320, 10080),
    (15, 30, 60, 120, 180, 360, 720, 1440),
    (60, 120, 180, 360, 720, 1440, 2880, 4320, 10080),
    (6, 12, 30, 60, 120, 360),
)
TWELVE = [f"M{number}" for number in range(1, 13)]


def synthetic_maxima(rng, durations):
    """A short record with correlated durations, a random scaling law and a random unit."""
    hours, years = np.array(durations) / 60, rng.integers(12, 40)
    apart = np.abs(np.subtract.outer(np.log(hours), np.log(hours)))
    normal = rng.multivariate_normal(0 * hours, np.exp(-apart / 4), years)
    growth = stats.genextreme.ppf(stats.norm.cdf(normal), -rng.uniform(-0.1, 0.3), 1, rng.uniform(0.2, 0.4))
    scaling = hours / (hours + rng.uniform(0, 0.6) ** 2) ** rng.uniform(0.45, 0.95)
    return np.maximum(growth, 0.05) * scaling * 10 ** rng.uniform(-2, 3), durations


def multi_start(table, fit, starts, rng):
    """The lowest RMSE from random starts of either sign: half anywhere, half around our answer."""
    names, ours = list(fit.parameters), np.array(list(fit.parameters.values()))
    hours, years = table.durations_min[:, None] / 60, table.return_periods

    def residuals(x):
        modelled = idf.MODELS[fit.model].intensity(dict(zip(names, x, strict=True)), hours, years)
        errors = ((modelled - table.intensity_mm_h) / table.intensity_mm_h.mean()).ravel()
        return np.where(np.abs(errors) < 1e6, errors, 1e6)

    lowest = np.inf
    for start in range(starts):
        x = rng.lognormal(0, 1, ours.size) * rng.choice([1, 1, 1, 1, -1], ours.size)
        x = x * ours if start % 2 else x / 2
        with np.errstate(all="ignore"):
            found = optimize.leastsq(residuals, x, full_output=True, maxfev=600)[0]
            lowest = min(lowest, np.sqrt(np.mean(residuals(found) ** 2)))
    return lowest * table.intensity_mm_h.mean()


def main(tables, starts):
    ours, theirs, ratios = [], 0.0, []
    for index in range(tables):
        rng = np.random.default_rng(index)
        maxima = synthetic_maxima(rng, DURATIONS[index % len(DURATIONS)])
        started = time.process_time()
        comparison = idf.compare_models(idf.at_site_table(*maxima, method="lmoments"))
        ours.append(time.process_time() - started)
        for model in TWELVE:
            started, fit = time.process_time(), comparison[model]
            ratios.append(fit.rmse_mm_h / multi_start(comparison.table, fit, starts, rng))
            theirs += time.process_time() - started
            if ratios[-1] > 1.0001:
                print(f"table {index}, {model}: RMSE {ratios[-1] - 1:.3%} above the multi-start", flush=True)
    print(f"{np.sum(np.array(ratios) <= 1.0001)} of {len(ratios)} fits within 0.01 % of the multi-start")
    print(f"CPU s a station, all models and held-out years: mean {np.mean(ours):.2f}, most {max(ours):.2f}")
    print(f"CPU s a station, multi-start of the twelve: {theirs / tables:.1f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 60, int(sys.argv[2]) if len(sys.argv) > 2 else 40)
