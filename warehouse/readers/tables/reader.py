"""Any table that people type: text, workbook or Parquet, in any of the layouts of this folder."""

from dataclasses import dataclass, field, replace

import polars as pl

from oued.warehouse.errors import MisfitError, OuedError, listing
from oued.warehouse.readers.files.content import HEAD_LINES, Content
from oued.warehouse.readers.model import FORMAT_OPTIONS, Found, Reader, Remarks, StationInfo, Track
from oued.warehouse.readers.tables import dated_rows, maxima_table, station_list
from oued.warehouse.readers.tables.across import blocks, unfolding
from oued.warehouse.readers.tables.across.spread import Spread
from oued.warehouse.readers.tables.columns import station_ids
from oued.warehouse.readers.tables.columns.layout_columns import with_layout_roles
from oued.warehouse.readers.tables.columns.settling import settled
from oued.warehouse.readers.tables.grids.grid import Grid
from oued.warehouse.readers.tables.grids.opening import open_grids
from oued.warehouse.readers.tables.headers import legends, titles
from oued.warehouse.readers.tables.headers.header import find_table
from oued.warehouse.readers.tables.headers.roles import with_true_roles
from oued.warehouse.readers.tables.headers.split_decimals import without_split_decimals
from oued.warehouse.readers.tables.table import Column, NoTableError, Table
from oued.warehouse.readers.tables.times.date_parts import check_century
from oued.warehouse.readers.tables.times.time_roles import with_time_roles
from oued.warehouse.readers.tables.times.timing import Timing, read_timing
from oued.warehouse.readers.tables.times.years import year_of
from oued.warehouse.settings.source import Source


def read_tables(content: Content, source: Source, remarks: Remarks, is_declared: bool = False) -> Found:
    """Follow the source's layout, and detect what it leaves open. `remarks` get the keys that were settled.

    An agency's layout `is_declared`: it lists every column that its files may have.
    """
    grids = open_grids(content, source, remarks)
    if len(grids) > 1:
        grids = _with_tables(grids, content.stem, source, remarks)
    reading = _Reading(content.stem, source, len(grids) > 1 or bool(source.sheet), is_declared)
    for grid in grids:
        own = Remarks(remarks.notes, remarks.settled)
        try:
            reading.add(grid, own)
        except OuedError as error:
            error.cause = f"in sheet '{grid.sheet}', {error.cause}" if grid.sheet else error.cause
            error.remedy += " To read one sheet alone, give --sheet." * (len(grids) > 1)
            raise
        for (column, reason), rows in own.rejected.group_by("column_name", "reason", maintain_order=True):
            place = f"in sheet '{grid.sheet}', " if len(grids) > 1 else ""
            remarks.reject(rows, pl.col("text"), f"{place}{reason}", column)
    return Found(
        _joined([track for part in reading.parts for track in part.tracks], remarks),
        list({station.station_id: station for part in reading.parts for station in part.stations}.values()),
        [maxima for part in reading.parts for maxima in part.maxima],
    )


def _with_tables(grids: list[Grid], file_stem: str, source: Source, remarks: Remarks) -> list[Grid]:
    """The sheets that hold a table, or else the first. A sheet of notes must not rename the station."""
    kept = []
    for grid in grids:
        start = grid.without_empty_rows()
        start = replace(start, cells=start.cells.head(HEAD_LINES))
        try:
            if source.column or not blocks.first_spread(start):
                table = find_table(start, file_stem, source, Remarks())
                if not station_list.fits(table, source):
                    read_timing(with_time_roles(table, source), source, Remarks())
        except NoTableError:
            remarks.note(f"Sheet '{grid.sheet}' holds no table that can be read, and was passed over.")
            continue
        except OuedError:
            pass  # the whole sheet will tell
        kept.append(grid)
    return kept or grids[:1]


