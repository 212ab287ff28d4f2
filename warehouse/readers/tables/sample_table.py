"""A list of values that is a sample as it stands. It is read as a table of maxima is, but needs no date,
variable or unit."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.checks.repeated_codes import without_repeated_codes
from oued.warehouse.readers.model import Maxima, Remarks
from oued.warehouse.readers.records.missing import blank_missing_codes
from oued.warehouse.readers.tables.columns import evidence, station_ids
from oued.warehouse.readers.tables.columns.flag_columns import with_flag_roles
from oued.warehouse.readers.tables.columns.layout_columns import with_layout_roles
from oued.warehouse.readers.tables.columns.parts import Part, parts_of
from oued.warehouse.readers.tables.columns.settling import chosen_values
from oued.warehouse.readers.tables.headers import legends
from oued.warehouse.readers.tables.table import Table
from oued.warehouse.readers.tables.times import dates
from oued.warehouse.readers.tables.times.years import year_of
from oued.warehouse.readers.tables.value_columns import ValueColumns, open_table, refuse_bad_cells
from oued.warehouse.settings.layout import Layout, Role
from oued.warehouse.settings.source import Source
from oued.warehouse.units import NEVER_NEGATIVE

_VALUE = pl.col("value")
_FEWEST_A_STATION = 2


def read_sample(path: Path, source: Source) -> ValueColumns:
    """Rows of `line`, `station_id` (empty for a lone one), `value`, and any `year` and `date`.

    A cell that is no number is refused. A number that cannot be one of its variable is left out, with a note.
    """
    source, remarks = source.over(Layout()), Remarks()
    try:
        names = [name for name in (source.column, source.station_column) if name]
        table = open_table(path, names, names[bool(source.column) :], source, remarks)
        table = _with_years(with_layout_roles(table, source), source)
        source = source.over(Layout(missing=tuple(legends.missing_codes_in(table.titles))))
        table, is_wide = _settled(table, source, remarks)
        origin = Layout(
            station_from="header" if is_wide else "column" if table.with_role("station") else "file"
        )
        source = source.model_copy(update={"layout": source.layout.under(origin)})
        parts = list(parts_of(station_ids.with_stations(table, source, remarks), source, remarks))
        refuse_bad_cells(remarks)
        parts = [
            part
            for part in parts
            if not table.with_role("variable") or str(part.role.variable) in str(source.variable)
        ]
        if not parts:
            raise OuedError("the file holds no value", "Check the file, and --column and --variable.")
        is_named = is_wide or table.with_role("station") is not None
        rows = pl.concat(_cleaned(part, is_named, source, remarks) for part in parts)
    except OuedError as error:
        error.path = error.path or path
        raise
    for (reason,), aside in remarks.rejected.group_by("reason", maintain_order=True):
        more = f", and {aside.height - 1} more" * (aside.height > 1)
        remarks.note(f"Left out, as {reason}: line {aside['line'][0]}, {aside['text'][0]}{more}.")
    return ValueColumns(rows, [note for note in remarks.notes if note != station_ids.STATION_FROM_FILE])


def _with_years(table: Table, source: Source) -> Table:
    """`stamp` tells the rows of one time from the others, though it may be no date."""
    taken = table.named(source.column, "--column") if source.column else None
    year, date = (column if (column := table.with_role(role)) != taken else None for role in ("year", "date"))
    rows = table.rows.with_columns(year=pl.lit(None, pl.Float64), date=pl.lit(None, pl.Datetime("us")))
    if date:
        rows = rows.with_columns(year=pl.col(date.key).str.extract(r"(\d{4})").cast(pl.Float64))
        with suppress(OuedError):
            days = dates.read_dates(
                rows.select("line", text=date.key),
                source.layout.date_order,
                Remarks(),
                source.layout.date_format,
            )
            rows = rows.with_columns(date=days.rows["stamp"])
    if year:
        labels = {
            text: each.number
            for text in rows[year.key].drop_nulls().unique()
            if (each := year_of(text)) and each.is_span
        }
        first = pl.col(year.key).str.extract(r"(\d+)").cast(pl.Float64)
        rows = rows.with_columns(
            year=pl.col(year.key).replace_strict(labels, default=first, return_dtype=pl.Float64),
            date=pl.lit(None, pl.Datetime("us")),
        )
    count = pl.col("year").fill_null(pl.int_range(pl.len())).clip(0, 200_000).cast(pl.Int64)
    return replace(
        table,
        rows=rows.with_columns(stamp=pl.coalesce("date", (count * 86_400_000_000).cast(pl.Datetime("us")))),
    )


def _settled(table: Table, source: Source, remarks: Remarks) -> tuple[Table, bool]:
    if source.column:
        table = table.with_roles({table.named(source.column, "--column"): "value"})
    table = station_ids.with_station_role(table, source)
    station = table.with_role("station")
    # One value for each station is a sample of stations.
    if (
        station
        and not source.station_column
        and table.rows.height < _FEWEST_A_STATION * table.rows[station.key].n_unique()
    ):
        table = table.with_roles({station: "ignored"})
    table, values, is_wide = chosen_values(table, True, source, remarks)
    if len(values) > 1 and not (is_wide and table.rows["year"].count()):
        raise table.error(
            f"several columns may hold the values: {listing(each.label for each in values)}",
            "Name one with --column.",
        )
    titled = evidence.titled_variable(table)
    table = table.with_roles(
        {
            column: Role(
                "value",
                (column.settled and column.settled.variable)
                or source.variable
                or evidence.named_variable(table, column)
                or titled,
            )
            for column in values
        }
    )
    table = with_flag_roles(table, source)
    variables = table.with_role("variable") if source.variable else None
    others = [
        column
        for column in table.columns
        if not column.settled or column.role in ("unit", "duration", "period")
    ]
    return table.with_roles(
        dict.fromkeys(others, "ignored") | ({variables: "variable"} if variables else {})
    ), is_wide


def _cleaned(part: Part, is_named: bool, source: Source, remarks: Remarks) -> pl.DataFrame:
    """Of an unknown variable, only the codes that no variable can have are taken for missing."""
    variable, rows = part.role.variable, part.rows
    maxima = Maxima(part.station_id, variable or "stage", 0, part.column.label, rows)
    rows = blank_missing_codes(
        without_repeated_codes(maxima, source, remarks).rows, variable or "flow", source, remarks
    )
    if variable in NEVER_NEGATIVE and not source.allow_negative:
        remarks.reject(rows.filter(_VALUE < 0), _VALUE, "it is negative")
        rows = rows.with_columns(pl.when(_VALUE >= 0).then(_VALUE))
    return rows.select(
        "line", "value", "year", "date", station_id=pl.lit(part.station_id if is_named else "")
    )
