"""From a file of any kind to its grids."""

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.grids import parquet, workbook
from oued.warehouse.readers.tables.grids.delimited import split_cells
from oued.warehouse.readers.tables.grids.grid import Grid
from oued.warehouse.settings.source import Source


def open_grids(content: Content, source: Source, remarks: Remarks) -> list[Grid]:
    if content.container in ("xlsx", "xls", "ods"):
        return workbook.sheets_of(content, source.sheet, remarks)
    if source.sheet:
        raise OuedError("this is not a workbook, so it has no sheets", "Leave out --sheet.")
    return [parquet.grid_of(content) if content.container else split_cells(content, source, remarks)]
