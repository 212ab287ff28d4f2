"""Ready-made maxima and peaks: year × duration, a long list, a column per station, or a row per flood."""

from dataclasses import replace

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.model import Found, Maxima, Remarks
from oued.warehouse.readers.tables.columns import evidence, station_ids
from oued.warehouse.readers.tables.columns.parts import parts_of
from oued.warehouse.readers.tables.headers import words
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.readers.tables.times import durations
from oued.warehouse.readers.tables.times.timing import MOST_PEAKS_A_YEAR, Timing
from oued.warehouse.settings.layout import Role
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY_MIN, MONTH, YEAR, parse_minutes
from oued.warehouse.units import VARIABLES, find_unit, unit_name

_KEPT = "^(line|value|water_year|occurred_at|flag|is_historical|lower|upper|mark)$"


class UnknownDurationError(OuedError):
    """The table has a value a year, and does not say of what."""


def fits(timing: Timing, source: Source) -> bool:
    table = timing.table
    if source.variable == "peak_flow" or source.duration:
        return True
    if source.step or table.rows.is_empty():
        return False
    if source.layout.kind:
        return source.layout.kind == "maxima"
    roles = [column.settled for column in table.all_with("value") if column.settled]
    if any(role.variable == "peak_flow" or role.duration_min for role in roles):
        return True
    if timing.step == YEAR:
        return True
    headers = [column.header for column in table.columns if column.role in (None, "value")]
    headers = [table.named(source.column, "--column").header] if source.column else headers
    variable = source.variable or evidence.titled_variable(table) or words.variable_of(" ".join(headers))
    if variable not in (None, "rain", "flow") or (variable is None and timing.step == MONTH):
        return False
    if timing.step == MONTH and not any(headers):
        return any(map(words.says_maximum, table.titles))
    if not any(map(words.says_maximum, [*headers, *table.titles])) or _has_other_statistics(headers):
        return False
    keys = [column.key for column in table.columns if column.role in (*words.STATION_ROLES, "duration")]
    years = table.rows.select(pl.struct(pl.col("stamp").dt.year(), *keys).n_unique()).item()
    return bool(years > 2 and table.rows.height <= MOST_PEAKS_A_YEAR * years)


def _has_other_statistics(headers: list[str]) -> bool:
    """A maximum beside a mean or a total is that of a step of a record."""
    return len(headers) > 1 and bool({"mean", "total"} & set(map(words.statistic_of, headers)))


def read(timing: Timing, source: Source, remarks: Remarks) -> Found:
    table, maxima = timing.table, []
    for part in parts_of(table, source, remarks):
        rows, role = part.rows.select(pl.col(_KEPT)), part.role
        if "water_year" not in rows.columns:
            rows = rows.with_columns(occurred_at=part.rows["stamp"])
        variable = str(role.variable)
        duration_min = (
            0 if variable == "peak_flow" else role.duration_min or parse_minutes(source.duration or "") or 0
        )
        is_fixed_day = role.is_fixed_day or _is_fixed_day(table, part.column, variable, duration_min)
        maxima.append(
            Maxima(
                part.station_id,
                variable,
                duration_min,
                part.column.label,
                rows,
                role.unit,
                is_fixed_day=is_fixed_day,
                is_from_table=True,
            )
        )
    if wanted := parse_minutes(source.duration or ""):
        there = listing(dict.fromkeys(part.duration_min for part in maxima))
        if not (maxima := [part for part in maxima if part.duration_min == wanted]):
            raise table.error(f"the table's durations are {there} minutes", "Correct --duration.")
    _check_kind_of_unit(maxima, table, source)
    if timing.step == MONTH and table.folded:
        remarks.note(
            "The values were read as monthly maxima. If they are totals or means, give --step month."
        )
    return Found(maxima=maxima)


def choose_values(table: Table, source: Source, remarks: Remarks) -> tuple[list[Column], bool]:
    """The columns of values, with any duration in their headers; and whether each names its station."""
    numeric, is_long = evidence.numeric_columns(table, source), table.with_role("station") is not None
    if not numeric and not source.column:
        raise table.error("no column holds numbers", "Name the column of values with --column.")
    if len(numeric) > 1 and not source.column and not any(column.header for column in numeric):
        raise table.error("the columns have no header", "Add a line that names them, or give --column.")
    minutes = {} if source.variable == "peak_flow" else durations.of_headers(table, numeric, source, remarks)
    if source.column:
        chosen = [table.named(source.column, "--column")]
    elif minutes:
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
        names = {station_ids.header_station(column) for column in chosen} - {""}
        is_one = is_long or table.with_role("duration") or any(words.variable_of(name) for name in names)
        is_one = is_one or not (
            source.layout.station_from == "header" or evidence.may_be_stations(table, chosen)
        )
        if len(chosen) != 1 and (is_one or len(names) < max(2, len(chosen))):
            labels = listing(column.label for column in numeric)
            raise table.error(f"several columns may hold the values: {labels}", "Name one with --column.")
    columns = [column.having(Role("value", duration_min=minutes.get(column))) for column in chosen]
    return columns, len(chosen) > 1 and not minutes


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


def role_of_values(table: Table, column: Column, source: Source, remarks: Remarks) -> Role:
    """What the column's role does not say yet, from the options and the evidence."""
    role = column.settled or Role("value")
    if table.with_role("variable") and any(" " in meaning for _, meaning in source.layout.codes):
        return role  # each row's code says it all
    variable = (
        role.variable
        or source.variable
        or evidence.named_variable(table, column)
        or evidence.titled_variable(table)
    )
    says_maximum = any(map(words.says_maximum, [column.header, *table.titles]))
    duration_min = role.duration_min
    if variable != "peak_flow" and not (parse_minutes(source.duration or "") or table.with_role("duration")):
        duration_min = duration_min or (durations.in_titles(table.titles) if says_maximum else None)
    has_duration = bool(duration_min or parse_minutes(source.duration or "") or table.with_role("duration"))
    if variable is None and has_duration:
        variable = "flow" if unit_name(source.unit or "") in ("m3/s", "l/s", "ft3/s") else "rain"
        remarks.note(f"The maxima were taken to be of {variable}. To change that, give --variable.")
    is_peak = bool({"peak", "peaks", "pointe"} & set(words.words_of(column.header)))
    if variable == "flow" and not has_duration and says_maximum and (is_peak or not source.variable):
        variable = "peak_flow"
    if variable is None or (variable != "peak_flow" and not has_duration):
        raise UnknownDurationError(
            f"nothing says whether '{column.label}' holds maxima, nor of what duration",
            "For flood peaks give --variable peak_flow; for other maxima, --duration, as in 24h; "
            "for totals or means, --step year or --step month.",
            line=table.header_line,
        )
    unit = role.unit or words.unit_of(column.header, variable)
    if not unit and not words.is_scaled(column.header):
        unit = evidence.stated_unit(
            table, replace(column, header=column.header.split("(")[0].strip()), variable, remarks
        )
    is_fixed_day = role.is_fixed_day or _is_fixed_day(table, column, variable, duration_min)
    return replace(role, variable=variable, unit=unit, duration_min=duration_min, is_fixed_day=is_fixed_day)


def _is_fixed_day(table: Table, column: Column, variable: str, duration_min: int | None) -> bool:
    texts = [column.header, *table.titles]
    return variable == "rain" and duration_min == DAY_MIN and any(map(words.says_fixed_day, texts))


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
