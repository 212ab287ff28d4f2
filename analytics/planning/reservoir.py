"""A reservoir run month by month under the standard operating policy: serve what can be served."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.arrays import Floats, floats
from oued.analytics.planning.conditions import Conditions
from oued.analytics.planning.fields import keep_as_tuples
from oued.analytics.result import Result

# Few enough runs for their months to stay in the processor's cache.
_RUNS_TOGETHER = 64
_HALVINGS = 16
# A loss of storage below this share of the capacity is rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Reservoir:
    """`capacity_hm3` includes `dead_hm3`, which can evaporate but cannot be drawn. `curve` holds rows of
    level (m), area (km²) and volume (hm³). `reserves_hm3` holds, for each demand, the live storage that it
    must leave to the others. `initial_fill` is the share of the live storage at the start.

    Without it each run starts as it ends, and so gets no water for free. The curve is straight between rows.

    capacity_hm3, dead_hm3, reserves_hm3: in hm³.
    curve: rows of level in m, area in km² and volume in hm³.
    initial_fill: a share, from 0 to 1.

    >>> dam = Reservoir(45, dead_hm3=2, curve=[(100, 0, 0), (120, 2, 15), (132, 3, 45)])
    """

    capacity_hm3: float
    _: KW_ONLY
    dead_hm3: float = 0.0
    curve: ArrayLike | None = None
    reserves_hm3: Sequence[float] = ()
    initial_fill: float | None = None

    def __post_init__(self) -> None:
        keep_as_tuples(self, "reserves_hm3")
        if not 0 <= self.dead_hm3 <= self.capacity_hm3 < np.inf:
            raise ValueError(
                f"the dead storage, {self.dead_hm3:g} hm³, must lie from 0 to the capacity, "
                f"{self.capacity_hm3:g} hm³"
            )
        if not all(reserve >= 0 for reserve in self.reserves_hm3):
            raise ValueError("a reserve cannot be negative")
        if self.initial_fill is not None and not 0 <= self.initial_fill <= 1:
            raise ValueError(f"initial_fill is a share from 0 to 1, not {self.initial_fill}")
        if self.curve is not None:
            rows = floats(self.curve).copy()
            _check_curve(rows, self.capacity_hm3)
            object.__setattr__(self, "curve", rows)

    def level_m(self, storage_hm3: ArrayLike) -> Floats:
        """The lake's level at a storage. It is NaN without a curve, or beyond its rows.

        storage_hm3: in hm³, the dead storage included.

        >>> Reservoir(45, curve=[(100, 0, 0), (120, 2, 15), (132, 3, 45)]).level_m([15, 30])
        array([120., 126.])
        """
        levels, _, volumes = _columns(self)
        return np.interp(floats(storage_hm3), volumes, levels, left=np.nan, right=np.nan)


@dataclass(frozen=True, eq=False)
class Operation(Result):
    """Runs × months. `demand_hm3` and `supplied_hm3` have one more axis in front, for the demands.

    The storage is at each month's end, and the evaporation is net of rain. A negative inflow takes no more
    than the reservoir holds. No water moves in a month that is stepped over.
    """

    initial_storage_hm3: Floats
    inflow_hm3: Floats
    evaporation_hm3: Floats
    demand_hm3: Floats
    supplied_hm3: Floats
    spill_hm3: Floats
    storage_hm3: Floats

    @property
    def shortage_hm3(self) -> Floats:
        return self.demand_hm3 - self.supplied_hm3


def operate(reservoir: Reservoir, conditions: Conditions) -> Operation:
    """Run a reservoir: each month takes in its inflow, loses its evaporation, serves the demands, spills.

    reservoir: a `Reservoir`.
    conditions: the inflows, demands and evaporation, as `Conditions`.

    >>> months = np.arange("1991-01", "2021-01", dtype="datetime64[M]")
    >>> town = Conditions(months, np.random.default_rng(1).lognormal(1, 1, 360), [3.5])
    >>> run = operate(Reservoir(20), town)
    >>> float(run.storage_hm3.max())
    20.0
    """
    done = list(in_batches(conditions))
    for batch in done:
        batch.route(reservoir)

    def joined(name: str) -> Floats:
        return np.concatenate([getattr(batch, name).mT for batch in done], axis=-2)

    storage = joined("storage")
    inflow = np.maximum(joined("inflow"), -storage[:, :-1])
    evaporation, wanted, supplied, spill = map(joined, ("evaporated", "wanted", "supplied", "spilled"))
    return Operation(storage[:, 0], inflow, evaporation, wanted, supplied, spill, storage[:, 1:])


def require_some(reservoirs: Sequence[Reservoir]) -> None:
    if isinstance(reservoirs, Reservoir) or not len(reservoirs):
        raise ValueError("the reservoirs are a list: write [reservoir] for one")


class Batch:
    """A few runs, as months × runs, with room for what a reservoir makes of them."""

    def __init__(self, inflow: Floats, evaporation_mm: Floats, wanted: Floats) -> None:
        self.inflow, self.wanted = inflow.T.copy(), wanted.mT.copy()
        self.evaporation_m = evaporation_mm.T.copy() / 1000
        self.has_evaporation = bool(self.evaporation_m.any())
        self.storage = np.empty((len(self.inflow) + 1, len(inflow)))
        self.supplied = np.empty_like(self.wanted)
        self.evaporated, self.spilled = np.empty_like(self.inflow), np.empty_like(self.inflow)

    def route(self, reservoir: Reservoir) -> None:
        from oued.analytics.planning.kernels import route  # numba is slow to import

        if self.has_evaporation and reservoir.curve is None:
            raise ValueError("evaporation needs the lake's area: give the reservoir a curve")
        if len(reservoir.reserves_hm3) not in (0, len(self.wanted)):
            raise ValueError(f"give a reserve for each of the {len(self.wanted)} demands, or for none")
        reserves = reservoir.reserves_hm3 or np.zeros(len(self.wanted))
        capacity, dead, fill = float(reservoir.capacity_hm3), reservoir.dead_hm3, reservoir.initial_fill
        _, areas, volumes = _columns(reservoir)
        given = (self.inflow, self.evaporation_m, self.wanted, dead + floats(reserves))
        made = (self.storage, self.supplied, self.evaporated, self.spilled)

        def end_from(start: ArrayLike) -> Floats:
            self.storage[0] = start
            route(*given, capacity, volumes, areas, *made)
            return self.storage[-1].copy()

        if fill is None:
            _start_as_it_ends(end_from, capacity)
        else:
            end_from(dead + fill * (capacity - dead))


def in_batches(conditions: Conditions, *, as_one_demand: bool = False) -> Iterator[Batch]:
    conditions.require_usable_years()
    inflow, demands, evaporation = conditions.series
    wanted = np.sum(demands, axis=0, keepdims=True) if as_one_demand else np.stack(demands)
    for first in range(0, len(inflow), _RUNS_TOGETHER):
        at = slice(first, first + _RUNS_TOGETHER)
        yield Batch(inflow[at], evaporation[at], wanted[:, at])


def _start_as_it_ends(end_from: Callable[[ArrayLike], Floats], capacity: float) -> None:
    """Runs a batch, last of all from the highest storages to which it comes back.

    Two rounds from full are enough for a lake that spills or empties. One that only sinks is still living
    off its first filling, which would hide a demand that the river cannot meet.
    """
    slack, start = _ROUNDING * capacity, end_from(capacity)
    end = end_from(start)
    if not (is_sinking := end < start - slack).any():
        return
    low, high = np.where(is_sinking, 0, start), np.where(is_sinking, end, start)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        comes_back = end_from(middle) >= middle - slack
        low, high = np.where(comes_back, middle, low), np.where(comes_back, high, middle)
    end_from(np.where(is_sinking, end_from(low), start))


def _columns(reservoir: Reservoir) -> Floats:
    rows = [[np.nan, 0, 0]] if reservoir.curve is None else reservoir.curve
    return floats(rows).T.copy()


def _check_curve(rows: Floats, capacity_hm3: float) -> None:
    if rows.ndim != 2 or rows.shape[1] != 3 or len(rows) < 2 or not np.isfinite(rows).all():
        raise ValueError("a curve has two or more rows of level (m), area (km²) and volume (hm³)")
    rises, widenings, gains = np.diff(rows, axis=0).T
    if (rises <= 0).any() or (gains <= 0).any() or (widenings < 0).any() or (rows[0, 1:] < 0).any():
        raise ValueError("along a curve the level and the volume rise, and the area never falls")
    held = np.trapezoid(rows[:, 1], rows[:, 0])
    if not 1 / 3 < held / gains.sum() < 3:
        raise ValueError(
            f"the curve's levels and areas hold about {held:.3g} hm³, but its volumes span "
            f"{gains.sum():.3g}: each row is level (m), area (km²), volume (hm³)"
        )
    if capacity_hm3 > rows[-1, 2]:
        raise ValueError(f"the curve ends at {rows[-1, 2]:g} hm³, below the capacity of {capacity_hm3:g}")
