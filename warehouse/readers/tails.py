"""Reading only the lines that were added to a plain table, where reading it whole would give the same."""

import hashlib
import json
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from oued.warehouse.clocks import fixed_offset_min
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.channels import Channel, sums_by_step
from oued.warehouse.readers.content import MAX_FILE_BYTES, Content
from oued.warehouse.readers.missing import missing_codes
from oued.warehouse.readers.plain_rows import PlainRows, RowForm, parse_rows
from oued.warehouse.readers.plain_table import PlainTable, may_set_off_thousands
from oued.warehouse.readers.spacing import is_daily_or_coarser
from oued.warehouse.readers.tallies import DAY_US, MINUTE_US, Tally
from oued.warehouse.settings.source import Source


@dataclass(frozen=True)
class Bookmark:
    """Where a version of a file ends, and how it was understood.

    `tip_size` is one tip in the file's own unit, if its values are depths. The last period of coverage
    is the one that further rows may prolong.
    """

    byte_count: int
    form: RowForm
    variable: str
    step_us: int
    stamps_end: bool
    omits_dry: bool
    tip_size: float | None
    period_count: int
    last_period_us: tuple[int, int]
    tally: Tally

    def to_json(self) -> str:
        return json.dumps(vars(self), default=vars)

    @classmethod
    def from_json(cls, text: str) -> "Bookmark":
        parts = json.loads(text)
        nested = {"form": RowForm(**parts["form"]), "tally": Tally(**parts["tally"])}
        return cls(**parts | nested | {"last_period_us": tuple(parts["last_period_us"])})


@dataclass(frozen=True)
class Tail:
    """As in a `Channel`, but the new readings alone, and the coverage from the last earlier period on."""

    sha256: str
    bookmark: Bookmark
    readings: pl.DataFrame
    coverage: pl.DataFrame


def bookmark_of(content: Content, plain: PlainTable, channel: Channel, source: Source) -> Bookmark | None:
    """For a table that gave this one channel, and had no row set aside."""
    step, timezone = channel.step, source.timezone or plain.track.timezone
    has_summer_time = step.is_subdaily and timezone and fixed_offset_min(timezone) is None
    if not (step.minutes and content.data.endswith(b"\n")) or has_summer_time or source.covers:
        return None
    if source.tip:
        stamps = plain.track.rows["stamp"]
        if source.wet_only is False or not step.is_subdaily or is_daily_or_coarser(stamps):
            return None
    elif source.wet_only:
        return None
    last_start, last_end = channel.coverage.row(-1)
    if any(end > last_start for _, end in source.gaps):
        return None
    are_depths = source.tip and not channel.unit.name.startswith("tips")
    start_us, end_us = np.array([last_start, last_end], "datetime64[us]").view(np.int64).tolist()
    bookmark = Bookmark(
        len(content.data),
        plain.form,
        channel.variable,
        step.minutes * MINUTE_US,
        (source.stamp or plain.track.stamp) == "end",
        channel.omits_dry,
        source.tip / channel.unit.scale if source.tip and are_depths else None,
        channel.coverage.height,
        (start_us, end_us),
        Tally(),
    )
    tally = _tallied(bookmark, plain.rows, _are_codes(plain.rows, bookmark, source), source)
    return replace(bookmark, tally=tally) if tally and _is_even(bookmark, tally.rows, source) else None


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
    is_code = _are_codes(rows, earlier, file.source)
    tally = _tallied(earlier, rows, is_code, file.source)
    # A code that is new is the subject of a new note.
    if tally is None or tally.codes != earlier.tally.codes:
        return None
    later = replace(earlier, byte_count=len(data), tally=tally)
    if file.source.tip:
        return _tail_of_tips(digest.hexdigest(), later, rows, file.source)
    tail = _tail_of_steps(digest.hexdigest(), later, rows, is_code)
    return tail if _is_even(tail.bookmark, tally.rows, file.source) else None


def _are_codes(rows: PlainRows, bookmark: Bookmark, source: Source) -> NDArray[np.bool_]:
    return np.isin(rows.values, missing_codes(bookmark.variable, source))


def _tallied(bookmark: Bookmark, rows: PlainRows, is_code: NDArray[np.bool_], source: Source) -> Tally | None:
    """The tally with these rows, if the verdicts that the bookmark rests on are beyond doubt."""
    tally = (
        bookmark.tally.with_tips(rows) if source.tip else bookmark.tally.with_steps(rows, bookmark.step_us)
    )
    if tally is None:
        return None
    tally, is_rain = tally.with_values(rows, is_code), bookmark.variable == "rain"
    if not source.tip:
        holds = tally.keeps_step(bookmark.step_us) and (not is_rain or tally.lists_dry_steps())
    else:
        if bookmark.tip_size is None:
            holds = tally.whole_values == tally.rows
        else:
            tips = rows.values / bookmark.tip_size
            holds = tally.whole_values < 0.89 * tally.rows and bool(
                (np.abs(tips - tips.round()) < 0.01).all()
            )
        holds &= tally.wet == tally.rows and not tally.codes and bool(source.step or tally.is_to_the_minute())
    return tally if holds and tally.is_plain_record(is_rain) else None


def _is_even(bookmark: Bookmark, row_count: int, source: Source) -> bool:
    """Otherwise `channels_of` notes that the values are unevenly spaced."""
    return bool(source.tip) or bookmark.step_us == DAY_US or bookmark.period_count <= 0.3 * row_count


def _first_line(bookmark: Bookmark, rows: PlainRows) -> int:
    return bookmark.tally.rows - len(rows.values) + 2


def _tail_of_steps(sha256: str, bookmark: Bookmark, rows: PlainRows, is_code: NDArray[np.bool_]) -> Tail:
    measured = np.flatnonzero(~np.isnan(rows.values) & ~is_code)
    starts_us = rows.stamps_us - bookmark.step_us * bookmark.stamps_end
    starts = np.append(bookmark.last_period_us[0], starts_us[measured])
    ends = np.append(bookmark.last_period_us[1], starts_us[measured] + bookmark.step_us)
    is_break = starts[1:] != ends[:-1]
    starts, ends = starts[np.append(True, is_break)], ends[np.append(is_break, True)]
    bookmark = replace(
        bookmark,
        period_count=bookmark.period_count + len(starts) - 1,
        last_period_us=(int(starts[-1]), int(ends[-1])),
    )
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
    if silences_us[0] < 0 or silences_us.max() > source.longest_dry_days * DAY_US:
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
