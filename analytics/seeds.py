"""Random streams that depend on what is drawn, not on the order or the worker that draws it."""

import hashlib
import json
from numbers import Integral

import numpy as np


def stream(seed: int, *identity: str | int) -> np.random.Generator:
    """The generator of one series: `stream(1, "01684", "rain", 60)` always gives the same draws."""
    if not isinstance(seed, Integral):
        raise ValueError(f"the seed is a whole number, not {seed!r}")
    digest = hashlib.sha256(json.dumps([str(part) for part in (seed, *identity)]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "little"))
