"""The compiled loops of the fragments: find a donor, and fit its steps to a total and its neighbours."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.compiling import compiled
from oued.analytics.generators.calendar import Integers
from oued.analytics.generators.fine.modes import JOINED, SHIFTED

_JOINING_STEPS = 10
_UNFIT = 1e9
_LARGEST_POWER = 2.0


@compiled()
def split(
    means: Floats,
    roots: Floats,
    powers: Floats,
    highest_end: float,
    lengths: Integers,
    groups: Integers,
    ranks: Integers,
    pool: Floats,
    starts: Integers,
    edges: Integers,
    traits: Floats,
    weights: Floats,
    sharpening: Floats,
    modes: Integers,
    last: Floats,
    values: Floats,
) -> None:
    """Fill one run's `values`. `last` has the step before them, and then their own last step."""
    distances, nearest = np.empty(len(starts)), np.empty(len(starts), np.int64)
    periods, sites = means.shape
    position = 0
    for period in range(periods):
        group, length = groups[period], lengths[period]
        first, count = edges[group], edges[group + 1] - edges[group]
        is_dry = True
        for site in range(sites):
            is_dry = is_dry and means[period, site] == 0 and modes[site] != SHIFTED
        start = starts[first]
        if not is_dry:
            distances[:count] = 0.0
            for site in range(sites):
                after = roots[period + 1, site] if period + 1 < periods else np.nan
                wanted = (roots[period, site], np.cbrt(last[site]), after)
                for trait in range(3):
                    if not np.isnan(wanted[trait]):
                        offered = traits[trait, site, first : first + count]
                        unfit = _UNFIT if trait == 0 and wanted[0] > 0 and modes[site] != SHIFTED else 0.0
                        _add_distances(distances, offered, wanted[trait], weights[group, trait, site], unfit)
            start = starts[first + _nth_nearest(distances[:count], ranks[period], nearest)]
        for site in range(sites):
            children = values[position : position + length, site]
            donor_before = pool[start - 1, site] if start > 0 else np.nan
            shape, mean = pool[start : start + length, site], means[period, site]
            by_shift = modes[site] == SHIFTED or mean < 0
            rescale(children, shape, mean, by_shift, sharpening[group, site], powers[period, site])
            if modes[site] == JOINED and mean > 0:
                mean_after = max(means[period + 1, site], 0.0) if period + 1 < periods else np.inf
                bearable = mean_after * min(length / 2, highest_end)
                before = np.maximum(last[site], 0.0)
                join(children, before, donor_before / shape[0] if shape[0] > 0 else np.nan, bearable)
            last[site] = children[-1]
        position += length


@compiled()
def damp(values: Floats, crest: Floats, damping: Floats, held: Floats) -> None:
    """Hold back part of what is above each site's crest, as a flood plain does, for the steps that follow."""
    for site in range(values.shape[1]):
        for step in range(len(values)):
            flow = total = values[step, site] + held[site]
            if total > crest[site]:
                flow = crest[site] + damping[site] * np.log1p((total - crest[site]) / damping[site])
            values[step, site], held[site] = flow, total - flow


@compiled()
def _add_distances(distances: Floats, offered: Floats, wanted: float, weight: float, if_dry: float) -> None:
    if weight > 0 or if_dry > 0:
        for donor in range(len(offered)):
            distances[donor] += weight * (offered[donor] - wanted) ** 2 + if_dry * (offered[donor] == 0)


@compiled()
def _nth_nearest(distances: Floats, rank: int, nearest: Integers) -> int:
    """A donor that is dry where water is wanted is taken only for want of any other."""
    held, limit = 0, np.inf
    for donor in range(len(distances)):
        if distances[donor] < limit:
            slot = min(held, rank)
            # The margin keeps rounding from settling a tie, which a change of unit would then upset.
            while slot > 0 and distances[nearest[slot - 1]] > distances[donor] + 1e-9:
                nearest[slot] = nearest[slot - 1]
                slot -= 1
            nearest[slot] = donor
            held += 1
            if held > rank:
                limit = distances[nearest[rank]] - 1e-9
    while distances[nearest[rank]] > distances[nearest[0]] + _UNFIT / 2:
        rank -= 1
    return nearest[rank]


@compiled()
def rescale(
    children: Floats, donor: Floats, mean: float, by_shift: bool, sharpening: float, tuning: float
) -> None:
    """Give `children` the donor's shape and that mean. A donor without water spreads it evenly.

    `tuning` multiplies the power. Under 1 it only fills the troughs, and so keeps a dry month's freshets.
    """
    donor_mean = _mean(donor)
    if by_shift or donor_mean == 0:
        for step in range(len(donor)):
            children[step] = donor[step] - donor_mean + mean
        return
    power = min(max((mean / donor_mean) ** sharpening, 1 / _LARGEST_POWER), _LARGEST_POWER) if mean else 1.0
    for step in range(len(donor)):
        share = donor[step] / donor_mean
        bend = power if tuning < 1 and share > 1 else power * tuning
        children[step] = share**bend if donor[step] > 0 and mean > 0 else 0.0
    _scale_to(children, mean)


@compiled()
def join(children: Floats, before: float, donor_fall: float, bearable: float) -> None:
    """Bend the ends and keep the mean: start from `before`, and end no higher than `bearable`.

    `donor_fall` is the donor's step before over its first. Too high a start is scaled down. Too low a
    start has a recession added, since scaling it up would swell any flood that follows.
    """
    length, mean = len(children), _mean(children)
    if children[-1] > bearable:
        cut = 1 - bearable / children[-1]
        for step in range(length):
            children[-1 - step] *= 1 - cut * _fading(step, _JOINING_STEPS)
        _scale_to(children, mean)
    for _ in range(3):
        implied = children[0] * (1.0 if np.isnan(donor_fall) else donor_fall)
        if before > implied:
            added = (before - implied) / max(1.0, 1.0 if np.isnan(donor_fall) else donor_fall)
            span = max(1.0, mean * length / max(added, mean * length / _JOINING_STEPS))
            for step in range(length):
                children[step] += added * _fading(step, span)
        elif before < implied and not np.isnan(donor_fall):
            first, cut = children[0], 1 - before / implied
            for step in range(length):
                children[step] -= cut * _fading(step, _JOINING_STEPS) * min(children[step], first)
        _scale_to(children, mean)


@compiled()
def _fading(step: int, span: float) -> float:
    """From just under 1, so that no step is ever emptied, to 0 at `span`."""
    return max(1 - (step + 0.25) / span, 0.0) ** 2


@compiled()
def _mean(values: Floats) -> float:
    total = 0.0
    for step in range(len(values)):
        total += values[step]
    return total / len(values)


@compiled()
def _scale_to(values: Floats, mean: float) -> None:
    factor = mean / _mean(values) if mean > 0 else 0.0
    for step in range(len(values)):
        values[step] *= factor
