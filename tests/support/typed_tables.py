"""Writing small tables in every kind of file, and reading them back as plain Python values."""

import io
import zipfile
from datetime import date, datetime, time
from html import escape

import xlsxwriter

from oued.warehouse.project import SourceFile
from oued.warehouse.readers.reading import read_file
from oued.warehouse.settings.source import Source


def read_path(path, **options):
    return read_file(SourceFile(path.name, path, Source(path=str(path), **options)))


def assert_same(read, other):
    """But for the notes, which say what had to be guessed."""

    def held(read):
        parts = [vars(part) for part in (*read.channels, *read.maxima)]
        parts = [
            {key: value.rows() if hasattr(value, "rows") else value for key, value in part.items()}
            for part in parts
        ]
        return parts, read.stations, read.rejected.rows(), read.layout

    assert held(read) == held(other)


def values_of(read):
    """{(station, variable): {start: value in the file's unit}}. Dry steps finer than a day are left out."""
    values = {}
    for channel in read.channels:
        pairs = channel.readings.select("starts_at", "value").iter_rows()
        values.setdefault((channel.station_id, channel.variable), {}).update(pairs)
    return values


def only_values(read):
    (values,) = values_of(read).values()
    return values


def maxima_of(read):
    """{(station, variable, duration): {year: value in the stored unit}}."""
    maxima = {}
    for part in read.maxima:
        maxima.setdefault((part.station_id, part.variable, part.duration_min), {}).update(
            (row["water_year"] or row["occurred_at"], round(row["value"] * part.scale, 6))
            for row in part.rows.iter_rows(named=True)
        )
    return maxima


def notes_of(read):
    return "\n".join(read.notes)


def text_of(rows, separator=";"):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def xlsx_of(sheets, hidden=()):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        formats = {datetime: "dd/mm/yyyy hh:mm", date: "dd/mm/yyyy", time: "hh:mm"}
        formats = {kind: book.add_format({"num_format": text}) for kind, text in formats.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for at, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(at, column, cell, formats.get(type(cell)))
    return file.getvalue()


def xls_of(sheets):
    import xlwt

    book, file = xlwt.Workbook(), io.BytesIO()
    plain, dated = xlwt.easyxf(), xlwt.easyxf(num_format_str="DD/MM/YYYY hh:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell, dated if isinstance(cell, date | time) else plain)
    book.save(file)
    return file.getvalue()


def ods_of(sheets, row_attributes="", cell_attributes=""):
    def cell_xml(cell):
        if cell is None:
            return "<table:table-cell/>"
        if isinstance(cell, time):
            typed = f'"time" office:time-value="{cell:PT%HH%MM%SS}"'
        elif isinstance(cell, date):
            typed = f'"date" office:date-value="{cell.isoformat()}"'
        else:
            typed = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
        start = f"<table:table-cell {cell_attributes} office:value-type={typed}>"
        return f"{start}<text:p>{escape(str(cell))}</text:p></table:table-cell>"

    # LibreOffice ends each sheet with its million empty rows.
    end = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row></table:table>'
    )
    tables = "".join(
        f'<table:table table:name="{escape(name)}">'
        + "".join(
            f"<table:table-row {row_attributes}>{''.join(map(cell_xml, row or [None]))}</table:table-row>"
            for row in rows
        )
        + end
        for name, rows in sheets.items()
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content>{body}</office:document-content>")
    return file.getvalue()


WORKBOOKS = {"xlsx": xlsx_of, "xls": xls_of, "ods": ods_of}
