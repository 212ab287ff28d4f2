"""The usual layout, a row per date: one series, a column per variable or per station, or a long list."""

import re
from dataclasses import replace

import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.model import Found, Remarks, Track
from oued.warehouse.readers.tables.columns import evidence, station_ids
from oued.warehouse.readers.tables.columns.parts import Part, parts_of
from oued.warehouse.readers.tables.headers import legends, words
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.times.timing import Timing
from oued.warehouse.settings.layout import Role
from oued.warehouse.settings.source import Source
from oued.warehouse.units import unit_name

_TIPS = Column("tips", "tips", None).having(Role("value", "rain", counts_tips=True))
_KEPT = "^(line|stamp|value|offset_min|flag|severity)$"


def choose_values(table: Table, source: Source) -> tuple[list[Column], bool]:
    """The columns of values, and whether each is named after its station. With none, each row is a tip."""
    numeric = evidence.numeric_columns(table, source)
    if not source.column and _is_a_row_per_tip(table, numeric, source):
        return [], False
    return _choose(table, numeric, source)


def role_of_values(table: Table, column: Column, is_wide: bool, source: Source, remarks: Remarks) -> Role:
    """What the column's role does not say yet, from the options and the evidence."""
    role, header = column.settled or Role("value"), column.header
    named, titled = evidence.named_variable(table, column), evidence.titled_variable(table)
    variable = (
        role.variable
        or evidence.asked_variable(source)
        or ((titled or named) if is_wide else (named or titled))
    )
    if table.with_role("variable"):
        return replace(role, variable=variable)
    if not variable:
        raise table.error(
            f"nothing says what '{header or 'the column'}' measures", "Give it, as in --variable rain."
        )
    if variable in ("rain", "flow") and "max" in "".join(words.words_of(header)) and not is_wide:
        kind = "total" if variable == "rain" else "mean"
        remarks.note(f"'{header}' speaks of a maximum, but was read as the {kind} of each step.")
    if (said := named or titled) not in (None, variable) and source.variable:
        remarks.note(f"'{header or 'The table'}' looks like {said}; it was read as {variable}.")
    unit = role.unit or evidence.stated_unit(table, column, variable, remarks)
    if not (unit or source.unit) and words.is_scaled(legends.legend_of(table, column) or ""):
        raise table.error(
            f"the titles say that the values of '{column.label}' are scaled by a factor",
            "Give a unit that includes it, as in --unit 0.1mm, or convert them.",
        )
    return replace(
        role,
        variable=variable,
        unit=unit,
        counts_tips=role.counts_tips or (words.counts_tips(header) and not unit),
    )


def read(timing: Timing, source: Source, remarks: Remarks) -> Found:
    table = timing.table
    if "is_vague" in table.rows.columns:
        remarks.reject(table.rows.filter("is_vague"), table.row_text, "its date or time cannot be read")
        table = replace(table, rows=table.rows.filter(~pl.col("is_vague")))
    if not table.with_role("value"):
        remarks.note("Each row was read as one tip.")
        rows = table.rows.with_columns(pl.lit("1").alias(_TIPS.key))
        table = replace(table, columns=[*table.columns, _TIPS], rows=rows)
    timezone = station_ids.titled_timezone(table, source) or source.layout.timezone or timing.timezone
    tracks = [_track(part, timing, timezone, source) for part in parts_of(table, source, remarks)]
    remarks.settle(timezone=timing.timezone)
    return Found(tracks)


def _track(part: Part, timing: Timing, timezone: str | None, source: Source) -> Track:
    role = part.role
    return Track(
        part.station_id,
        str(role.variable),
        part.column.label,
        part.rows.select(pl.col(_KEPT)),
        role.unit,
        timing.step,
        role.stamp or (source.layout.stamp if not source.stamp else None) or timing.stamp,
        timezone if timezone != source.timezone else timing.timezone,
        counts_tips=role.counts_tips,
        is_from_table=True,
    )


def _is_a_row_per_tip(table: Table, numeric: list[Column], source: Source) -> bool:
    """Stamps alone or, with a bucket's size, stamps beside text or a count that goes up by one."""
    filled = [column for column in numeric if table.rows[column.key].count()]
    if not source.tip:
        return not any(column.role is None for column in table.columns)
    if len(filled) == 1 and table.rows.height > 5:
        counts = table.rows[filled[0].key].cast(pl.Float64, strict=False)
        is_a_counter = (counts.diff() == 1).sum() == len(counts) - 1
        return is_a_counter and (len(counts) >= 20 or counts[0] > 100)
    return not numeric


