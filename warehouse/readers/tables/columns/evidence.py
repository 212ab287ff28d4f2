"""What a column measures, and in which unit, by what belongs to it: its header, its legend, or a title."""

import re

import polars as pl

from oued.warehouse.errors import MisfitError
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.columns.numbers import is_numeric
from oued.warehouse.readers.tables.headers import legends, titles, words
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
    if all(re.fullmatch(r"(?i)[pq][0-9]?[05]", column.header) for column in columns):
        return False  # percentiles
    return all(words.may_name_a_station(column.header) for column in columns)


def sign_of_other_quantities(table: Table, columns: list[Column], variable: str | None) -> str | None:
    """Gauges of one network share their dry days and the size of their rain. Other quantities do not."""
    if len(columns) >= 20:
        return None
    numbers = table.rows.head(20_000).select(
        pl.col([column.key for column in columns]).str.replace(",", ".").cast(pl.Float64, strict=False)
    )
    return _unlike_gauges(numbers) if variable == "rain" else _unlike_measures(numbers)


def _unlike_measures(numbers: pl.DataFrame) -> str | None:
    cells = [kept for each in numbers if len(kept := each.filter(each > -90)) >= 200]
    has_codes = any(each.n_unique() <= 5 and ((each % 1 == 0) & (each != 0)).all() for each in cells)
    if has_codes and any(each.n_unique() > 50 for each in cells):
        return "hold a few whole numbers alone, as codes do"
    return None


def _unlike_gauges(numbers: pl.DataFrame) -> str | None:
    cells = [kept for each in numbers if len(kept := each.filter(each.is_between(-90, 880))) >= 100]
    dry_shares = [float((each == 0).sum()) / len(each) for each in cells if len(each) >= 200]
    if dry_shares and min(dry_shares) < 0.005 and max(dry_shares) > 0.4:
        return "are often 0 and others never, unlike rain gauges"
    # Snow on the ground stays from one step to the next, and so does a number that names something.
    wet = [(each.diff() == 0).filter(each > 0) for each in cells]
    stays = [float(each.sum()) / len(each) for each in wet if len(each) >= 50]
    if stays and max(stays) > 0.7 and min(stays) < 0.1:
        return "keep their value from step to step and others do not, unlike rain gauges"
    return None
