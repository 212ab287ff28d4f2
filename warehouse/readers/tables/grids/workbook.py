"""From a workbook (xlsx, xls, ods) to a grid for each sheet."""

import io
import re
import zipfile

import fastexcel
import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.files.content import Content, check_unpacked
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.grids.damage import damage_refused
from oued.warehouse.readers.tables.grids.grid import Grid, check_size, trimmed_cells, unmistakable
from oued.warehouse.readers.tables.grids.old_workbook import OldWorkbook

# A sheet is held as the whole rectangle around its cells, however few they are.
MAX_SHEET_CELLS = 5 * 10**7

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]{0,200}?\br="([A-Z]{1,7})([0-9]{1,10})"[^<>/]{0,200}>')
_REPEATS = re.compile(rb'number-(rows|columns)-repeated="([0-9]{1,12})"')


class _Workbook:
    """An xlsx or ods file."""

    def __init__(self, content: Content) -> None:
        _check_sizes(content)
        self._is_ods = content.container == "ods"
        self._book = fastexcel.read_excel(content.data)
        self.sheet_names = self._book.sheet_names

    def sheet(self, name: str) -> tuple[pl.DataFrame, bool]:
        """The cells as text, and whether the sheet is visible."""
        sheet = self._book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        check_size(sheet.height, sheet.width, MAX_SHEET_CELLS)
        texts = sheet.to_polars().cast(pl.String)
        if self._is_ods and texts.height:
            texts = _with_clocks(texts, self._book, name)
        texts.columns = [str(column.absolute_index + 1) for column in sheet.selected_columns]
        return texts, sheet.visible == "visible"


def sheets_of(content: Content, wanted: str | None, remarks: Remarks) -> list[Grid]:
    """The visible sheets that hold anything, or the wanted one."""
    with damage_refused("workbook"):
        book = OldWorkbook(content.data) if content.container == "xls" else _Workbook(content)
        grids = []
        for name in book.sheet_names if wanted is None else [_named(book.sheet_names, wanted)]:
            texts, is_visible = book.sheet(name)
            if wanted is None and not is_visible:
                remarks.note(f"The hidden sheet '{name}' was not read. To read it, give --sheet.")
            elif texts.width and texts.height:
                grids.append(Grid(_cells(texts), sheet=name))
    if not grids:
        raise OuedError("the workbook is empty", "Check the file, and --sheet if you gave it.")
    return grids


def _named(names: list[str], wanted: str) -> str:
    by_position = {str(position): name for position, name in enumerate(names, start=1)}
    by_name = {name.strip().casefold(): name for name in names}
    if name := (by_position | by_name).get(wanted.strip().casefold()):
        return name
    raise OuedError(f"there is no sheet '{wanted}', only {listing(names)}", "Correct --sheet.")


def _with_clocks(texts: pl.DataFrame, book: fastexcel.ExcelReader, name: str) -> pl.DataFrame:
    """OpenDocument's times of day are durations, which do not come as text."""
    durations = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="duration").to_polars()
    seconds = durations.select(pl.all().dt.total_seconds())
    clocks = (
        pl.format(
            "{}:{}:{}",
            pl.col(key) // 3600,
            *((part % 60).cast(pl.String).str.zfill(2) for part in (pl.col(key) // 60, pl.col(key))),
        ).alias(key)
        for key in seconds.columns
    )
    return pl.DataFrame(
        text.fill_null(clock) for text, clock in zip(texts, seconds.select(clocks), strict=True)
    )


def _cells(texts: pl.DataFrame) -> pl.DataFrame:
    # A time of day is stored as a date on the day when the spreadsheet's calendar starts.
    is_clock = pl.all().str.starts_with("1899-12-3").any()
    clock = pl.all().str.replace(r"^1899-12-3. ", "").str.replace(r"^1900-01-01 00:", "24:")
    texts = texts.select(pl.when(is_clock).then(clock).otherwise(pl.all()).name.keep())
    return trimmed_cells(texts.select(unmistakable(pl.all()).str.replace_all(r"\s*[\r\n]\s*", " ")))


def _check_sizes(content: Content) -> None:
    with zipfile.ZipFile(io.BytesIO(content.data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()), "Split it, or save it as CSV.")
        for member in archive.infolist():
            # Reading a member also proves its declared size, by its checksum.
            xml = archive.read(member)
            if member.filename == "content.xml":
                _check_repeats(xml)
            elif b"sheetData" in xml:
                _check_extent(xml)


def _check_extent(xml: bytes) -> None:
    height, last_column = 0, b"A"
    for cell in _FILLED_CELL.finditer(xml):
        column, row = cell.groups()
        height = max(height, int(row))
        if (len(column), column) > (len(last_column), last_column):
            last_column = column
    width = sum(26**power * (letter - ord("@")) for power, letter in enumerate(reversed(last_column)))
    check_size(height, width, MAX_SHEET_CELLS)


def _check_repeats(xml: bytes) -> None:
    """OpenDocument writes a run of equal rows or cells once. Runs after the last value cost nothing."""
    for table in xml.split(b"<table:table ")[1:]:
        rows = table[: table.rfind(b"value-type=") + 1].split(b"<table:table-row")[1:]
        height = width = 0
        for row in rows:
            height += 1 + sum(int(count) - 1 for kind, count in _REPEATS.findall(row) if kind == b"rows")
            filled = row[: row.rfind(b"value-type=") + 1] if row is not rows[-1] else row
            extra = sum(int(count) - 1 for kind, count in _REPEATS.findall(filled) if kind == b"columns")
            width = max(width, filled.count(b"<table:table-cell") + extra)
        check_size(height, width, MAX_SHEET_CELLS)
