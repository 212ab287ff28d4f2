"""Reading only the lines that were added to a plain table.

Its layout holds every verdict on the record, so nothing is judged here. Lines that do not simply go on
from the last one, with values like the earlier ones, are left to the full reader.
"""

import hashlib
import json
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from oued.warehouse.clocks import fixed_offset_min
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.files.content import MAX_FILE_BYTES, Content
from oued.warehouse.readers.records.channels import Channel, sums_by_step
from oued.warehouse.readers.records.missing import missing_codes
from oued.warehouse.readers.shortcuts.plain_rows import PlainRows, RowForm, parse_rows
from oued.warehouse.readers.shortcuts.plain_table import PlainTable, may_set_off_thousands
from oued.warehouse.settings.source import Source
from oued.warehouse.units import NEVER_NEGATIVE

_MINUTE_US = 60_000_000
_DAY_US = 1440 * _MINUTE_US


@dataclass(frozen=True)
class Bookmark:
    """Where a version of a file ends, and how it was understood.

    `tip_size` is one tip in the file's own unit, if the values are tips. `extremes` are those of the values,
    and `codes` those for missing that it has had. The last period of coverage is the one that further rows
    may prolong.
    """

    byte_count: int
    row_count: int
    last_stamp_us: int
    form: RowForm
    variable: str
    step_us: int
    stamps_end: bool
    omits_dry: bool
    tip_size: float | None
    extremes: tuple[float, float]
    codes: tuple[float, ...]
    last_period_us: tuple[int, int]

    def to_json(self) -> str:
        return json.dumps(vars(self), default=vars)

    @classmethod
    def from_json(cls, text: str) -> "Bookmark":
        parts = json.loads(text)
        pairs = {key: tuple(parts[key]) for key in ("extremes", "codes", "last_period_us")}
        return cls(**parts | pairs | {"form": RowForm(**parts["form"])})


@dataclass(frozen=True)
class Tail:
    """As in a `Channel`, but the new readings alone, and the coverage from the last earlier period on."""

    sha256: str
    bookmark: Bookmark
    readings: pl.DataFrame
    coverage: pl.DataFrame


def bookmark_of(content: Content, plain: PlainTable, channel: Channel, source: Source) -> Bookmark | None:
    """For a table that gave this one channel, and had no row set aside. `source` has its whole layout."""
    layout, step, rows = source.layout, channel.step, plain.rows
    has_summer_time = step.is_subdaily and layout.timezone and fixed_offset_min(layout.timezone) is None
    if not (step.minutes and layout.step and content.data.endswith(b"\n")) or has_summer_time:
        return None
    is_wet_only = channel.variable == "rain" and layout.wet_only is not False
    if is_wet_only != bool(source.tip) or (source.tip and not step.is_subdaily) or source.running_total:
        return None
    step_us, spacings_us = step.minutes * _MINUTE_US, np.diff(rows.stamps_us)
    if (spacings_us < 0).any() or not (
        source.tip or (spacings_us.all() and not (rows.stamps_us % step_us).any())
    ):
        return None
    last_start, last_end = channel.coverage.row(-1)
    if source.covers or any(end > last_start for _, end in source.gaps):
        return None
    is_code = np.isin(rows.values, missing_codes(channel.variable, source))
    measured = rows.values[~is_code & ~np.isnan(rows.values)]
    start_us, end_us = np.array([last_start, last_end], "datetime64[us]").view(np.int64).tolist()
    return Bookmark(
        len(content.data),
        len(rows.values),
        int(rows.stamps_us[-1]),
        plain.form,
        channel.variable,
        step_us,
        (source.stamp or plain.track.stamp) == "end",
        channel.omits_dry,
        source.tip and source.tip / channel.unit.scale,
        (float(measured.min()), float(measured.max())),
        tuple(np.unique(rows.values[is_code]).tolist()),
        (start_us, end_us),
    )


