"""Whose values a table holds, of what, and in which unit: by its columns, the options, or its titles."""

from dataclasses import replace

import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables import titles, words
from oued.warehouse.readers.tables.numbers import is_numeric
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.settings.source import Source
from oued.warehouse.units import unit_name


def station_column(table: Table, source: Source) -> Column | None:
    if source.station_column:
        return table.named(source.station_column, "--station-column")
    for role in words.STATION_ROLES:
        for column in table.columns:
            if column.role == role and _names_stations(table, column):
                return column
    # Whatever its header, a column of text that tells apart the rows of one date names their stations.
    for column in table.columns:
        if column.role is None and not is_numeric(table.sample(column), source):
            pairs = table.rows.select(pl.struct("stamp", column.key).n_unique()).item()
            if pairs == table.rows.height >= 1.5 * table.rows["stamp"].n_unique():
                return column
    return None


def _names_stations(table: Table, column: Column) -> bool:
    """An `id` may number the rows, and a `code` may rate them: stations share dates, or come in blocks."""
    if words.plain(column.header) not in ("id", "code"):
        return table.rows[column.key].count() > 0
    cells = table.rows[column.key]
    if cells.null_count() or (cells.n_unique() == len(cells) > 1):
        return False
    is_in_blocks = cells.rle_id().n_unique() == cells.n_unique() and len(cells[0]) > 2
    return is_in_blocks or table.rows["stamp"].n_unique() < 0.9 * len(cells)


def with_stations(table: Table, station: Column | None, remarks: Remarks) -> pl.DataFrame:
    """The rows that name their station."""
    if station is None:
        return table.rows
    if table.rows.height and table.rows[station.key][0]:
        table = replace(table, rows=table.rows.with_columns(table.filled_down(station, remarks)))
    nameless = table.rows.filter(pl.col(station.key).is_null())
    remarks.reject(nameless, table.row_text, "the row names no station")
    spellings: dict[str, str] = {}
    for name in table.rows[station.key].drop_nulls().unique(maintain_order=True):
        if (other := spellings.setdefault(words.plain(name).strip(". "), name)) != name:
            remarks.note(
                f"'{other}' and '{name}' were read as two stations. If they are one, spell it alike."
            )
    return table.rows.drop_nulls(station.key)


def numeric_columns(table: Table, station: Column | None, source: Source) -> list[Column]:
    return [
        column
        for column in table.columns
        if column.role is None
        and column != station
        and not _numbers_the_rows(table, column)
        and is_numeric(table.sample(column), source)
    ]


def note_unread(
    table: Table, read: list[Column], station: Column | None, source: Source, remarks: Remarks
) -> None:
    """Name every column that holds anything and served for nothing."""
    served = ("variable", "unit", "duration", *(("name", *words.SITE_ROLES) if station else ()))
    labels = []
    for column in table.columns:
        cells = table.rows[column.key]
        if column in (*read, station) or column.role in served or cells.null_count() == len(cells):
            continue
        if column.role == "remark":
            example = cells.drop_nulls()[0][:40]
            remarks.note(f"What '{column.label}' says, such as '{example}', was not applied to the values.")
        elif not source.column and not _numbers_the_rows(table, column):
            labels.append(column.label)
    if labels:
        remarks.note(f"Not read: {listing(labels)}. To read one, give --column and --variable.")


def _numbers_the_rows(table: Table, column: Column) -> bool:
    if words.plain(column.header) not in ("", "n", "no", "n°", "#", "row", "unnamed: 0"):
        return False
    if column != table.columns[0] or len(table.columns) == 1:
        return False
    return bool(
        (table.rows[column.key].cast(pl.Int64, strict=False).diff().slice(1) >= 1).fill_null(False).all()
    )


def lone_station(table: Table, source: Source, remarks: Remarks) -> str:
    """The station of a table that has no column of them."""
    if titled := titles.station_in(table.titles):
        if not source.station:
            remarks.note("The station was read from the titles. To change that, give --station.")
        return titled
    if table.sheet_station:
        remarks.note("Stations were named after their sheets. To read one sheet alone, give --sheet.")
        return table.sheet_station
    if not source.station:
        remarks.note(
            f"The station was named after the file: {table.file_stem}. To change that, give --station."
        )
    return source.station or table.file_stem


def header_station(column: Column) -> str:
    """The header of a wide table's column, without its unit."""
    name, bracket, rest = column.header.replace("[", "(").rpartition("(")
    return name.strip() if bracket and unit_name(rest.strip(")]")) else column.header


def asked_variable(source: Source) -> str | None:
    return source.variable or ("rain" if source.tip else None)


def stated_unit(header: str, variable: str, table: Table, remarks: Remarks) -> str | None:
    """The header's unit or, if it has no brackets and no factor, the titles'."""
    if (unit := words.unit_of(header, variable)) or "(" in header or "[" in header or words.is_scaled(header):
        return unit
    if unit := titles.unit_in(table.titles, variable):
        remarks.note(f"The titles give the unit as {unit}.")
    return unit
