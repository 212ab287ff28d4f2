"""Any table that people type: text, workbook or Parquet, in any of the layouts of this folder."""

from dataclasses import dataclass, field, replace

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.content import HEAD_LINES, Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.readers.tables import crosstab, dated_rows, maxima_table, station_list, titles
from oued.warehouse.readers.tables.date_parts import check_century
from oued.warehouse.readers.tables.grid import Grid
from oued.warehouse.readers.tables.header import find_table
from oued.warehouse.readers.tables.opening import open_grids
from oued.warehouse.readers.tables.roles import with_true_roles
from oued.warehouse.readers.tables.split_decimals import without_split_decimals
from oued.warehouse.readers.tables.table import NoTableError, Table
from oued.warehouse.readers.tables.timing import read_timing
from oued.warehouse.readers.tables.years import year_of
from oued.warehouse.settings.source import Source


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    grids = open_grids(content, source.sheet, remarks)
    if len(grids) > 1:
        grids = _with_tables(grids, content.stem, source, remarks)
    reading = _Reading(content.stem, source, names_stations=len(grids) > 1 or bool(source.sheet))
    for grid in grids:
        own = Remarks(remarks.notes)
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
            if source.column or not crosstab.fits(start):
                table = find_table(start, file_stem, Remarks())
                if not station_list.fits(table):
                    read_timing(table, source, Remarks())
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
    parts: list[Found] = field(default_factory=list)
    last_titles: tuple[str, ...] = ()

    def add(self, grid: Grid, remarks: Remarks) -> None:
        if not self.source.column and crosstab.fits(grid):
            timings = crosstab.unfold(grid, self.file_stem, self.source, remarks)
        else:
            table = with_true_roles(find_table(grid, self.file_stem, remarks), self.source)
            table = without_split_decimals(table, grid, self.source, remarks)
            if station_list.fits(table):
                self.parts.append(station_list.read(table, self.source, remarks))
                return
            timings = [read_timing(table, self.source, remarks)]
        for timing in timings:
            timing = replace(timing, table=self._in_sheet(timing.table, grid.sheet))
            if timing.table.rows.height:
                check_century(timing.table.rows, remarks)
                layout = maxima_table if maxima_table.fits(timing, self.source) else dated_rows
                self.parts.append(layout.read(timing, self.source, remarks))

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
    _read,
)
