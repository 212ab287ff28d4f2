"""Bulletin 17C's 90 % interval of the 100-year flood by both of its `errors`, on the same synthetic records.

python benchmarks/bulletin17c_errors.py [SAMPLES]
"""

import sys
from contextlib import suppress

import numpy as np
from flood_coverage import bulletin

CASES = {
    "20 years, skew −0.5, regional MSE 0.3": {"size": 20, "skew": -0.5, "regional_mse": 0.3},
    "20 years, skew 0.5, regional MSE 0.3": {"size": 20, "skew": 0.5, "regional_mse": 0.3},
    "20 years, skew 0": {"size": 20, "skew": 0},
    "30 years, skew 0, a third under the gauge's base": {"size": 30, "skew": 0, "under_base": 1 / 3},
}


def figures(case, errors, samples):
    """Misses on each side, the median of upper bound over estimate, and the interval score in log10."""
    rng, rows = np.random.default_rng(1), []
    for _ in range(samples):
        with suppress(ValueError):
            found, truth, _ = bulletin(rng, errors=errors, **case)
            rows.append([found.lower[-1], found.value[-1], found.upper[-1], truth])
    lower, value, upper, truth = np.log10(rows).T
    score = upper - lower + 20 * (np.maximum(truth - upper, 0) + np.maximum(lower - truth, 0))
    misses = (f"{100 * missed.mean():.1f}" for missed in (upper < truth, lower > truth))
    return [*misses, f"{10 ** np.median(upper - value):.1f}", f"{score.mean():.2f}"]


def main(samples):
    print("| case | too low % | too high % | upper bound over estimate | score |")
    print("| --- " * 5 + "|")
    for name, case in CASES.items():
        pairs = zip(*(figures(case, errors, samples) for errors in ("peakfq", "first_order")), strict=True)
        print(f"| {name} |", *(f"{default} ({other}) |" for default, other in pairs), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
