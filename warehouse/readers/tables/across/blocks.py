"""Tables with time across the columns, as people type them: in blocks, under titles, with merged cells."""

import calendar
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.files.content import HEAD_LINES
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.across.row_labels import find_keys, month_in, small_number, summary_in
from oued.warehouse.readers.tables.across.spread import Spread, spread_of
from oued.warehouse.readers.tables.across.unfolding import VALUES, timing_of_cells
from oued.warehouse.readers.tables.columns.numbers import is_entry, is_number
from oued.warehouse.readers.tables.grids.grid import Grid, Row, as_title
from oued.warehouse.readers.tables.headers import titles
from oued.warehouse.readers.tables.headers.words import (
    STATION_ROLES,
    is_summary,
    role_of,
    variable_of,
)
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.times import dates
from oued.warehouse.readers.tables.times.timing import Timing
from oued.warehouse.readers.tables.times.years import Year, year_of
from oued.warehouse.settings.source import Source
from oued.warehouse.units import VARIABLES

_TEXTS = ("station", "variable", "unit", "date", VALUES.key)
_CELLS = pl.Schema(
    dict.fromkeys(("line", "year", "month", "day", "hour"), pl.Int32()) | dict.fromkeys(_TEXTS, pl.String())
)
_Cell = tuple[int | str | None, ...]


def first_spread(grid: Grid) -> tuple[int, Spread] | None:
    """The first header that spreads time across the columns, and its line."""
    for line, *row in grid.cells.head(HEAD_LINES).iter_rows():
        if _may_be_a_header([text for text in row if text]) and (spread := spread_of(row, line)):
            return line, spread
    return None


def _may_be_a_header(texts: list[str]) -> bool:
    """A quick test, which spares rows of numbers the slow one."""
    names = [text for text in texts if text[0].isalpha()]
    return len(texts) >= 3 and (len(set(names)) >= 3 or any(map(role_of, names)))


def unfold(grid: Grid, file_stem: str, source: Source, remarks: Remarks) -> list[Timing]:
    """A row for each cell. Blocks whose titles name different variables or units make different tables."""
    walk = _Walk(grid, file_stem, source, remarks)
    for line, *row in grid.cells.iter_rows():
        if any(row):
            walk.take(line, row)
    if walk.summaries:
        remarks.note(f"Rows of totals were passed over: {listing(walk.summaries, 6)}.")
    remarks.settle(across=walk.spread and walk.spread.kind, in_blocks=True)
    return [_timed(walk, heading, cells) for heading, cells in walk.cells.items()]


