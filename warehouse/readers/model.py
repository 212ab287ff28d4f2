"""What a reader gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

import polars as pl

from oued.warehouse.readers.files.content import Content
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import Step

REJECTED = pl.Schema({"line": pl.Int32, "column_name": pl.String, "text": pl.String, "reason": pl.String})
_NONE_REJECTED = pl.DataFrame(schema=REJECTED)
_OPTIONS_OF_ALL = {
    "path",
    "format",
    "station",
    "variable",
    "missing",
    "decimal",
    "encoding",
    "tip",
    "allow_negative",
    "running_total",
    "insist",
    "layout",
}
_OPTIONS_OF_COVERAGE = {"wet_only", "covers", "gaps", "longest_dry_days"}
# The options that a format may settle by itself, or have no use for.
FORMAT_OPTIONS = tuple(sorted(Source.model_fields.keys() - _OPTIONS_OF_ALL - _OPTIONS_OF_COVERAGE))


@dataclass(frozen=True)
class Track:
    """One station's column of values, with what the file says of it. None means "not said".

    `rows` has `line`, `stamp` and `value` (null where missing), in the file's order. A column
    `offset_min` gives the UTC offset of stamps that carry their own. Columns `flag` and `severity`
    (warning or info) give what the agency says against a value, as a sentence; they are null elsewhere.
    In rain finer than a day, a column `run_steps` lets a dry or missing row stand for that many steps.
    """

    station_id: str
    variable: str
    column_name: str
    rows: pl.DataFrame
    unit: str | None = None
    step: Step | None = None
    stamp: Literal["start", "end"] = "start"
    timezone: str | None = None
    wet_only: bool | None = None
    counts_tips: bool = False
    is_unit_settled: bool = False  # `--unit` was held against it already, and does not replace it
    is_from_table: bool = False  # so a layout may give its step
    is_vouched_for: bool = False  # the table is an agency's, whose codes are all declared


@dataclass(frozen=True)
class Threshold:
    """Water years in which any flood above `value` would have left a trace.

    A flood above `upper`, if there is one, could not have been measured.
    """

    first_year: int
    last_year: int
    value: float
    upper: float | None = None


class Mark(StrEnum):
    """Why a peak does not belong to the river's natural, systematic record."""

    DAM_FAILURE = "dam_failure"
    OPPORTUNISTIC = "opportunistic"  # measured by chance, outside any plan of gauging
    REGULATED = "regulated"  # changed by regulation, diversion or urban growth


@dataclass(frozen=True)
class Maxima:
    """One station's ready-made maxima of one duration, or its peaks (duration 0). A year may have several.

    `rows` has `line`, `value`, and `water_year` or `occurred_at` or both. It may have `is_historical`;
    `flag`, what the agency says of a value, as a sentence; `mark`, the text of a `Mark`; and `lower` and
    `upper`, the bounds of a value that is not exact. "Over 60" has `value` and `lower` 60, "under 5" has
    `value` and `upper` 5, and an exact value has neither. `peak_codes.py` makes them from USGS codes.
    """

    station_id: str
    variable: str
    duration_min: int
    column_name: str
    rows: pl.DataFrame
    unit: str | None = None
    thresholds: tuple[Threshold, ...] = ()
    is_fixed_day: bool = False  # from a daily gauge, and so below a sliding 24 hours
    is_from_table: bool = False


@dataclass(frozen=True)
class StationInfo:
    station_id: str
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    area_km2: float | None = None


SITE_RANGES = {
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "elevation_m": (-500, 9000),
    "area_km2": (1e-6, 1e7),
}
FOOT_M = 0.3048
SQUARE_MILE_KM2 = 2.589988110336


@dataclass
class Remarks:
    """What was assumed, and what was set aside, while one file was read.

    `settled` has the keys of the layout that was followed. One on which its tables differ is None.
    """

    notes: list[str] = field(default_factory=list)
    settled: dict[str, object] = field(default_factory=dict)
    _rejected: list[pl.DataFrame] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def settle(self, **keys: object) -> None:
        """None says nothing. Codes add up."""
        for key, value in keys.items():
            earlier = self.settled.get(key, value)
            if key in ("missing", "trace", "flags", "codes"):
                self.settled[key] = tuple(dict.fromkeys([*earlier, *value]))  # type: ignore[misc]
            elif value is not None:
                self.settled[key] = value if earlier == value else None

    def leave_open(self, *keys: str) -> None:
        self.settled.update(dict.fromkeys(keys))

    def reject(self, rows: pl.DataFrame, text: pl.Expr, reason: str, column_name: str | None = None) -> None:
        """Set aside `rows`, which have a `line`."""
        if rows.height:
            found = rows.select("line", column_name=pl.lit(column_name), text=text, reason=pl.lit(reason))
            self._rejected.append(found.cast(REJECTED))

    def add(self, other: "Remarks", member: str) -> None:
        """Take over the remarks on one file of an archive."""
        for text in other.notes:
            self.note(text)
        self.settle(**other.settled)
        self.leave_open(*(key for key, value in other.settled.items() if value is None))
        self._rejected.append(other.rejected.with_columns(reason=pl.lit(f"in {member}: ") + pl.col("reason")))

    @property
    def rejected(self) -> pl.DataFrame:
        if not self._rejected:
            return _NONE_REJECTED
        return pl.concat([_NONE_REJECTED, *self._rejected]).sort("line", maintain_order=True)


@dataclass(frozen=True)
class Found:
    tracks: list[Track] = field(default_factory=list)
    stations: list[StationInfo] = field(default_factory=list)
    maxima: list[Maxima] = field(default_factory=list)

    @property
    def parts(self) -> list[Track | Maxima]:
        return [*self.tracks, *self.maxima]


@dataclass(frozen=True)
class Reader:
    """A file format. `read` reports what it cannot use to the remarks, or raises `OuedError`.

    `options` are those of `FORMAT_OPTIONS` that the format leaves to the user. The others are held
    against what the reader found.
    """

    name: str
    description: str
    recognises: Callable[[Content], bool]
    read: Callable[[Content, Source, Remarks], Found]
    options: tuple[str, ...] = FORMAT_OPTIONS
