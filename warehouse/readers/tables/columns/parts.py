"""Following a table whose roles are all settled: its rows of numbers, series by series."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.records.peak_codes import with_peak_codes
from oued.warehouse.readers.tables.columns import evidence, flag_columns, station_ids
from oued.warehouse.readers.tables.columns.numbers import decimal_mark, read_numbers
from oued.warehouse.readers.tables.headers import legends, words
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.times import durations
from oued.warehouse.settings.layout import Role
from oued.warehouse.settings.source import Source
from oued.warehouse.units import VARIABLES, unit_name


@dataclass(frozen=True)
class Part:
    """`rows` are the table's, with `value` and what its flags add. `role` has what other columns say."""

    station_id: str
    column: Column
    role: Role
    rows: pl.DataFrame


def parts_of(table: Table, source: Source, remarks: Remarks) -> Iterator[Part]:
    """One for each column of values, station, variable, unit and duration."""
    columns = table.all_with("value")
    mark = decimal_mark(table, columns, source, remarks)
    meanings = flag_columns.meanings_of_flags(table, source, remarks)
    table = _with_minutes(table, source, remarks)
    variables = _variables_by_code(table, source, remarks)
    keys = {
        role: column.key
        for role in ("station", "variable", "unit", "duration")
        if (column := table.with_role(role))
    }
    for column in columns:
        assert column.settled
        traces = legends.trace_codes_in(legends.legend_of(table, column) or "")
        remarks.settle(trace=traces)
        rows = flag_columns.without_marks(table.rows, column, meanings)
        if "variable" in keys:
            rows = rows.filter(pl.col(keys["variable"]).is_in(list(variables)))
        kinds = (
            pl.col(keys["variable"]).replace_strict(
                {code: role.variable for code, role in variables.items()}, return_dtype=pl.String
            )
            if "variable" in keys
            else pl.lit(column.settled.variable or "rain")
        )
        values = read_numbers(rows, column, mark, source, remarks, kinds, (*source.layout.trace, *traces))
        rows = rows.with_columns(value=values)
        for part in rows.partition_by(list(keys.values())) if keys else [rows] * bool(rows.height):
            said = {role: part[key][0] for role, key in keys.items()}
            role = column.settled
            if coded := variables.get(said.get("variable", "")):
                stated = evidence.stated_unit(table, column, str(coded.variable), remarks)
                role = replace(coded, unit=coded.unit or role.unit or stated)
            if unit := said.get("unit"):
                role = replace(role, unit=unit_name(unit) or unit, counts_tips=False)
            role = replace(role, duration_min=said.get("duration") or role.duration_min)
            part = _with_notes(
                _best_ranked(part, table), table, column.having(role), meanings, source, remarks
            )
            yield Part(said.get("station") or _station(table, column, source, remarks), column, role, part)


def _station(table: Table, column: Column, source: Source, remarks: Remarks) -> str:
    if source.layout.station_from != "header":
        return station_ids.lone_station(table, source, remarks)
    return station_ids.header_station(column) or column.label


def _with_notes(
    rows: pl.DataFrame,
    table: Table,
    column: Column,
    meanings: dict[str, str],
    source: Source,
    remarks: Remarks,
) -> pl.DataFrame:
    rows = flag_columns.with_flags_applied(rows, table, column, meanings, source, remarks)
    codes = [each for each in flag_columns.notes_on(table, column) if each.role == "peak_code"]
    return with_peak_codes(rows, pl.col(codes[0].key)) if codes else rows


def _best_ranked(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Of the values of one step, that of the highest rank: a checked one over a raw one."""
    if (column := table.with_role("rank")) is None:
        return rows
    rank = (
        pl.when(pl.col("value").is_not_null())
        .then(pl.col(column.key).cast(pl.Float64, strict=False).fill_null(0))
        .otherwise(float("-inf"))
    )
    return rows.filter(rank == rank.max().over("stamp"))


def _with_minutes(table: Table, source: Source, remarks: Remarks) -> Table:
    if (column := table.with_role("duration")) is None:
        return table
    minutes = durations.of_cells(table, column, source, remarks)
    remarks.reject(
        table.rows.filter(minutes.is_null()), table.row_text, "its duration cannot be read", column.label
    )
    return replace(table, rows=table.rows.with_columns(minutes.alias(column.key)).drop_nulls(column.key))


def _variables_by_code(table: Table, source: Source, remarks: Remarks) -> dict[str, Role]:
    """What each code in a column of variables stands for. Rows of other codes are not read."""
    if (column := table.with_role("variable")) is None:
        return {}
    given = dict(source.layout.codes)
    codes = table.rows[column.key].drop_nulls().unique(maintain_order=True).to_list()
    said = {
        code: given.get(code) or given.get("*") or (code if code in VARIABLES else words.variable_of(code))
        for code in codes
    }
    values = table.all_with("value")[0].settled
    # One code throughout sets nothing apart, so the header or the user may say what it is.
    if len(codes) == 1 and not (given or said[codes[0]]) and values and values.variable:
        said[codes[0]] = values.variable
        remarks.settle(codes=said.items())
    unknown = [code for code, meaning in said.items() if meaning is None]
    if len(unknown) == len(codes):
        raise table.error(
            f"'{column.label}' names no variable that is known: {listing(unknown)}",
            f"Say what a code is, as in --code '{unknown[0] if unknown else 1}=rain mm'; or give "
            f"--role '{column.label}=ignored'.",
        )
    if codes and all(meaning in (None, "ignored") for meaning in said.values()):
        raise table.error(
            f"none of {listing(codes)}, under '{column.label}', is read",
            f"To read one, say what it is, as in --code '{codes[0]}=rain mm'.",
        )
    for code in unknown:
        remarks.note(
            f"The rows of '{code}' were not read: it is not one of {listing(VARIABLES)}. To read "
            "them, give --code."
        )
    return {code: Role.parse(meaning) for code, meaning in said.items() if meaning not in (None, "ignored")}
