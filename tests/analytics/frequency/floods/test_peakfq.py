"""Against the printouts of the USGS program PeakFQ, versions 7.0 to 7.4."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

from oued.analytics.frequency.floods import Flood, Perception, RegionalSkew, bulletin17c
from oued.analytics.frequency.floods.expected_moments import (
    SkewWeight,
    first_order_covariance,
    fit_moments,
    quantile,
)
from oued.analytics.frequency.floods.moment_errors import matched_covariance, quadrature

# The stations that docs/floods.md names as different, with how far our flood and bounds may be from PeakFQ's.
COUNTED_MISSING_YEARS = {"06655000": 0.08, "07111000": 0.1, "06711000": 0.15, "06724500": 0.46}
FEW_MEASURED_PEAKS = {"06675300": 0.04, "06761900": 0.04, "06821400": 0.75}
NO_MATCHED_COVARIANCE = {"06328900": 0.41, "06838200": 0.24}


@pytest.fixture(scope="module")
def printouts(reference_data):
    """By station: the arguments, and PeakFQ's 100-year flood, its bounds and its low-outlier threshold."""
    folder, found = reference_data.parent / "published" / "peakfq", {}
    if not folder.is_dir():
        pytest.skip(f"no printouts of PeakFQ in {folder}")
    for region, level in (("plains", 0.95), ("wymt", 0.9)):
        inputs, answers = (
            pl.read_csv(folder / f"peakfq_{region}_{part}.csv", infer_schema=False)
            for part in ("inputs", "answers")
        )
        for answer in answers.rename(lambda name: name.removesuffix("90")).iter_rows(named=True):
            rows = inputs.filter(station=answer["station"]).drop("station").rows()
            skew = answer["regional_skew"] and RegionalSkew(
                float(answer["regional_skew"]), float(answer["regional_mse"])
            )
            arguments = _record(rows) | {"regional_skew": skew, "level": level, "return_periods": [100]}
            names = ("q100", "q100_lower", "q100_upper", "threshold")
            found[answer["station"]] = arguments, [float(answer[name]) for name in names]
    return found


def _record(rows):
    record = {"peaks": [], "water_years": [], "floods": [], "perceptions": []}
    for kind, *numbers in rows:
        first, last, lower, upper = map(float, numbers)
        if kind == "peak":
            record["peaks"].append(lower)
            record["water_years"].append(first)
        elif kind == "perception":
            record["perceptions"].append(Perception(first, last, lower, upper))
        else:
            record["floods"].append(Flood(first, lower, upper, is_historical=kind == "historical"))
    return record


def flood_and_bounds(fit):
    return np.concatenate([fit.quantiles.value, fit.quantiles.lower, fit.quantiles.upper])


def test_floods_bounds_and_low_outliers(printouts):
    assert len(printouts) == 43
    known = COUNTED_MISSING_YEARS | FEW_MEASURED_PEAKS | NO_MATCHED_COVARIANCE
    errors = []
    for station, (arguments, (*reference, threshold)) in printouts.items():
        fit = bulletin17c(**arguments)
        errors.append(np.abs(flood_and_bounds(fit) / reference - 1))
        assert fit.low_outlier_threshold == threshold, station
        assert errors[-1].max() < known.get(station, 0.06), station
    assert (np.array(errors) < 0.01).sum(axis=0).tolist() == [36, 35, 30]


@pytest.mark.parametrize("station", COUNTED_MISSING_YEARS)
def test_early_versions_counted_missing_years_as_intervals(printouts, station):
    """That is why their skew is nearer the regional one. Later versions drop such years, as oued does."""
    arguments, (flood, *_) = printouts[station]
    fit = bulletin17c(**arguments)
    known = {*arguments["water_years"], *(each.year for each in arguments["floods"])}
    missing = sorted(set(np.arange(min(known), max(known))) - known)
    flows = np.array([[q, q] for q in arguments["peaks"] + [each.lower for each in arguments["floods"]]])
    unknown = np.tile([-np.inf, np.inf], (len(missing), 1))
    regional = arguments["regional_skew"]
    weight = SkewWeight(regional.mse / (regional.mse + fit.station_skew_mse), regional.value)
    moments, _ = fit_moments(np.vstack([np.log10(flows), unknown]).T, weight)
    theirs = 10 ** quantile(moments, np.array([0.01]))[0]
    assert abs(theirs / flood - 1) < abs(fit.quantiles.value[0] / flood - 1) / 4


def test_first_order_errors_keep_the_numbers_of_release_1(printouts):
    arguments, _ = printouts["06328900"]
    fit = bulletin17c(**arguments, errors="first_order")
    assert flood_and_bounds(fit) == pytest.approx([375.7534, 118.5138, 2048.1381])


@given(st.floats(-1.4, 1.4), st.integers(10, 200), st.floats(-3, 0.3))
def test_the_matched_covariance_gives_back_that_of_the_powers(skew, size, threshold):
    slopes = np.array([[1, 0, 0], [0, 1, 0], [3, 1.5 * skew, 1]])
    start = first_order_covariance(skew, np.array([[threshold], [np.inf]]), np.array([size]))
    matched = matched_covariance(slopes @ start @ slopes.T, skew)
    least = linalg.eigvalsh(matched, start)[0]
    assert least > 0
    if least > 1e-6 and not np.allclose(matched, start):
        nodes, weights = quadrature(np.array([0, 1, skew]), matched)
        mean, variance, skews = nodes.T
        powers = [mean, variance + mean**2, skews * variance**1.5 + 3 * mean * variance + mean**3]
        assert np.cov(powers, aweights=weights, ddof=0) == pytest.approx(
            slopes @ start @ slopes.T, rel=1e-4, abs=1e-7
        )
