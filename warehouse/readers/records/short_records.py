"""A gauge with a few rows does not show its step. It takes that of the tables that are laid out like it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Track
from oued.warehouse.readers.records.spacing import length_min
from oued.warehouse.settings.layout import Layout
from oued.warehouse.steps import DAY_MIN, Step, parse_step


class UntoldStepError(OuedError):
    """There are too few rows to tell it."""


class Fellows:
    """The steps that tables have, by their columns."""

    def __init__(self, layouts: Iterable[Layout | None] = ()) -> None:
        self._steps: dict[object, Counter[str]] = defaultdict(Counter)
        for layout in layouts:
            self.add(layout)

    def add(self, layout: Layout | None) -> None:
        if layout and layout.step and layout.columns:
            self._steps[layout.columns][layout.step] += 1

    def step_for(self, columns: object) -> Step | None:
        steps = self._steps.get(columns)
        return parse_step(steps.most_common(1)[0][0]) if steps else None


def hides_its_step(track: Track) -> bool:
    """Two rows a day apart or less show it well enough, and so do three that are evenly spaced."""
    if track.step or track.rows.height > 50:
        return False
    spacings = track.rows["stamp"].unique().sort().diff().drop_nulls().dt.total_minutes().to_list()
    if len(spacings) == 2:
        return min(spacings) > DAY_MIN and max(spacings) > 1.15 * min(spacings)
    return len(spacings) < 2 and all(spacing > DAY_MIN for spacing in spacings)


def with_step(track: Track, step: Step | None) -> Track:
    """Unless its rows are closer together than that."""
    if step is None:
        return track
    spacings_min = track.rows.select(pl.col("stamp").unique().sort().diff().dt.total_minutes()).to_series()
    return track if (spacings_min < 0.8 * length_min(step)).any() else replace(track, step=step)
