"""Settling the role of every column of a table whose rows are dated. What a layout says is not detected."""

from dataclasses import replace

from oued.warehouse.errors import MisfitError, OuedError, listing
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables import dated_rows, maxima_table
from oued.warehouse.readers.tables.columns import evidence, station_ids
from oued.warehouse.readers.tables.columns.flag_columns import with_flag_roles
from oued.warehouse.readers.tables.columns.layout_columns import OTHERS, columns_of, rank_in
from oued.warehouse.readers.tables.columns.numbers import is_numeric
from oued.warehouse.readers.tables.columns.repeated_dates import question_repeated_dates
from oued.warehouse.readers.tables.headers import words
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.settings.layout import SITE_ROLES
from oued.warehouse.settings.source import Source


class NoVariableError(OuedError):
    """An agency's table holds only what oued does not store."""


def settled(
    table: Table, holds_maxima: bool, source: Source, remarks: Remarks, is_declared: bool = False
) -> tuple[Table, Source]:
    """The table, and the source with the origin of its stations' ids."""
    table = station_ids.with_station_role(table, source)
    table, values, is_wide = chosen_values(table, holds_maxima, source, remarks, is_declared)
    if not is_declared:
        for column in table.all_with("value"):
            if source.layout.columns and not is_numeric(table.sample(column), source):
                raise MisfitError(f"its column '{column.label}' holds no numbers", table.header_line)
            evidence.check_against_titles(table, column, source)
    table = table.with_roles(
        {
            column: maxima_table.role_of_values(table, column, source, remarks)
            if holds_maxima
            else dated_rows.role_of_values(table, column, is_wide, source, remarks)
            for column in values
        }
    )
    was_detected = bool(table.unsettled) or bool(table.folded and not source.layout.columns)
    table = _with_other_roles(table, holds_maxima, source)
    may_repeat = holds_maxima or source.tip or source.layout.station_from in ("position", "coordinates")
    if was_detected and values and not (may_repeat or source.insist):
        question_repeated_dates(table)
    origin = station_ids.station_source(table, is_wide, source)
    _note_unread(table, source, remarks, is_declared)
    remarks.settle(
        kind="maxima" if holds_maxima else "record", station_from=origin, columns=columns_of(table, is_wide)
    )
    return table, source.model_copy(
        update={"layout": source.layout.model_copy(update={"station_from": origin})}
    )


def chosen_values(
    table: Table, holds_maxima: bool, source: Source, remarks: Remarks, is_declared: bool = False
) -> tuple[Table, list[Column], bool]:
    """The columns of values, and whether each is named after its station."""
    values, is_wide = table.all_with("value"), source.layout.station_from == "header"
    if source.column and (named := table.named(source.column, "--column")) in values:
        return table.with_roles({each: "ignored" for each in values if each != named}), [named], is_wide
    if is_declared and not source.column:
        return *_one_for_each_variable(table, source), is_wide
    variables = {column.settled.variable for column in values if column.settled}
    is_overruled = source.variable and not (
        variables & {None, source.variable, f"peak_{source.variable}"} or source.roles
    )
    if values and not (source.column or is_overruled):
        if is_wide and OTHERS in dict(source.layout.columns) and not source.station_from:
            _check_stations(table, values)
        return table, values, is_wide
    if source.layout.columns and not (values or source.column):
        if not (source.tip or is_declared):
            raise MisfitError("it has no column of values", table.header_line)
        return table, [], False
    return _detected_values(table, holds_maxima, source, remarks)


def _detected_values(
    table: Table, holds_maxima: bool, source: Source, remarks: Remarks
) -> tuple[Table, list[Column], bool]:
    """Any values that the layout lists were overruled by an option, and are open again."""
    reopened = [
        replace(each, role=None, settled=None) if each.role == "value" else each for each in table.columns
    ]
    table, origin = replace(table, columns=reopened), source.layout.station_from
    if holds_maxima:
        values, may_be_wide = maxima_table.choose_values(table, source, remarks)
    else:
        values, may_be_wide = dated_rows.choose_values(table, source)
    values = [each if each.role in (None, "value") else replace(each, settled=None) for each in values]
    return table, values, origin == "header" or (may_be_wide and not origin)


def _one_for_each_variable(table: Table, source: Source) -> tuple[Table, list[Column]]:
    """Where an agency gives a variable in several ways, the first that its layout lists."""
    if table.folded or table.with_role("variable"):
        return table, table.all_with("value")
    first: dict[str | None, Column] = {}
    for column in sorted(
        table.all_with("value"),
        key=lambda each: (not table.rows[each.key].count(), rank_in(source.layout.columns, each)),
    ):
        first.setdefault(column.settled.variable if column.settled else None, column)
    if not first:
        raise NoVariableError(
            "it holds none of the variables that oued stores",
            "To read a column, give --column and --variable.",
            line=table.header_line,
        )
    table = table.with_roles(
        {each: "ignored" for each in table.all_with("value") if each not in first.values()}
    )
    return table, table.all_with("value")


def _check_stations(table: Table, columns: list[Column]) -> None:
    for column in columns:
        if not words.may_name_a_station(column.header):
            raise MisfitError(f"its column '{column.label}' is no station", table.header_line)


def _with_other_roles(table: Table, holds_maxima: bool, source: Source) -> Table:
    """Once the values are settled: what describes them or their station. All else is ignored."""
    table = with_flag_roles(table, source)
    has_sites = table.with_role("station") or (table.with_role("latitude") and table.with_role("longitude"))
    served = ("variable", "unit", *(SITE_ROLES if has_sites else ()), *["duration"] * holds_maxima)
    roles = {column: role for role in served if (column := table.with_role(role)) and not column.settled}
    return table.with_roles(dict.fromkeys(table.unsettled, "ignored") | roles)


def _note_unread(table: Table, source: Source, remarks: Remarks, is_declared: bool) -> None:
    """Name every column that holds anything and served for nothing; of an agency's, those of rain or flow."""
    read = {column.settled.variable for column in table.all_with("value") if column.settled}
    lacking = set() if table.folded or None in read else {"rain", "flow"} - read
    labels = [
        column.label
        for column in table.all_with("ignored")
        if table.rows[column.key].count()
        and not evidence.numbers_the_rows(table, column)
        and not (table.folded and words.is_summary(column.header))
        and (not is_declared or lacking.intersection(words.variables_in(column.header, shortest=3)))
    ]
    if labels and not source.column:
        remarks.note(
            f"Not read: {listing(labels)}."
            + " To read one, give --column and --variable." * (not table.folded)
        )
