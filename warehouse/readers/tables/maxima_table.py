"""Ready-made maxima and peaks: year × duration, a long list, a column per station, or a row per flood."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.model import Found, Maxima, Remarks
from oued.warehouse.readers.tables import durations, subjects, titles, words
from oued.warehouse.readers.tables.numbers import decimal_mark, read_numbers
from oued.warehouse.readers.tables.station_list import described_stations
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.timing import Timing
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY_MIN, MONTH, YEAR, parse_minutes
from oued.warehouse.units import VARIABLES, find_unit, unit_name

MOST_PEAKS_A_YEAR = 10


def fits(timing: Timing, source: Source) -> bool:
    table = timing.table
    if source.variable == "peak_flow" or source.duration:
        return True
    if source.step or table.rows.is_empty():
        return False
    if timing.step == YEAR:
        return True
    headers = [column.header for column in table.columns if column.role is None]
    headers = [table.named(source.column, "--column").header] if source.column else headers
    variable = source.variable or titles.variable_in(table.titles) or words.variable_of(" ".join(headers))
    if variable not in (None, "rain", "flow") or (variable is None and timing.step == MONTH):
        return False
    if timing.step == MONTH and not any(headers):
        return any(map(words.says_maximum, table.titles))
    if not any(map(words.says_maximum, [*headers, *table.titles])):
        return False
    keys = [column.key for column in table.columns if column.role in (*words.STATION_ROLES, "duration")]
    years = table.rows.select(pl.struct(pl.col("stamp").dt.year(), *keys).n_unique()).item()
    return bool(years > 2 and table.rows.height <= MOST_PEAKS_A_YEAR * years)


def read(timing: Timing, source: Source, remarks: Remarks) -> Found:
    table = timing.table
    station = subjects.station_column(table, source)
    table = replace(table, rows=subjects.with_stations(table, station, remarks))
    numeric = subjects.numeric_columns(table, station, source)
    columns, minutes = _choose(table, numeric, station is not None, source, remarks)
    subjects.note_unread(table, columns, station, source, remarks)
    is_wide = len(columns) > 1 and not minutes
    mark = decimal_mark(table, columns, source)
    maxima = []
    for column in columns:
        rows = table.rows.with_columns(value=read_numbers(table.rows, column, mark, source, remarks))
        for station_id, duration_min, part in _parts(table, rows, station, source, remarks):
            if station_id is None:
                station_id = (
                    subjects.header_station(column)
                    if is_wide
                    else subjects.lone_station(table, source, remarks)
                )
            duration_min = duration_min or minutes.get(column)
            maxima.append(_maxima(table, column, part, station_id, duration_min, source, remarks))
    if wanted := parse_minutes(source.duration or ""):
        there = listing(dict.fromkeys(part.duration_min for part in maxima))
        if not (maxima := [part for part in maxima if part.duration_min == wanted]):
            raise table.error(f"the table's durations are {there} minutes", "Correct --duration.")
    _check_kind_of_unit(maxima, table, source)
    if timing.step == MONTH and not columns[0].header:
        remarks.note(
            "The values were read as monthly maxima. If they are totals or means, give --step month."
        )
    stations = described_stations(table, station, source, remarks) if station else []
    return Found(stations=stations, maxima=maxima)


def _choose(
    table: Table, numeric: list[Column], is_long: bool, source: Source, remarks: Remarks
) -> tuple[list[Column], dict[Column, int]]:
    """The columns of values, and their durations if their headers give any."""
    if not numeric and not source.column:
        raise table.error("no column holds numbers", "Name the column of values with --column.")
    if len(numeric) > 1 and not source.column and not any(column.header for column in numeric):
        raise table.error("the columns have no header", "Add a line that names them, or give --column.")
    minutes = {} if source.variable == "peak_flow" else durations.of_headers(table, numeric, source, remarks)
    if source.column:
        return [table.named(source.column, "--column")], minutes
    if minutes:
        # A daily gauge's column holds depths, even in a table of intensities.
        are_rates = "/" in (unit_name(source.unit or "") or "") or any(
            "/h" in text.lower() for text in table.titles
        )
        chosen = [column for column in minutes if not (are_rates and words.says_fixed_day(column.header))]
        if len({(minutes[column], words.says_fixed_day(column.header)) for column in chosen}) < len(chosen):
            raise table.error("several columns have the same duration", "Name one with --column.")
    else:
        chosen = _telling(numeric, source) or [
            column for column in numeric if not words.is_aside(column.header)
        ]
        names = {subjects.header_station(column) for column in chosen} - {""}
        is_one = is_long or table.with_role("duration") or any(words.variable_of(name) for name in names)
        if len(chosen) != 1 and (is_one or len(names) < max(2, len(chosen))):
            labels = listing(column.label for column in numeric)
            raise table.error(f"several columns may hold the values: {labels}", "Name one with --column.")
    return chosen, minutes


def _telling(numeric: list[Column], source: Source) -> list[Column]:
    """The one column whose header marks it as the values."""
    family = "flow" if source.variable == "peak_flow" else source.variable
    for tells in (
        lambda header: words.says_maximum(header) and words.variable_of(header) in (family or "flow", None),
        lambda header: words.variable_of(header) == (family or "flow"),
        words.says_maximum,
        words.is_value_word,
        lambda header: words.unit_of(header, "rain") == "mm",
    ):
        if len(columns := [column for column in numeric if tells(column.header)]) == 1 < len(numeric):
            return columns
    return numeric if len(numeric) == 1 else []


def _parts(
    table: Table, rows: pl.DataFrame, station: Column | None, source: Source, remarks: Remarks
) -> Iterator[tuple[str | None, int | None, pl.DataFrame]]:
    keys = [station.key] if station else []
    if column := table.with_role("duration"):
        rows = rows.with_columns(minutes=durations.of_cells(table, column, source, remarks))
        unread = rows.filter(pl.col("minutes").is_null())
        remarks.reject(unread, table.row_text, "its duration cannot be read", column.label)
        rows, keys = rows.drop_nulls("minutes"), [*keys, "minutes"]
    if unit := table.with_role("unit"):
        keys.append(unit.key)
    for part in rows.partition_by(keys) if keys else [rows]:
        yield (part[station.key][0] if station else None), (part["minutes"][0] if column else None), part


def _maxima(
    table: Table,
    column: Column,
    rows: pl.DataFrame,
    station_id: str,
    duration_min: int | None,
    source: Source,
    remarks: Remarks,
) -> Maxima:
    texts = [column.header, *table.titles]
    variable = source.variable or words.variable_of(column.header) or titles.variable_in(table.titles)
    says_maximum = any(map(words.says_maximum, texts))
    if variable != "peak_flow":
        titled = durations.in_titles(table.titles) if says_maximum else None
        duration_min = duration_min or parse_minutes(source.duration or "") or titled
    if variable is None and duration_min:
        variable = "flow" if unit_name(source.unit or "") in ("m3/s", "l/s", "ft3/s") else "rain"
        remarks.note(f"The maxima were taken to be of {variable}. To change that, give --variable.")
    is_peak = bool({"peak", "peaks", "pointe"} & set(words.words_of(column.header)))
    if variable == "flow" and not duration_min and says_maximum and (is_peak or not source.variable):
        variable = "peak_flow"
    if variable is None or (variable != "peak_flow" and not duration_min):
        raise table.error(
            f"nothing says whether '{column.label}' holds maxima, nor of what duration",
            "For flood peaks give --variable peak_flow; for other maxima, --duration, as in 24h; "
            "for totals or means, --step year or --step month.",
        )
    kept = rows.select("line", "value", pl.col("^(water_year|occurred_at)$"))
    if "water_year" not in rows.columns:
        kept = kept.with_columns(occurred_at=rows["stamp"])
    is_fixed_day = variable == "rain" and duration_min == DAY_MIN and any(map(words.says_fixed_day, texts))
    said = rows[unit_column.key][0] if (unit_column := table.with_role("unit")) else None
    unit = (unit_name(said) or said) if said else words.unit_of(column.header, variable)
    if not unit and not words.is_scaled(column.header):
        unit = subjects.stated_unit("", variable, table, remarks)
    return Maxima(
        station_id, variable, duration_min or 0, column.label, kept, unit, is_fixed_day=is_fixed_day
    )


def _check_kind_of_unit(maxima: list[Maxima], table: Table, source: Source) -> None:
    """Depths grow with the duration and intensities fall, so the table shows which it holds."""
    parts = [part for part in maxima if part.station_id == maxima[0].station_id and part.variable == "rain"]
    units = {source.unit or part.unit for part in parts}
    if len(parts) < 2 or len(units) > 1 or not (name := units.pop()):
        return
    parts.sort(key=lambda part: part.duration_min)
    shortest, longest = (
        part.rows.select(pl.col("value").filter(pl.col("value") > 0).median()).item()
        for part in (parts[0], parts[-1])
    )
    if not shortest or not longest:
        return
    is_rate = find_unit("rain", name).seconds_power > 0
    if (longest > 1.2 * shortest) if is_rate else (longest < shortest / 1.2):
        kind, usual = ("depths", VARIABLES["rain"].units[0].name) if is_rate else ("intensities", "mm/h")
        raise table.error(
            f"the values {'grow' if is_rate else 'fall'} with the duration: they are {kind}, not {name}",
            f"Give their unit, as in --unit {usual}.",
        )
