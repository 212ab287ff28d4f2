"""The compiled loops of a reservoir. Series are months × runs.

A month waits for the one before it, but runs do not wait for each other. So the innermost loops go over the
runs, and each is kept simple enough for the processor to take several runs in one instruction.
"""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.compiling import compiled

# A shortage below this share of the month's demand is rounding.
_ROUNDING = 1e-9


@compiled()
def route(
    inflow: Floats,
    evaporation_m: Floats,
    wanted: Floats,
    floors: Floats,
    capacity: float,
    volumes: Floats,
    areas: Floats,
    storage: Floats,
    supplied: Floats,
    evaporated: Floats,
    spilled: Floats,
) -> None:
    """Fills the last four. `storage` has one more row than the months, and its first row is given."""
    demands, months, runs = wanted.shape
    water, middle, area = np.empty(runs), np.empty(runs), np.empty(runs)
    for month in range(months):
        for run in range(runs):
            middle[run] = water[run] = max(storage[month, run] + inflow[month, run], 0.0)
        # The lake's area is the one half-way to where the month would end without evaporation.
        for demand in range(demands):
            floor = floors[demand]
            for run in range(runs):
                middle[run] -= min(max(middle[run] - floor, 0.0), wanted[demand, month, run])
        for run in range(runs):
            middle[run] = (storage[month, run] + min(middle[run], capacity)) / 2
            area[run] = areas[0]
        for point in range(len(volumes) - 1):
            start, width = volumes[point], volumes[point + 1] - volumes[point]
            if start >= capacity:
                break
            slope = (areas[point + 1] - areas[point]) / width
            for run in range(runs):
                area[run] += slope * min(max(middle[run] - start, 0.0), width)
        for run in range(runs):
            loss = min(evaporation_m[month, run] * area[run], water[run])
            evaporated[month, run] = loss
            water[run] -= loss
        for demand in range(demands):
            floor = floors[demand]
            for run in range(runs):
                given = min(max(water[run] - floor, 0.0), wanted[demand, month, run])
                supplied[demand, month, run] = given
                water[run] -= given
        for run in range(runs):
            kept = min(water[run], capacity)
            spilled[month, run] = water[run] - kept
            storage[month + 1, run] = kept


@compiled(error_model="numpy")
def tally(wanted: Floats, supplied: Floats, totals: Floats) -> None:
    """Fills `totals`, which is zeros, with a row each of: months with a demand, months short, spells, the
    spells' deepest shortages summed, years short, volume wanted, volume lacking, the worst year's shortage.
    """
    months, runs = wanted.shape
    depth, deepest = np.empty(runs), np.zeros(runs)
    asked, lacking = np.zeros(runs), np.zeros(runs)
    for month in range(months):
        for run in range(runs):
            want = wanted[month, run]
            share = (want - supplied[month, run]) / want
            depth[run] = share if share > _ROUNDING else 0.0
            asked[run] += want
            lacking[run] += depth[run] * want
        for run in range(runs):
            totals[0, run] += 1.0 if wanted[month, run] > 0 else 0.0
        for run in range(runs):
            if depth[run] > 0:
                totals[1, run] += 1
                totals[2, run] += deepest[run] == 0
                totals[3, run] += max(depth[run] - deepest[run], 0.0)
                deepest[run] = max(deepest[run], depth[run])
            elif deepest[run] > 0 and wanted[month, run] > 0:
                deepest[run] = 0.0
        if month % 12 == 11:
            for run in range(runs):
                if lacking[run] > 0:
                    totals[4, run] += 1
                    totals[7, run] = max(totals[7, run], lacking[run] / asked[run])
                totals[5, run] += asked[run]
                totals[6, run] += lacking[run]
                asked[run] = lacking[run] = 0.0