def read_tail(file: SourceFile, earlier_sha256: str, earlier: Bookmark) -> Tail | None:
    """None where the file must be read whole."""
    try:
        if not earlier.byte_count < file.path.stat().st_size <= MAX_FILE_BYTES:
            return None
        data = file.path.read_bytes()
    except OSError:
        return None
    digest, added = hashlib.sha256(memoryview(data)[: earlier.byte_count]), data[earlier.byte_count :]
    if digest.hexdigest() != earlier_sha256:
        return None
    digest.update(added)
    added = added.replace(b"\r\n", b"\n")
    if (rows := parse_rows(added, earlier.form)) is None or may_set_off_thousands(added, earlier.form):
        return None
    is_code = np.isin(rows.values, earlier.codes)
    if not _goes_on(earlier, rows, is_code, file.source):
        return None
    row_count = earlier.row_count + len(rows.values)
    later = replace(earlier, byte_count=len(data), row_count=row_count, last_stamp_us=int(rows.stamps_us[-1]))
    if later.tip_size:
        return _tail_of_tips(digest.hexdigest(), later, rows, file.source)
    return _tail_of_steps(digest.hexdigest(), later, rows, is_code)


def _goes_on(bookmark: Bookmark, rows: PlainRows, is_code: NDArray[np.bool_], source: Source) -> bool:
    """A new extreme, or an old one again, may be a code or another unit: only the whole record can tell."""
    spacings_us = np.diff(rows.stamps_us, prepend=bookmark.last_stamp_us)
    (lowest, highest), values = bookmark.extremes, rows.values[~is_code & ~np.isnan(rows.values)]
    if np.isin(values, missing_codes(bookmark.variable, source)).any():
        return False
    if bookmark.tip_size:
        tips = rows.values / bookmark.tip_size
        are_tips = (
            (np.abs(tips - tips.round()) < 1e-9)
            & (tips > 0)
            & (rows.values >= lowest)
            & (rows.values <= highest)
        )
        return bool((spacings_us >= 0).all() and are_tips.all() and not is_code.any())
    are_usual = (values < highest) & ((values > lowest) | (values == 0) & (lowest == 0))
    if bookmark.variable in NEVER_NEGATIVE:
        are_usual &= values >= 0
    return bool((spacings_us == bookmark.step_us).all() and are_usual.all())


def _first_line(bookmark: Bookmark, rows: PlainRows) -> int:
    return bookmark.row_count - len(rows.values) + 2


def _tail_of_steps(sha256: str, bookmark: Bookmark, rows: PlainRows, is_code: NDArray[np.bool_]) -> Tail:
    measured = np.flatnonzero(~np.isnan(rows.values) & ~is_code)
    starts_us = rows.stamps_us - bookmark.step_us * bookmark.stamps_end
    starts = np.append(bookmark.last_period_us[0], starts_us[measured])
    ends = np.append(bookmark.last_period_us[1], starts_us[measured] + bookmark.step_us)
    is_break = starts[1:] != ends[:-1]
    starts, ends = starts[np.append(True, is_break)], ends[np.append(is_break, True)]
    bookmark = replace(bookmark, last_period_us=(int(starts[-1]), int(ends[-1])))
    kept = measured[rows.values[measured] != 0] if bookmark.omits_dry else measured
    lines = _first_line(bookmark, rows) + kept
    return Tail(
        sha256, bookmark, _readings(lines, starts_us[kept], rows.values[kept]), _periods(starts, ends)
    )


def _tail_of_tips(sha256: str, bookmark: Bookmark, rows: PlainRows, source: Source) -> Tail | None:
    start_us, end_us = bookmark.last_period_us
    steps_us = (rows.stamps_us - bookmark.stamps_end) // bookmark.step_us * bookmark.step_us
    firsts, totals = sums_by_step(steps_us, rows.values)
    starts_us = steps_us[firsts]
    ends_us = np.append(end_us, starts_us + bookmark.step_us)
    silences_us = starts_us - ends_us[:-1]
    # A tip in the last step changes its reading, and an outage changes the notes.
    if silences_us[0] < 0 or silences_us.max() > source.longest_dry_days * _DAY_US:
        return None
    bookmark = replace(bookmark, last_period_us=(start_us, int(ends_us[-1])))
    lines = _first_line(bookmark, rows) + firsts
    return Tail(
        sha256, bookmark, _readings(lines, starts_us, totals), _periods(np.array([start_us]), ends_us[-1:])
    )


def _readings(
    lines: NDArray[np.intp], starts_us: NDArray[np.int64], values: NDArray[np.float64]
) -> pl.DataFrame:
    return pl.DataFrame(
        {"line": lines.astype(np.uint32), "starts_at": starts_us.view("M8[us]"), "value": values}
    )


def _periods(starts_us: NDArray[np.int64], ends_us: NDArray[np.int64]) -> pl.DataFrame:
    return pl.DataFrame({"starts_at": starts_us.view("M8[us]"), "ends_at": ends_us.view("M8[us]")})