@dataclass
class _Walk:
    """Going down the rows. A title, or a merged cell, holds until the next one."""

    grid: Grid
    file_stem: str
    source: Source
    remarks: Remarks
    cells: dict[tuple[str, ...], list[_Cell]] = field(default_factory=lambda: defaultdict(list))
    spread: Spread | None = None
    header_line: int | None = None
    headers: Row = ()  # until the first row under them has shown what each is for
    width: int = 0
    heading: tuple[str, ...] = ()
    above: list[str] = field(default_factory=list)
    said: dict[str, str] = field(default_factory=dict)
    summaries: dict[str, None] = field(default_factory=dict)
    overlong: set[int] = field(default_factory=set)
    last_day: int = 0

    def take(self, line: int, row: Row) -> None:
        texts = [text for text in row if text]
        text = as_title(row, self.grid.separator)
        if _may_be_a_header(texts) and (spread := spread_of(row, line)):
            self._start_block(spread, line, row)
        elif self.spread is None or texts[0].startswith("#"):
            self.above.append(text)
        elif label := summary_in(self.spread, row):
            self.summaries[label] = None
        elif self._is_title(self.spread, row, text):
            self.above.append(text)
        elif reason := self._take_data(self.spread, line, list(row)):
            self.remarks.reject(pl.DataFrame({"line": [line]}), pl.lit(text), reason)

    def _start_block(self, spread: Spread, line: int, row: Row) -> None:
        if self.grid.separator == " " and 0 in spread.parts:
            # Between blanks, the empty corner of the header is lost.
            spread = Spread(spread.kind, {at + 1: part for at, part in spread.parts.items()}, {})
            row = [None, *row]
        if self.header_line is None and self.source.decimal != ".":
            self.overlong = set(self.grid.overlong_lines(line))
        self.spread, self.header_line = spread, self.header_line or line
        self.headers = row
        self.width = max(at for at, text in enumerate(row, start=1) if text)
        corner = [text for text in row[: min(spread.parts) + 1] if text]
        if spread.kind == "year":
            corner.pop()
        elif spread.first_month > 1 and (year := year_of(titles.year_in(corner[-1:]))):
            corner[-1] = f"{year.number}/{year.number + 1}"  # Sep 1971 starts 1971/72
        self.above += corner

    def _is_title(self, spread: Spread, row: Row, text: str) -> bool:
        if self.grid.separator == " " and not is_number(row[0] or "") and len(text.split()) < self.width - 1:
            return bool(titles.year_in([text]) or titles.station_in([text]) or titles.variable_in([text]))
        if any(is_number(row[at] or "") for at in spread.parts if at < len(row)):
            is_detail = ":" in text and (titles.station_in([text]) or titles.year_in([text]))
            is_pair = sum(cell is not None for cell in row) == 2 and not re.match(r"\d", text)
            return bool(is_detail or (is_pair and (titles.station_in([text]) or titles.year_in([text]))))
        if sum(is_entry(row[at] or "") for at in spread.parts if at < len(row)) >= 3:
            return False
        # A day with no value is data. A year alone heads the days below it, or has no value.
        return not any(small_number(cell or "") for cell in row[: min(spread.parts)])

    def _read_titles(self) -> None:
        above, self.above = self.above, []
        units = [titles.unit_in(above, variable) for variable in VARIABLES]
        if not self.heading or any(units) or titles.variable_in(above):
            same = titles.variable_in(above) in (None, titles.variable_in(self.heading))
            earlier = [titles.unit_in(self.heading, variable) for variable in VARIABLES]
            if not (self.heading and same and (units == earlier or not any(units))):
                self.heading = tuple(above)
        for role, text in (("station", titles.station_in(above)), ("year", titles.year_in(above))):
            if text:
                self.last_day = 0
                self.said[role] = text

    def _take_data(self, spread: Spread, line: int, row: list[str | None]) -> str | None:
        """Add the row's cells, or give the reason why not."""
        if self.above:
            self._read_titles()
        if not find_keys(self.grid, spread, row, line, is_first=not self.cells):
            return "its date cannot be read"
        if not self.cells and not spread.keys.keys() & set(STATION_ROLES):
            for at, text in enumerate(row[: min(spread.parts)]):
                if text and at not in spread.keys.values() and not is_number(text):
                    spread.keys.setdefault(
                        "variable" if variable_of(text) and " " not in text else "station", at
                    )
        own = {role: text for role, at in spread.keys.items() if (text := row[at])}
        day, month = small_number(own.get("day", "")), month_in(own.get("month", ""))
        if ("day" in spread.keys and not day) or ("month" in spread.keys and not month):
            return "its date cannot be read"
        is_unlabelled = spread.keys.keys() == {"day"}
        if is_unlabelled and day == 1 and self.last_day > 1:
            raise OuedError(
                "the days start again, and no year is given for them",
                "Write the year above each block, or in a column.",
                line=line,
            )
        self.last_day = day or 0
        if station := own.get("station") or own.get("code") or own.get("name"):
            own["station"] = station
        self.said |= own
        year = None
        if spread.kind != "year" and "date" not in spread.keys:
            is_inherited = "year" not in own and spread.kind == "month" and not day
            if is_inherited or (year := self._year(line)) is None:
                return "its year cannot be read"
        if self.headers:
            self._note_unread(spread, row)
        cells = self._aligned(spread, row, year, day)
        if cells is None or line in self.overlong:
            return "the row has not as many cells as the header"
        texts = [self.said.get(role) for role in _TEXTS[:3]] + [own.get("date")]
        for part, text in cells:
            when = {"year": None, "month": month, "day": day, "hour": None}
            when[spread.kind] = part
            if year:
                when["year"] = self._calendar_year(year, when["month"] or 1, spread, line)
            self.cells[self.heading].append((line, *when.values(), *texts, text))
        return None

    def _note_unread(self, spread: Spread, row: Row) -> None:
        headers, self.headers = self.headers, ()
        used = {*spread.parts, *spread.keys.values()}
        unread = [
            header
            for at, (header, cell) in enumerate(zip(headers, row, strict=False))
            if header and cell and at not in used and not (is_summary(header) or role_of(header))
        ]
        if unread:
            self.remarks.note(f"Not read: {listing(unread)}.")

    def _year(self, line: int) -> Year | None:
        if "year" not in self.said:
            names = [self.file_stem.replace("_", " "), (self.grid.sheet or "").replace("_", " ")]
            if not (named := titles.year_in(names)):
                raise OuedError(
                    "nothing says which year this is",
                    "Write it above the table, in a column named year, or as the sheet's name.",
                    line=line,
                )
            self.remarks.note("The year was taken from the name of the sheet, or else of the file.")
            self.said["year"] = named
        return year_of(self.said["year"], self.remarks)

    def _calendar_year(self, year: Year, month: int, spread: Spread, line: int) -> int:
        first_month = spread.first_month
        if first_month == 1:
            if year.is_span:
                raise OuedError(
                    f"'{self.said['year']}' spans two years, but the months do not run on through January",
                    "Give each row its calendar year, or put the months across in the water year's order.",
                    line=line,
                )
            return year.number
        if not year.is_span and not self.source.year_named_by:
            name = calendar.month_name[first_month]
            self.remarks.note(
                f"The months start in {name}, and each year was taken to be named by its end: 1972 starts in "
                f"{name} 1971. If it starts in {name} 1972, give --year-named-by start."
            )
        last = year.number + (not year.is_span and self.source.year_named_by == "start")
        return last - (month >= first_month)

    def _aligned(
        self, spread: Spread, row: Row, year: Year | None, day: int | None
    ) -> list[tuple[int, str | None]] | None:
        """Each part with its cell. Between blanks an empty cell shifts the others, so they must add up."""
        filled = max(at for at, text in enumerate(row, start=1) if text)
        if filled > self.width and self.grid.separator == ",":
            return None
        if filled > self.width:
            self.remarks.note("Cells to the right of the last header were not read.")
        if self.grid.separator != " " or filled >= self.width:
            return [(part, row[at] if at < len(row) else None) for at, part in spread.parts.items()]
        texts = row[min(spread.parts) : filled]
        parts = list(spread.parts.values())
        if spread.kind == "month" and year and day:
            lengths = [
                calendar.monthrange(self._calendar_year(year, part, spread, 0), part)[1] for part in parts
            ]
            parts = [part for part, length in zip(parts, lengths, strict=True) if day <= length]
        elif spread.kind == "day" and len(texts) >= 28 and year:
            parts = parts[: calendar.monthrange(year.number, month_in(self.said["month"]) or 1)[1]]
        else:
            return list(zip(parts, [None] * len(parts), strict=True)) if not texts else None
        return list(zip(parts, texts, strict=True)) if len(parts) == len(texts) else None


def _timed(walk: _Walk, heading: tuple[str, ...], cells: list[_Cell]) -> Timing:
    rows = pl.DataFrame(cells, _CELLS, orient="row")
    if rows["date"].count():
        order = walk.source.layout.date_order
        given = dates.read_dates(rows.select("line", text="date"), order, walk.remarks).rows["stamp"]
        rows = rows.with_columns(year=given.dt.year(), month=given.dt.month())
        rows = rows.with_columns(day=given.dt.day()) if rows["hour"].count() else rows
    columns = [Column(role, role, None).having(role) for role in _TEXTS[:3] if rows[role].count()]
    table = Table([*columns, VALUES], rows, walk.header_line, walk.grid.separator, walk.file_stem, heading)
    return timing_of_cells(replace(table, folded={VALUES.key: []}), walk.source, walk.remarks)
