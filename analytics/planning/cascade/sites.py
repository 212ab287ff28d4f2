"""What could be built at a station, and at what cost."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
import scipy  # its parts load when first used

from oued.analytics.arrays import Floats, floats
from oued.analytics.planning.fields import keep_as_tuples


@dataclass(frozen=True)
class CascadeSite:
    """A dam, a plant or both, of which either may be left unbuilt.

    A dam's live storage lies within `storage_hm3`, which starts at 0, and a plant's size within
    `capacity_mw`. Their costs are given at those sizes and are straight between them, so the first is the
    cost of building at all. `head_m` is the net head: one value, or one for each of `storage_hm3`.

    station: the one of the river at which it stands.
    storage_hm3: live storages, in hm³.
    dam_cost_millions, plant_cost_millions: in millions of any one currency.
    head_m: in m.
    capacity_mw: sizes of the plant, in MW.
    efficiency: the share of the water's energy that the plant delivers, up to 1.

    >>> dam = CascadeSite("upper", storage_hm3=[0, 40], dam_cost_millions=[3, 19])
    """

    station: str
    _: KW_ONLY
    storage_hm3: Sequence[float] = ()
    dam_cost_millions: Sequence[float] = ()
    head_m: float | Sequence[float] = ()
    capacity_mw: Sequence[float] = ()
    plant_cost_millions: Sequence[float] = ()
    efficiency: float = 0.9

    def __post_init__(self) -> None:
        keep_as_tuples(
            self, "storage_hm3", "dam_cost_millions", "head_m", "capacity_mw", "plant_cost_millions"
        )
        if problem := self._problem():
            raise ValueError(f"at {self.station}, {problem}")

    def _problem(self) -> str | None:
        for size, cost in (("storage_hm3", "dam_cost_millions"), ("capacity_mw", "plant_cost_millions")):
            sizes, costs = (floats(getattr(self, name)) for name in (size, cost))
            if sizes.shape != costs.shape or len(sizes) == 1:
                return f"{size} and {cost} are lists of one length, with at least two values"
            if not (_never_falls(sizes) and np.diff(sizes).all() and _never_falls(costs)):
                return f"{size} must rise and {cost} must not fall, and neither is negative"
        if not len(self.storage_hm3) and not len(self.capacity_mw):
            return "there is nothing to build: give storage_hm3, capacity_mw or both"
        if len(self.storage_hm3) and self.storage_hm3[0]:
            return "storage_hm3 is live storage, and starts at 0"
        heads = np.atleast_1d(floats(self.head_m))
        if bool(len(heads)) != bool(len(self.capacity_mw)):
            return "a plant needs both head_m and capacity_mw"
        if len(heads) > 1 and len(heads) != len(self.storage_hm3):
            return "head_m is one value, or one for each of storage_hm3"
        if not (_never_falls(heads) and heads.all()):
            return "head_m is above zero, and does not fall as the reservoir fills"
        return None if 0 < self.efficiency <= 1 else "the efficiency is above 0 and at most 1"

    @cached_property
    def _head(self) -> "scipy.interpolate.PchipInterpolator":
        """The head at any storage: a smooth curve through the given ones, that never falls."""
        storages = self.storage_hm3 if len(self.storage_hm3) else (0, 1)
        return scipy.interpolate.PchipInterpolator(storages, np.broadcast_to(self.head_m, len(storages)))


def heads(plants: Sequence[CascadeSite], storage_hm3: Floats, derivative: int = 0) -> Floats:
    """The heads, or their slopes, at storages whose last axis is the plants."""
    return np.stack([site._head(storage_hm3[..., at], derivative) for at, site in enumerate(plants)], axis=-1)


def _never_falls(values: Floats) -> bool:
    return bool(np.isfinite(values).all() and (np.diff(values, prepend=0) >= 0).all())
