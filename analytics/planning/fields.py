"""A caller's short lists as tuples, which no index misreads and no later change reaches."""

import numpy as np

from oued.analytics.arrays import floats


def keep_as_tuples(owner: object, *names: str) -> None:
    """For the fields of a frozen dataclass. A lone number becomes a list of one."""
    for name in names:
        values = np.atleast_1d(floats(getattr(owner, name)))
        if values.ndim != 1 or not np.isfinite(values).all():
            raise ValueError(f"{name} is a list of numbers, with none missing")
        object.__setattr__(owner, name, tuple(values.tolist()))
