"""Log-Pearson III flood frequency by the United States' Bulletin 17C (England et al. 2019)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats
from oued.analytics.frequency.cautions import USELESS_BOUND
from oued.analytics.frequency.choices import RETURN_PERIODS, annual_periods
from oued.analytics.frequency.floods import expected_moments, grubbs_beck
from oued.analytics.frequency.floods.expected_moments import SkewWeight
from oued.analytics.frequency.floods.flood_record import Flood, Perception, assemble, gauged_peaks
from oued.analytics.frequency.floods.moment_errors import Sampling, confidence_limits
from oued.analytics.frequency.floods.quantiles import FloodQuantiles, tail_probabilities
from oued.analytics.result import Result

_FEWEST_YEARS = 10
_FEWEST_DISTINCT = 5
_LONG_GAP_YEARS = 10


@dataclass(frozen=True)
class RegionalSkew:
    """The regional skew of the logarithms and its mean square error; an error of 0 imposes it.

    value, mse: without a unit.

    >>> skew = RegionalSkew(-0.5, 0.302)
    """

    value: float
    mse: float

    def __post_init__(self) -> None:
        if not (abs(self.value) <= 3 and 0 <= self.mse < np.inf):
            raise ValueError("a regional skew lies within ±3, and its mean square error is 0 or more")


@dataclass(frozen=True, eq=False)
class Bulletin17C(Result):
    """A log-Pearson III: `mean`, `sd` and `skew` are those of log10 flow. `years` counts censored ones too.

    The `low_outliers` gauged peaks under `low_outlier_threshold`, zeros among them, count only as
    "less than" it.
    """

    quantiles: FloodQuantiles
    mean: float
    sd: float
    skew: float
    station_skew: float
    station_skew_mse: float
    years: int
    low_outliers: int
    low_outlier_threshold: float
    notes: tuple[str, ...]


def bulletin17c(
    peaks: ArrayLike,
    water_years: ArrayLike,
    *,
    floods: Sequence[Flood] = (),
    perceptions: Sequence[Perception] = (),
    regional_skew: RegionalSkew | None = None,
    low_outlier_threshold: float | None = None,
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
    errors: Literal["peakfq", "first_order"] = "peakfq",
) -> Bulletin17C:
    """Floods by the United States' Bulletin 17C, from gauged annual peaks in any unit.

    log10 Q = mean + K(skew, T) sd, by expected moments.

    Absent years and NaN peaks carry no information unless a `Perception` covers them. The multiple
    Grubbs-Beck test sets the low-outlier threshold unless one is given; 0 censors only the zeros.

    `errors` says how the moments' sampling errors are found, for the bounds and the weight of a regional
    skew: as in the USGS program PeakFQ, or to first order, which gives wider bounds on short records.

    peaks: the gauged annual peaks, in any unit of flow, which the results keep.
    water_years: the year of each peak.
    floods: a `Flood` for each historical or inexact peak.
    perceptions: a `Perception` for each span in which floods over a threshold would be known.
    regional_skew: a `RegionalSkew` to weigh the station's skew with.
    low_outlier_threshold: the flow under which peaks are censored.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.
    errors: "peakfq" or "first_order".

    >>> peaks_m3_s = np.random.default_rng(1).lognormal(5, 0.5, 40)
    >>> found = bulletin17c(peaks_m3_s, range(1981, 2021), return_periods=[10, 50, 100])
    >>> found.quantiles.value.round()
    array([264., 374., 424.])
    """
    if errors not in ("peakfq", "first_order"):
        raise ValueError(f"errors is {errors!r}: give 'peakfq' or 'first_order'")
    periods, (tail, _) = annual_periods(return_periods), tail_probabilities(level)
    gauged = gauged_peaks(peaks, water_years)
    measured = np.array(list(gauged.values()))
    _check_enough(measured, sum(not flood.is_historical for flood in floods))
    record = assemble(gauged, floods, perceptions)
    # As in PeakFQ, a year under a gauge's base is tested at that base, unless a smaller peak was measured.
    tested = np.append(measured, record.ceilings_up_to(measured.min()))
    threshold = _threshold(measured, tested, low_outlier_threshold)
    low_outliers = int((record.flows[1] < threshold).sum())
    record = record.censored_below(threshold)
    with np.errstate(divide="ignore"):
        flows = np.log10(record.flows)
        thresholds, counts = np.unique(np.log10(record.thresholds), axis=1, return_counts=True)
    sampling = Sampling(thresholds, counts, low_outliers > 0, is_first_order=errors == "first_order")

    moments, is_raised = expected_moments.fit_moments(flows, SkewWeight())
    station_skew, share, regional_mse = float(moments[2]), 1.0, 0.0
    try:
        with np.errstate(all="ignore"):
            mse = sampling.skew_mse(moments, sampling.covariance(moments))
            if regional_skew is not None:
                share, regional_mse = regional_skew.mse / (regional_skew.mse + mse), regional_skew.mse
                moments, is_raised = expected_moments.fit_moments(
                    flows, SkewWeight(share, regional_skew.value)
                )
            covariance = partial(sampling.weighted_covariance, station_share=share, regional_mse=regional_mse)
            lower, upper = confidence_limits(moments, covariance, 1 / periods, tail)
            logs = np.array(
                [expected_moments.quantile(moments, 1 / periods), *_ordered(periods, lower, upper)]
            )
            value, lower, upper = 10**logs
    except np.linalg.LinAlgError:
        raise ValueError(
            "too few peaks are uncensored to bound the floods: give a regional skew, or lower the "
            "low-outlier threshold"
        ) from None

    notes = _record_notes(gauged, perceptions)
    if is_raised:
        notes.append(
            f"the skew was raised to {moments[2]:.2f}, the lowest the largest flood allows: the law is "
            "bounded not far above that flood, so compare it with another"
        )
    if (upper > USELESS_BOUND * value).any():
        notes.append(
            f"an upper bound is over {USELESS_BOUND} times its estimate: the record says little of rare "
            "floods, so add a regional skew or historical floods"
        )
    if (value < threshold).any():
        notes.append("a quantile lies under the low-outlier threshold, where the law was not fitted")
    return Bulletin17C(
        FloodQuantiles(periods, value, lower, upper, level),
        float(moments[0]),
        float(np.sqrt(moments[1])),
        float(moments[2]),
        station_skew,
        mse,
        int(counts.sum()),
        low_outliers,
        threshold,
        tuple(notes),
    )


def _check_enough(peaks: Floats, intervals: int) -> None:
    zeros, size = int((peaks == 0).sum()), peaks.size + intervals
    if size < _FEWEST_YEARS:
        raise ValueError(
            f"Bulletin 17C needs {_FEWEST_YEARS} gauged peaks and there are {size}: "
            "for a short record use the renewal method"
        )
    if peaks.size < _FEWEST_DISTINCT:
        raise ValueError(f"only {peaks.size} of {size} peaks are exact: it takes {_FEWEST_DISTINCT} at least")
    if zeros > size / 2:
        raise ValueError(f"{zeros} of {size} peaks are zero: fit a law with a mass at zero instead")


def _threshold(peaks: Floats, tested: Floats, given: float | None) -> float:
    if given is None:
        threshold = grubbs_beck.low_outlier_threshold(tested)
    elif 0 <= given < np.inf:
        threshold = max(float(given), float(peaks[peaks > 0].min()) if peaks.min() == 0 else 0.0)
    else:
        raise ValueError(f"the low-outlier threshold is {given:g}: give a flow of 0 or more")
    kept = peaks[peaks >= threshold]
    if np.unique(np.log10(kept).round(6)).size < _FEWEST_DISTINCT:
        raise ValueError(
            f"fewer than {_FEWEST_DISTINCT} different peaks remain once low outliers are set aside: "
            "check the record for repeated values, or lower the low-outlier threshold"
        )
    return threshold


def _ordered(periods: Floats, lower: Floats, upper: Floats) -> Floats:
    """Bounds that never fall as the return period grows, worked outwards from the median flood."""
    order = periods.argsort()
    bounds = np.array([lower, upper])[:, order]
    middle = int(np.abs(1 / periods[order] - 0.5).argmin())
    bounds[:, middle:] = np.maximum.accumulate(bounds[:, middle:], axis=1)
    bounds[:, middle::-1] = np.minimum.accumulate(bounds[:, middle::-1], axis=1)
    return bounds[:, order.argsort()]


def _record_notes(gauged: dict[int, float], perceptions: Sequence[Perception]) -> list[str]:
    """Agencies list historical floods among gauged peaks; taken as gauged, they inflate the quantiles."""
    years, peaks = np.array(list(gauged)), np.array(list(gauged.values()))
    gaps = np.diff(years, prepend=years[0] - _LONG_GAP_YEARS, append=years[-1] + _LONG_GAP_YEARS)
    alone = (np.minimum(gaps[:-1], gaps[1:]) > 1) & (np.maximum(gaps[:-1], gaps[1:]) >= _LONG_GAP_YEARS)
    return [
        f"the large peak of {year} stands apart from the gauged years: if it is known because it was "
        "large, give it as a historical flood with its perception threshold"
        for year in years[alone & (peaks >= np.quantile(peaks, 0.9))]
        if not any(period.first_year <= year <= period.last_year and period.lower for period in perceptions)
    ]
