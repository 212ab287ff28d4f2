"""The usual layout, a row per date: one series, a column per variable or per station, or a long list."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.model import Found, Remarks, Track
from oued.warehouse.readers.spacing import split_by_step
from oued.warehouse.readers.tables import rain_habits, subjects, titles, words
from oued.warehouse.readers.tables.numbers import decimal_mark, read_numbers
from oued.warehouse.readers.tables.station_list import described_stations
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.timing import Timing
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import Step
from oued.warehouse.units import VARIABLES, unit_name


@dataclass(frozen=True)
class _Choice:
    """The columns of values to read. In a wide table, each is named after its station."""

    columns: list[Column]
    is_wide: bool = False


def read(timing: Timing, source: Source, remarks: Remarks) -> Found:
    table = timing.table
    station = subjects.station_column(table, source)
    numeric = subjects.numeric_columns(table, station, source)
    rows = subjects.with_stations(table, station, remarks)
    if not source.column and _is_a_row_per_tip(table, numeric, station, source):
        remarks.note("Each row was read as one tip.")
        return Found(
            list(_tracks(rows.with_columns(value=1.0), None, False, station, timing, source, remarks))
        )
    choice = _choose(table, numeric, station is not None, source)
    subjects.note_unread(table, choice.columns, station, source, remarks)
    mark = decimal_mark(table, choice.columns, source)
    tracks: list[Track] = []
    for column in choice.columns:
        is_rain = _is_rain(table, _variable_of(column.header, choice.is_wide, table, source))
        values = read_numbers(rows, column, mark, source, remarks, traces_are_dry=is_rain)
        tracks += _tracks(
            rows.with_columns(value=values), column, choice.is_wide, station, timing, source, remarks
        )
    tracks = [
        rain_habits.allowed_for(track, table.header_line, source, remarks)
        if track.variable == "rain"
        else track
        for track in tracks
    ]
    return Found(tracks, described_stations(table, station, source, remarks) if station else [])


def _is_a_row_per_tip(table: Table, numeric: list[Column], station: Column | None, source: Source) -> bool:
    """Stamps alone or, with a bucket's size, stamps beside text or a count that goes up by one."""
    filled = [column for column in numeric if table.rows[column.key].count()]
    if not source.tip:
        return not any(column.role is None and column != station for column in table.columns)
    if len(filled) == 1 and table.rows.height > 5:
        counts = table.rows[filled[0].key].cast(pl.Float64, strict=False)
        is_a_counter = (counts.diff() == 1).sum() == len(counts) - 1
        return is_a_counter and (len(counts) >= 20 or counts[0] > 100)
    return not numeric


def _is_rain(table: Table, variable: str | None) -> pl.Expr:
    """Row by row, since a column of values may hold several variables."""
    if (column := table.with_role("variable")) is None:
        return pl.lit(variable in (None, "rain"))
    names = table.rows[column.key].drop_nulls().unique()
    return (
        pl.col(column.key)
        .is_in([name for name in names if words.variable_of(name) == "rain"])
        .fill_null(False)
    )


def _variable_of(header: str, is_wide: bool, table: Table, source: Source) -> str | None:
    named, titled = words.variable_of(header), titles.variable_in(table.titles)
    return subjects.asked_variable(source) or ((titled or named) if is_wide else (named or titled))


def _choose(table: Table, numeric: list[Column], is_long: bool, source: Source) -> _Choice:
    numeric = [column for column in numeric if not words.is_aside(column.header)] or numeric
    numeric = [column for column in numeric if column.header or table.rows[column.key].count()] or numeric
    named = {column: variable for column in numeric if (variable := words.variable_of(column.header))}
    wanted = subjects.asked_variable(source)
    if wanted and len(numeric) > 2 and all(_may_be_a_place(*pair, wanted) for pair in named.items()):
        named = {}
    if source.column:
        column = table.named(source.column, "--column")
        return _Choice([column], is_wide=len(numeric) > 1 and not (named or is_long or source.station))
    if not numeric:
        raise table.error(
            "no column holds numbers",
            "Move any units to the header, or name the column of values with --column.",
        )
    if len(numeric) == 1:
        return _Choice(numeric)
    labels = listing(column.label for column in numeric)
    if len(plain := [column for column in numeric if words.is_value_word(column.header)]) == 1:
        return _Choice(plain)
    matching = _by_unit({column: name for column, name in named.items() if wanted in (None, name)}, source)
    if matching and len({named[column] for column in matching}) == len(matching):
        return _Choice(matching)
    wanted = wanted or titles.variable_in(table.titles)
    if not wanted and not matching:
        raise table.error(f"nothing says what {labels} measure", "Give it, as in --variable rain.")
    stations = [subjects.header_station(column) for column in numeric]
    units = {words.unit_of(column.header, wanted or named[matching[0]]) for column in numeric}
    # Beside `Batna (mm)`, a bare header may be another quantity, unless the user gives one unit for all.
    are_alike = len(units) == 1 or None not in units or (source.unit and not named)
    is_one_quantity = are_alike and len(matching) == len(named) and len(set(named.values())) <= 1
    if is_long or not is_one_quantity or (source.station and source.station not in stations):
        raise table.error(f"several columns may hold the values: {labels}", "Name one with --column.")
    if "" in stations or len(set(stations)) < len(stations):
        raise table.error(
            f"the columns are not named after distinct stations: {labels}",
            "Give each a header of its own, or name one with --column.",
        )
    return _Choice(numeric, is_wide=True)


