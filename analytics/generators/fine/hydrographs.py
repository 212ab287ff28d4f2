"""The daily default for rivers: months from `carryover`, split as `fragments` does, and tuned in a pilot
run until the low flows and the floods are the record's.
"""

from dataclasses import replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.calendar import Calendar
from oued.analytics.generators.fine.donors import Fragments
from oued.analytics.generators.fine.fragments import by_the_day, by_the_hour
from oued.analytics.generators.fine.records import bridged, coarser
from oued.analytics.generators.fine.tails import Tails
from oued.analytics.generators.interface import Generator, Model
from oued.analytics.generators.monthly.carryover import UNCERTAINTY, fit_carryover
from oued.analytics.generators.periods import LOW_FLOW_DAYS, period_maxima, period_means, period_minima
from oued.analytics.generators.record import Record

_FEWEST_WHOLE_YEARS = 5
_PILOT_YEARS, _PILOT_RUNS, _ROUNDS = 25, 60, 3
# The least, then the greatest, for dry months and for wet ones.
_POWERS = (0.1, 0.7), (1.25, 1.6)
# In sds of the annual floods. It brings a flood of 1,000 years near to the Gumbel distribution's.
_DAMPING = 2.5


def _build(record: Record, uncertainty: bool) -> Model:
    if record.step == "hour":
        return by_the_hour(_build(coarser(record), uncertainty), record)
    model = by_the_day(fit_carryover(coarser(record), uncertainty, by_ranks=True), record)
    return _tuned(model, bridged(record))


def _tuned(model: Fragments, record: Record) -> Fragments:
    """Arrays are sites × (low flows, floods). A site that is not tuned wants zero."""
    values, calendar, count = (record.values - model.origins).T[None], record.calendar, len(record.sites)
    extremes = _annual_extremes(values, calendar)[0]
    months = period_means(values, calendar.month_edges).reshape(count, calendar.years, 12)
    wanted, sizes, slopes = np.zeros((count, 2)), np.zeros((count, 2)), np.ones((count, 2))
    crest, damping, tuned = np.full(count, np.inf), np.ones(count), []
    for rank, site in enumerate(record.sites):
        is_whole = np.isfinite(extremes[rank]).all(axis=0)
        years, means = extremes[rank][:, is_whole], months[rank, is_whole]
        if site.variable != "flow" or is_whole.sum() < _FEWEST_WHOLE_YEARS or not np.ptp(years[1]):
            continue
        driest, wettest = np.nanmin(means, axis=1), np.nanmax(means, axis=1)
        wanted[rank], sizes[rank] = years.mean(axis=1), (np.quantile(driest, 0.8), np.median(wettest))
        crest[rank], damping[rank] = np.nanmax(values[0, rank]), _DAMPING * years[1].std(ddof=1)
        # A power multiplies the logarithm of an extreme over its month's mean, which gives the slopes.
        ratios = _log_ratio(wanted[rank], np.array([driest.mean(), wettest.mean()]))
        slopes[rank] = min(ratios[0], -0.2), max(1.2 * ratios[1], 0.4)
        tuned.append(site.station_id)

    tails = Tails(sizes, np.ones((count, 2)), crest, damping)
    pilot = replace(calendar, first_year=1, years=_PILOT_YEARS)
    for _ in range(_ROUNDS if tuned else 0):
        runs = next(
            replace(model, tails=tails).simulate([pilot], np.random.default_rng(0).spawn(_PILOT_RUNS))
        )
        got = np.median(_annual_extremes((runs - model.origins).mT, pilot).mean(axis=-1), axis=0)
        tails = replace(tails, powers=np.clip(tails.powers - _log_ratio(got, wanted) / slopes, *_POWERS))
    remark = model.remark
    if tuned:
        remark += " Their shapes are tuned towards the record's low flows and floods."
    flows = [site.station_id for site in record.sites if site.variable == "flow"]
    if others := [name for name in flows if name not in tuned]:
        remark += f" Too few whole years, or no floods, leave {', '.join(others)} untuned."
    return replace(model, tails=tails, remark=remark)


def _annual_extremes(values: Floats, calendar: Calendar) -> Floats:
    """runs × sites × (the least mean of seven days, the largest day) × years."""
    edges = calendar.month_edges[::12]
    return np.stack([period_minima(values, edges, LOW_FLOW_DAYS), period_maxima(values, edges)], axis=2)


def _log_ratio(first: Floats, second: Floats) -> Floats:
    """Zero where either is."""
    return np.log(np.divide(first, second, out=np.ones_like(first), where=(first > 0) & (second > 0)))


GENERATOR = Generator(
    "hydrographs",
    "The default for flow: months from carryover, split into days that keep the low flows and the floods",
    _build,
    steps=("day", "hour"),
    needs="flow",
    options=(UNCERTAINTY,),
    is_candidate=True,
    for_storage=True,
)
