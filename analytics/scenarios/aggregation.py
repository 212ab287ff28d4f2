"""One series for a whole river (Rasmussen et al. 1996, section 4.2)."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.planning.cascade.river import GWH_PER_HM3_M, River

Aggregation = Literal["local", "routed", "energy"]


def station_weights(river: River, aggregation: Aggregation, heads_m: Mapping[str, float]) -> Floats:
    """What one hm³ of each station's series adds to the aggregate, which is in hm³, or GWh for `energy`.

    `local` counts each drop once, `routed` at each station that it passes, and `energy` for each
    metre that it falls. Weights may be zero: a total flow that passes a station below is counted there.
    """
    each_alone = np.eye(len(river.stations))
    if bool(heads_m) != (aggregation == "energy"):
        raise ValueError("the energy aggregation needs heads_m, and no other takes them")
    if aggregation == "local":
        return river.local(each_alone).sum(axis=1)
    if aggregation == "routed":
        return river.total(each_alone).sum(axis=1)
    if aggregation != "energy":
        raise ValueError(f"the aggregation is local, routed or energy, not {aggregation!r}")
    heads = np.zeros(len(river.stations))
    for station, head in heads_m.items():
        if not 0 < head < np.inf:
            raise ValueError(f"the head at {station} must be above zero, not {head}")
        heads[river.rank(station)] = head
    return river.total(each_alone) @ heads * GWH_PER_HM3_M