def _by_unit(named: dict[Column, str], source: Source) -> list[Column]:
    """Of one flow given in l/s and in mm, the column in the unit asked for, or else the rate."""
    units = {column: words.unit_of(column.header, variable) for column, variable in named.items()}
    asked = [column for column in named if source.unit and units[column] == unit_name(source.unit)]
    if len(asked) == 1 and source.variable and all(units.values()):
        return asked
    flows = [column for column in named if named[column] == "flow"]
    depths = [column for column in flows if units[column] in ("mm", "mm/day")]
    return [column for column in named if column not in depths or len(flows) - len(depths) != 1]


def _may_be_a_place(column: Column, variable: str, wanted: str) -> bool:
    """Cote Rouge, among rain gauges, is not a stage."""
    return variable != wanted and " " in column.header and not words.unit_of(column.header, variable)


def _tracks(
    rows: pl.DataFrame,
    column: Column | None,
    is_wide: bool,
    station: Column | None,
    timing: Timing,
    source: Source,
    remarks: Remarks,
) -> Iterator[Track]:
    """One track per station, variable and unit in a column. With no column, each row is one tip."""
    table = timing.table
    header = column.header if column else "tips"
    keys = {"station": station, "variable": table.with_role("variable"), "unit": table.with_role("unit")}
    split_by = {role: key.key for role, key in keys.items() if key}
    kept = ["line", "stamp", "value", *(["offset_min"] if "offset_min" in rows.columns else [])]
    for part in rows.partition_by(list(split_by.values())) if split_by else [rows] * bool(rows.height):
        said = {role: part[key][0] or "" for role, key in split_by.items()}
        variable = _variable_in(said, header, is_wide, table, source, remarks)
        if variable is None:
            continue
        station_id = said.get("station") or (
            subjects.header_station(column)
            if column and is_wide
            else subjects.lone_station(table, source, remarks)
        )
        if unit := said.get("unit"):
            unit = unit_name(unit) or unit
        elif column and not words.counts_tips(header):
            unit = subjects.stated_unit(header, variable, table, remarks)
        else:
            unit = words.unit_of(header, variable)
        yield Track(
            station_id,
            variable,
            column.label if column else header,
            part.select(kept),
            unit,
            timing.step or (_shared_step(rows) if part.height == 1 < rows.height else None),
            timing.stamp,
            timing.timezone,
            counts_tips=words.counts_tips(header) and not unit,
        )


def _shared_step(rows: pl.DataFrame) -> Step:
    """One row does not tell a station's step, but those of the other stations do."""
    return split_by_step(rows, None, False, Remarks())[0][0]


def _variable_in(
    said: dict[str, str], header: str, is_wide: bool, table: Table, source: Source, remarks: Remarks
) -> str | None:
    if "variable" in said:
        name = said["variable"]
        variable = name if name in VARIABLES else words.variable_of(name)
        if variable is None:
            remarks.note(f"The rows of '{name}' were not read: it is not one of {listing(VARIABLES)}.")
        return variable
    named = words.variable_of(header) or titles.variable_in(table.titles)
    if not (variable := _variable_of(header, is_wide, table, source)):
        raise table.error(
            f"nothing says what '{header or 'the column'}' measures", "Give it, as in --variable rain."
        )
    if variable in ("rain", "flow") and "max" in "".join(words.words_of(header)) and not is_wide:
        kind = "total" if variable == "rain" else "mean"
        remarks.note(f"'{header}' speaks of a maximum, but was read as the {kind} of each step.")
    if named and named != variable:
        remarks.note(f"'{header or 'The table'}' looks like {named}; it was read as {variable}.")
    return variable
