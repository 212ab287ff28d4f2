"""How often the 90 % interval of the 100-year value misses, and each test rejects a true law at 5 %.

python benchmarks/laws_calibration.py [STUDY...]     default, methods, laws, selection, samples

The samples are synthetic, drawn by scipy. "low" is the unsafe side: the whole interval under the true value.
Exits with 1 if the default study leaves its bands.
"""

import sys
from itertools import product

import numpy as np
from scipy import stats

from oued.analytics.frequency import LAWS, Samples, analyse
from oued.analytics.seeds import stream

SIZES, SHAPES = (20, 30, 50), (-0.1, 0.0, 0.1, 0.15, 0.25)
PARENTS = {
    "gumbel": stats.gumbel_r(50, 12),
    "normal": stats.norm(100, 15),
    "lognormal": stats.lognorm(0.4, 0, 50),
    "lognormal3": stats.lognorm(0.5, 20, 30),
    "gamma": stats.gamma(4, 0, 12),
    "pearson3": stats.pearson3(1, 60, 15),
    "logpearson3": stats.exp(0.4 * stats.make_distribution(stats.gamma)(a=40) / 40**0.5 + 1),
    "weibull": stats.weibull_min(2, 0, 50),
    "weibull3": stats.weibull_min(1.6, 20, 40),
    "exponential": stats.expon(20, 12),
    "gpd": stats.genpareto(0.1, 20, 12),
    "glo": stats.fisk(1 / 0.15, 0, 50),
}


def gev(shape):
    return stats.genextreme(-shape, 50, 12)


def inverse(parent):
    return parent.ppf if hasattr(parent, "ppf") else parent.icdf


def measure(name, samples, truth, **options):
    """Prints and returns the % of misses on each side, then of rejections."""
    analyses = analyse(samples, return_periods=[100], **options)
    fits = [analysis.selected for analysis in analyses if analysis.selected]
    lower, value, upper = np.array([fit.lower + fit.value + fit.upper for fit in fits]).T
    rates = [np.mean(upper < truth), np.mean(lower > truth)]
    if options.get("tests"):
        rates += np.mean(
            [[test.p_value <= 0.05 for test in fit.tests.values()] for fit in fits], axis=0
        ).tolist()
    rates = 100 * np.array(rates)
    failed, error = 100 - 100 * len(fits) / len(analyses), 100 * np.median(np.abs(value / truth - 1))
    print(f"{name:40} {failed:6.1f} {error:6.1f}", *(f"{rate:6.1f}" for rate in rates), flush=True)
    return rates


def annual(name, parent, size, count, **options):
    samples = inverse(parent)(stream(1, name, size).random((count, size)))
    return measure(f"{name}, n = {size}", samples, inverse(parent)(0.99), **options)


def default():
    misses, rejections = [], []
    for size, shape in product(SIZES, SHAPES):
        misses.append(annual(f"default, ξ = {shape}", gev(shape), size, 6000))
    for size, shape in product(SIZES, SHAPES):
        rejections.append(annual(f"gev, ξ = {shape}", gev(shape), size, 6000, laws=["gev"], tests=True)[2:])
    print(f"misses {np.min(misses):.1f} to {np.max(misses):.1f} % (target 3 to 7)")
    print(f"rejections {np.min(rejections):.1f} to {np.max(rejections):.1f} % (target 3.5 to 6.5)")
    if np.abs(np.array(misses) - 5).max() > 2 or np.abs(np.array(rejections) - 5).max() > 1.5:
        sys.exit(1)


def methods():
    for method, size, shape in product(("likelihood", "moments", "shape_prior"), SIZES, (-0.1, 0.1, 0.25)):
        annual(
            f"gev by {method}, ξ = {shape}",
            gev(shape),
            size,
            4000,
            laws=["gev"],
            methods=[method],
            tests=True,
        )


def laws():
    for method, (law, parent) in product(("lmoments", "likelihood", "moments"), PARENTS.items()):
        for size in SIZES if method == "lmoments" else [30]:
            annual(f"{law} by {method}", parent, size, 4000, laws=[law], methods=[method], tests=True)


def selection():
    for rule, shape in product(("aic", "bic"), (-0.1, 0.1, 0.25)):
        annual(f"{rule}, ξ = {shape}", gev(shape), 30, 4000, selection=rule)
    for shape in (-0.1, 0.1, 0.25):
        annual(f"bic among all laws, ξ = {shape}", gev(shape), 30, 2000, selection="bic", laws=list(LAWS))
    for law in ("gumbel", "lognormal", "pearson3", "logpearson3", "glo"):
        annual(f"default on a {law} parent", PARENTS[law], 30, 4000)


def samples(count=4000, years=30):
    rng = stream(1, "samples")
    for shape in (-0.1, 0.1, 0.25):
        excess = stats.genpareto(shape, 20, 12)
        peaks = [excess.rvs(size, random_state=rng) for size in rng.poisson(3 * years, count)]
        over = Samples(peaks, seuils=20, events_per_year=[len(sample) / years for sample in peaks])
        measure(f"3 a year over a seuil, ξ = {shape}", over, excess.isf(1 / 300))
        # The two largest events of each year, under the point process whose annual maximum is this GEV.
        arrivals = rng.standard_exponential((count, years, 2)).cumsum(axis=2).reshape(count, -1)
        largest = Samples(gev(shape).ppf(np.exp(-arrivals)), events_per_year=2)
        measure(f"2 largest a year, ξ = {shape}", largest, gev(shape).ppf(np.exp(-0.01)))
    values = gev(0.1).rvs((count, years), random_state=rng) * (rng.random((count, years)) > 0.2)
    measure("20 % of zeros, ξ = 0.1", values, gev(0.1).isf(0.01 / 0.8))
    for law, tail in product(("normal", "gamma", "lognormal"), ("upper", "lower")):
        totals = Samples(PARENTS[law].rvs((count, years), random_state=rng), totals=True, tail=tail)
        measure(f"totals, {law}, {tail} tail", totals, PARENTS[law].ppf(0.99 if tail == "upper" else 0.01))
    minima = Samples(PARENTS["weibull3"].rvs((count, years), random_state=rng), tail="lower")
    measure("minima, weibull3 (high is unsafe)", minima, PARENTS["weibull3"].ppf(0.01))


if __name__ == "__main__":
    studies = {study.__name__: study for study in (default, methods, laws, selection, samples)}
    print(f"{'% of samples':40} failed  error    low   high     χ²     KS     AD Filliben")
    for chosen in sys.argv[1:] or studies:
        studies[chosen]()
