"""What a column measures, and in which unit, by what belongs to it: its header, its legend, or a title."""

import polars as pl

from oued.warehouse.errors import MisfitError, listing
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables import legends, titles, words
from oued.warehouse.readers.tables.numbers import is_numeric
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.settings.source import Source


def asked_variable(source: Source) -> str | None:
    return source.variable or ("rain" if source.tip or source.running_total else None)


def numeric_columns(table: Table, source: Source) -> list[Column]:
    """Those that may hold values."""
    return [
        column
        for column in table.unsettled
        if column.role is None
        and not numbers_the_rows(table, column)
        and is_numeric(table.sample(column), source)
    ]


def numbers_the_rows(table: Table, column: Column) -> bool:
    if words.plain(column.header) not in ("", "n", "no", "n°", "#", "row", "unnamed: 0"):
        return False
    untimed = [each for each in table.columns if each.role not in words.TIME_ROLES]
    if column != untimed[0] or len(untimed) == 1:
        return False
    return bool(
        (table.rows[column.key].cast(pl.Int64, strict=False).diff().slice(1) >= 1).fill_null(False).all()
    )


def named_variable(table: Table, column: Column) -> str | None:
    """A legend overrules the header: KNMI's Q is radiation."""
    if (legend := legends.legend_of(table, column)) is None:
        return words.variable_of(column.header)
    named = set(words.variables_in(legend, shortest=3))
    return named.pop() if len(named) == 1 and not words.names_another_quantity(legend) else None


def titled_variable(table: Table) -> str | None:
    return titles.variable_in(legends.general_titles(table))


def stated_unit(table: Table, column: Column, variable: str, remarks: Remarks) -> str | None:
    """The header's unit or, if it has no brackets and no factor, that of its legend or else of the titles."""
    header = column.header
    if (unit := words.unit_of(header, variable)) or words.counts_tips(header) or _may_hold_a_unit(header):
        return unit
    legend = legends.legend_of(table, column)
    if unit := titles.unit_in([legend] if legend else legends.general_titles(table), variable):
        remarks.note(f"The titles give the unit as {unit}.")
    return unit


def _may_hold_a_unit(header: str) -> bool:
    return "(" in header or "[" in header or words.is_scaled(header)


def check_against_titles(table: Table, column: Column, source: Source) -> None:
    """A header that changes is missed at once. Titles that change must not pass unseen either."""
    role = column.settled
    if not (role and role.variable and role.unit) or source.unit or source.roles:
        return
    if (unit := stated_unit(table, column, role.variable, Remarks())) not in (None, role.unit):
        raise MisfitError(f"it gives '{column.label}' in {unit}, and not in {role.unit}", table.header_line)
    said = named_variable(table, column) or titled_variable(table)
    if said and not source.variable and not words.variable_of(column.header) and said not in role.variable:
        raise MisfitError(f"its titles speak of {said}, and not of {role.variable}", table.header_line)


def may_be_stations(table: Table, columns: list[Column]) -> bool:
    """Whether the headers may name stations. Titles that name one, or a legend, say that they do not."""
    if titles.station_in(table.titles) or any(legends.legend_of(table, column) for column in columns):
        return False
    return all(words.may_name_a_station(column.header) for column in columns)


def check_alike(table: Table, columns: list[Column], variable: str) -> None:
    """Gauges of one network share their dry days and the size of their rain. Other quantities do not."""
    if variable != "rain":
        return
    numbers = table.rows.head(20_000).select(
        pl.col([column.key for column in columns]).str.replace(",", ".").cast(pl.Float64, strict=False)
    )
    cells = [each.filter(each.is_between(-90, 880)) for each in numbers]
    cells = [each for each in cells if len(each) >= 200]
    dry_shares = [float((each == 0).sum()) / len(each) for each in cells]
    if cells and min(dry_shares) < 0.005 and max(dry_shares) > 0.4 and len(columns) < 20:
        raise table.error(
            f"some of {listing(column.label for column in columns)} are often 0 and others never, "
            "unlike rain gauges",
            "Name the column of rain with --column. If each column is a station, give --station-from header.",
        )
