"""The cells of an Excel 97 workbook. xlrd reads it, since a damaged one makes fastexcel end the process."""

import io
from collections.abc import Iterator

import polars as pl
import xlrd
from xlrd.compdoc import CompDoc, CompDocError


class OldWorkbook:
    def __init__(self, data: bytes) -> None:
        _check_short_streams(data)
        self._book = xlrd.open_workbook(
            file_contents=data, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.sheet_names: list[str] = self._book.sheet_names()

    def sheet(self, name: str) -> tuple[pl.DataFrame, bool]:
        """The cells as text, and whether the sheet is visible."""
        sheet = self._book.sheet_by_name(name)
        keys = [str(position) for position in range(1, sheet.ncols + 1)]
        rows = [[*self._texts(row), *[None] * (len(keys) - len(row))] for row in sheet.get_rows()]
        return pl.DataFrame(rows, dict.fromkeys(keys, pl.String), orient="row"), sheet.visibility == 0

    def _texts(self, row: list[xlrd.sheet.Cell]) -> Iterator[str | None]:
        for cell in row:
            if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 10**6:
                # Under a day, it is a time, whichever year the workbook counts from.
                seconds = round(cell.value * 86400)
                mode = self._book.datemode if cell.value > 1 else 0
                yield f"{xlrd.xldate_as_datetime(seconds / 86400, mode):%Y-%m-%d %H:%M:%S}"
            elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                yield f"{cell.value:.15g}"
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                yield str(bool(cell.value))
            else:
                yield cell.value if cell.ctype == xlrd.XL_CELL_TEXT else None


def _check_short_streams(data: bytes) -> None:
    """xlrd would follow for ever a chain of short sectors that comes back on itself."""
    document = CompDoc(data, logfile=io.StringIO())
    for entry in document.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < document.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while 0 <= sector < len(document.SSAT):
                if sector in seen:
                    raise CompDocError("a chain of sectors is a loop")
                seen.add(sector)
                sector = document.SSAT[sector]
