"""The stations that a record is compared with, and what they lead one to expect of it.

Monthly anomalies pick a few candidates, so that days are never compared between all pairs and
coordinates may be missing. Daily correlation then picks among those.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oued.quality.rules.arrays import (
    Floats,
    mean_by,
    mean_of,
    sums_between,
    zeroed,
)
from oued.quality.rules.records import FEWEST, Neighbourhood, Record

MOST = 7
FARTHEST_KM = 150
LEAST_CORRELATION = {"rain": 0.5}
LEAST_CORRELATION_OTHERWISE = 0.7
_MOST_ALIKE, _NEAREST = 10, 4
_SHARED_MONTHS, _SHARED_DAYS = 10, 270
_EARTH_RADIUS_KM = 6371


class _Match(NamedTuple):
    """A neighbour's days on the record's own, and the two means over the days that they share."""

    correlation: float
    days: Floats
    mean: float
    own_mean: float


class Neighbours:
    """Finds the neighbourhood of each of one variable's records."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._records = [record for record in records if np.isfinite(record.days).sum() >= _SHARED_DAYS]
        self._place = {record: place for place, record in enumerate(self._records)}
        self._days = [_comparable(record) for record in self._records]
        places = [(record.latitude, record.longitude) for record in self._records]
        self._radians = np.radians(np.array(places, dtype=float).reshape(-1, 2))

    def around(self, record: Record) -> Neighbourhood | None:
        if record not in self._place or len(self._records) <= FEWEST:
            return None
        own = self._days[self._place[record]]
        least = LEAST_CORRELATION.get(record.variable, LEAST_CORRELATION_OTHERWISE)
        found: dict[str, _Match] = {}
        for place in self._candidates(self._place[record]):
            other = self._records[place]
            if other.station_id != record.station_id and other.station_id not in found:
                wide = _window(self._days[place], record.first_day - other.first_day - 1, len(own) + 2)
                if (match := _best_aligned(own, wide)) and match.correlation >= least:
                    found[other.station_id] = match
        best = sorted(found, key=lambda station_id: -found[station_id].correlation)[:MOST]
        if len(best) < FEWEST:
            return None
        levelled = np.empty((len(best), len(own)))
        for row, (_, days, mean, own_mean) in zip(levelled, map(found.__getitem__, best), strict=True):
            if record.variable == "rain":
                np.multiply(days, own_mean / mean, out=row)
            else:
                np.add(days - mean, own_mean, out=row)
        return Neighbourhood(best, own, levelled)

    def _candidates(self, place: int) -> list[int]:
        latitude, longitude = self._radians.T
        here, meridian = self._radians[place]
        cosine = np.sin(here) * np.sin(latitude) + np.cos(here) * np.cos(latitude) * np.cos(
            longitude - meridian
        )
        km = _EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1))
        likeness = self._likeness[place]
        eligible = np.flatnonzero(np.isfinite(likeness) & ~(km > FARTHEST_KM))
        alike = eligible[np.argsort(-likeness[eligible], kind="stable")][:_MOST_ALIKE]
        located = eligible[np.isfinite(km[eligible])]
        nearest = located[np.argsort(km[located], kind="stable")][:_NEAREST]
        return list(dict.fromkeys([*alike.tolist(), *nearest.tolist()]))

    @cached_property
    def _likeness(self) -> Floats:
        """The correlation of monthly anomalies, lowered where a pair shares few months; NaN if too few."""
        spans = [record.months[[0, -1]] for record in self._records]
        first, last = np.min(spans), np.max(spans)
        anomalies = np.empty((len(spans), last - first + 1), np.float32)
        season = np.arange(anomalies.shape[1]) % 12
        for row, record, days in zip(anomalies, self._records, self._days, strict=True):
            unknown, edges, means = np.isnan(days), record.month_edges, np.full(len(row), np.nan)
            means[record.months - first] = mean_of(
                sums_between(zeroed(days, unknown), edges), sums_between(~unknown, edges), at_least=25
            )
            means = np.sqrt(means) if record.variable == "rain" else means
            # A short record would have nothing left once its own seasons were taken out.
            usual = mean_by(season, means, 12, at_least=3)[season]
            row[:] = means - np.where(
                np.isnan(usual), np.nansum(means) / max(np.isfinite(means).sum(), 1), usual
            )
        known = np.isfinite(anomalies).astype(np.float32)
        anomalies = np.nan_to_num(anomalies)
        shared, power = known @ known.T, anomalies**2 @ known.T
        correlation = anomalies @ anomalies.T / np.sqrt(np.maximum(power * power.T, 1e-20))
        np.fill_diagonal(shared, 0)
        overlap = shared / np.maximum(known.sum(axis=1, keepdims=True), 1)
        return np.where(shared >= _SHARED_MONTHS, correlation - 0.3 * (1 - overlap), np.nan)


def _comparable(record: Record) -> Floats:
    if record.variable == "rain":
        return record.days
    # Two harmonics of the year follow the seasons without the steps that monthly means would leave.
    angle = 2 * np.pi / 365.2425 * np.arange(len(record.days))
    sine, cosine = np.sin(angle), np.cos(angle)
    terms = np.array([np.ones_like(angle), sine, cosine, sine * cosine, cosine**2])
    known = np.isfinite(record.days)
    seen = terms[:, known]
    return np.asarray(record.days - np.linalg.lstsq(seen @ seen.T, seen @ record.days[known])[0] @ terms)


def _window(days: Floats, first: int, count: int) -> Floats:
    """`days[first:first + count]`, with NaN beyond either end."""
    window = np.empty(count)
    start, end = (min(max(edge - first, 0), count) for edge in (0, len(days)))
    window[:start] = window[end:] = np.nan
    window[start:end] = days[first + start : first + end]
    return window


def _best_aligned(own: Floats, wide: Floats) -> _Match | None:
    """At the best lag: some services date a morning's reading the day before."""
    gaps = np.isnan(wide)
    unshared = np.isnan(own) | gaps[:-2] | gaps[1:-1] | gaps[2:]
    if (count := len(own) - np.count_nonzero(unshared)) < _SHARED_DAYS:
        return None
    centred, filled = zeroed(own, unshared), zeroed(wide, gaps)
    own_mean = centred.sum() / count
    centred -= own_mean
    centred[unshared] = 0
    products = {lag: centred @ filled[lag : lag + len(own)] for lag in (1, 0, 2)}
    lag = max(products, key=products.__getitem__)
    other = filled[lag : lag + len(own)]
    other[unshared] = 0
    mean = other.sum() / count
    power = (centred @ centred) * (other @ other - count * mean**2)
    if power <= 0:
        return None
    return _Match(products[lag] / np.sqrt(power), wide[lag : lag + len(own)], mean, own_mean)