@dataclass
class _Reading:
    """What the sheets have given so far. `names_stations` says whether their names may."""

    file_stem: str
    source: Source
    names_stations: bool
    is_declared: bool
    parts: list[Found] = field(default_factory=list)
    last_titles: tuple[str, ...] = ()

    def add(self, grid: Grid, remarks: Remarks) -> None:
        for timing in self._timings(grid, remarks):
            timing = replace(timing, table=self._in_sheet(timing.table, grid.sheet))
            if timing.table.rows.height:
                check_century(timing.table.rows, remarks)
                self.parts.append(self._values(timing, remarks))

    def _timings(self, grid: Grid, remarks: Remarks) -> list[Timing]:
        """The grid's tables, with a row for each date. A list of stations is read on the way."""
        source, layout = self.source, self.source.layout
        is_open = not (layout.columns or layout.kind or source.column)
        header_line, spread = (is_open and blocks.first_spread(grid)) or (None, None)
        table = self._regular_table(grid, header_line, spread, remarks) if spread else None
        if layout.in_blocks or (spread and not table):
            timings = blocks.unfold(grid, self.file_stem, source, remarks)
            if not timings and layout.in_blocks:
                raise MisfitError(f"no header has {layout.across}s across its columns")
            return [replace(each, table=with_layout_roles(each.table, source)) for each in timings]
        if not table:
            table = with_true_roles(find_table(grid, self.file_stem, source, remarks), source)
            table = legends.with_explained_flags(table)
            table = without_split_decimals(table, grid, source, remarks)
            table = with_layout_roles(table, source, may_lack=self.is_declared)
        across = spread.kind if spread else layout.across
        if not across and station_list.fits(table, source):
            self.parts.append(station_list.read(table, source, remarks))
            return []
        table = with_time_roles(table, source)
        if across == "day":
            table = unfolding.without_clock(table)
        if across and not table.with_role("value"):
            table = table.with_roles(dict.fromkeys(unfolding.likely_values(table, source), "value"))
        timing = read_timing(table, source, remarks)
        return [unfolding.unfold(timing, across, source, remarks) if across else timing]

    def _regular_table(
        self, grid: Grid, header_line: int | None, spread: Spread, remarks: Remarks
    ) -> Table | None:
        """None for one that must be walked row by row."""
        source, own = self.source, Remarks()
        placed = source.model_copy(update={"header_line": source.header_line or header_line}).over(
            source.layout
        )
        try:
            table = find_table(grid, self.file_stem, placed, own)
        except OuedError:
            return None
        is_whole = table.header_line == header_line and max(spread.parts) < len(table.columns)
        if not is_whole or own.rejected.height or own.notes or grid.overlong_lines(header_line or 1):
            return None
        if not (source.roles or source.layout.only or unfolding.is_regular(table, spread)):
            return None
        remarks.settle(**own.settled)
        return unfolding.with_spread_roles(with_layout_roles(table, source), spread)

    def _values(self, timing: Timing, remarks: Remarks) -> Found:
        codes = legends.missing_codes_in(
            [*timing.table.titles, *(each.header for each in timing.table.columns)]
        )
        remarks.settle(missing=codes)
        holds_maxima = maxima_table.fits(timing, self.source)
        table, source = settled(timing.table, holds_maxima, self.source, remarks, self.is_declared)
        table = station_ids.with_stations(table, source, remarks)
        found = (maxima_table if holds_maxima else dated_rows).read(
            replace(timing, table=table), source, remarks
        )
        ids = list(dict.fromkeys(part.station_id for part in found.parts))
        return replace(found, stations=_stations(table, ids, source, remarks))

    def _in_sheet(self, table: Table, sheet: str | None) -> Table:
        """A sheet's name is a title too. Of sheets by year, the first alone may have other titles."""
        if sheet is None:
            return table
        is_untitled = not (titles.station_in(table.titles) or titles.variable_in(table.titles))
        if not (year_of(sheet.strip()) and is_untitled and self.last_titles):
            self.last_titles = table.titles
        station = titles.sheet_station(sheet) if self.names_stations else None
        every = (*self.last_titles, *table.titles, sheet.replace(station or "", ""))
        return replace(table, titles=every, sheet_station=station)


def _stations(table: Table, ids: list[str], source: Source, remarks: Remarks) -> list[StationInfo]:
    """What the columns or the titles say of the stations that have values."""
    station = table.with_role("station")
    if not station and len(ids) == 1:
        station = Column("lone", "", "station")
        table = replace(table, rows=table.rows.tail(1).with_columns(lone=pl.lit(ids[0])))
    described = station_list.described_stations(table, station, source, remarks) if station else []
    return described or station_ids.titled_stations(table, ids, source)


def _joined(tracks: list[Track], remarks: Remarks) -> list[Track]:
    """Sheets or blocks that go on with the same series, such as one a year, make one track."""
    groups: dict[tuple[object, ...], list[Track]] = {}
    for track in tracks:
        groups.setdefault((track.station_id, track.variable, track.unit, track.step), []).append(track)
    if joined := dict.fromkeys(group[0].station_id for group in groups.values() if len(group) > 1):
        remarks.note(f"Several sheets or blocks were joined into one record for {listing(joined)}.")
    return [replace(group[0], rows=_in_sequence(group)) for group in groups.values()]


def _in_sequence(tracks: list[Track]) -> pl.DataFrame:
    if len(tracks) == 1:
        return tracks[0].rows
    forwards = [
        track.rows.reverse() if track.rows["stamp"][0] > track.rows["stamp"][-1] else track.rows
        for track in tracks
    ]
    return pl.concat(sorted(forwards, key=lambda rows: rows["stamp"][0]), how="diagonal")


READER = Reader(
    "table",
    "tables in text, workbooks or Parquet: records, maxima, station lists",
    lambda content: True,
    read_tables,
    tuple(option for option in FORMAT_OPTIONS if option != "point"),
)