def _choose(table: Table, numeric: list[Column], source: Source) -> tuple[list[Column], bool]:
    is_long, every = table.with_role("station") is not None, numeric
    if source.layout.station_from == "header" and not source.column:
        return [column for column in numeric if not words.is_aside(column.header)], True
    numeric = [column for column in numeric if not words.is_aside(column.header)] or numeric
    numeric = [column for column in numeric if column.header or _measures(table, column)] or numeric
    named = {column: variable for column in numeric if (variable := evidence.named_variable(table, column))}
    wanted = evidence.asked_variable(source)
    if wanted and len(numeric) > 2 and all(_may_be_a_place(*pair, wanted) for pair in named.items()):
        named = {}
    if source.column:
        column = table.named(source.column, "--column")
        is_wide = len(numeric) > 1 and not (named or is_long or source.station)
        is_wide = is_wide and evidence.may_be_stations(table, [column, *numeric])
        return [column], is_wide and not evidence.sign_of_other_quantities(table, numeric, wanted)
    if not numeric:
        raise table.error(
            "no column holds numbers",
            "Move any units to the header, or name the column of values with --column.",
        )
    if len(numeric) == 1 and (len(every) == 1 or not _is_a_statistic(numeric[0])):
        return numeric, False
    labels = listing(column.label for column in numeric)
    if len(plain := [column for column in numeric if words.is_value_word(column.header)]) == 1:
        return plain, False
    matching = _by_unit({column: name for column, name in named.items() if wanted in (None, name)}, source)
    if matching and len({named[column] for column in matching}) == len(matching):
        return matching, False
    wanted = wanted or evidence.titled_variable(table)
    if usual := _usual_statistic(matching or every, wanted or (named[matching[0]] if matching else None)):
        return [usual], False
    if not wanted and not matching:
        raise table.error(
            f"nothing says what {labels} measure",
            "Give it, as in --variable rain, with --column if they differ.",
        )
    stations = [station_ids.header_station(column) for column in numeric]
    variable = wanted or named[matching[0]]
    units = {words.unit_of(column.header, variable) for column in numeric}
    # Beside `Batna (mm)`, a bare header may be another quantity, unless the user gives one unit for all.
    are_alike = len(units) == 1 or None not in units or (source.unit and not named)
    is_one_quantity = are_alike and len(matching) == len(named) and len(set(named.values())) <= 1
    if "" in stations or len(set(stations)) < len(stations):
        raise table.error(
            f"the columns are not named after distinct stations: {labels}",
            "Give each a header of its own, or name one with --column.",
        )
    is_chosen_among_others = source.station and source.station not in stations
    if (
        is_long
        or not is_one_quantity
        or is_chosen_among_others
        or not evidence.may_be_stations(table, numeric)
    ):
        or_stations = "" if is_long else " If each is a station, give --station-from header."
        raise table.error(
            f"several columns may hold the values: {labels}", f"Name one with --column.{or_stations}"
        )
    if sign := evidence.sign_of_other_quantities(table, numeric, variable):
        raise table.error(
            f"some of {labels} {sign}",
            f"Name the column of {variable} with --column. If each column is a station, give "
            "--station-from header.",
        )
    return numeric, True


def _measures(table: Table, column: Column) -> bool:
    """A column without a header is padding if it is empty, or holds one code throughout."""
    cells = table.rows[column.key].drop_nulls()
    is_a_code = len(cells) >= 200 and cells.n_unique() == 1 and bool(re.fullmatch("[1-9][0-9]*", cells[0]))
    return len(cells) > 0 and not is_a_code


def _is_a_statistic(column: Column) -> bool:
    return bool(words.statistic_of(column.header)) and not words.variable_of(column.header)


def _usual_statistic(columns: list[Column], variable: str | None) -> Column | None:
    """Beside a maximum or a minimum, the total of rain or the mean of anything else."""
    usual = "total" if variable in ("rain", "pet") else "mean"
    statistics = [words.statistic_of(column.header) for column in columns]
    are_statistics = not any(map(words.may_name_a_station, (column.header for column in columns)))
    if (
        variable
        and are_statistics
        and statistics.count(usual) == 1
        and set(statistics) <= {usual, "max", "min"}
    ):
        return columns[statistics.index(usual)]
    return None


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
