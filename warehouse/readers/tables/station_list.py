"""A list of stations, with their names, positions and areas."""

import re
from dataclasses import replace

import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.model import FOOT_M, SITE_RANGES, SQUARE_MILE_KM2, Found, Remarks, StationInfo
from oued.warehouse.readers.tables.columns.layout_columns import columns_of
from oued.warehouse.readers.tables.columns.numbers import decimal_mark, is_numeric, read_numbers, says_nothing
from oued.warehouse.readers.tables.headers import words
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.settings.source import Source

_ATTRIBUTES = {
    "latitude": "latitude",
    "longitude": "longitude",
    "elevation": "elevation_m",
    "area": "area_km2",
}
# The first two are what a bare header means: in metric lists, then in those of the United States.
_FACTORS = {
    "elevation": {"m": 1, "ft": FOOT_M, "feet": FOOT_M, "masl": 1, "metres": 1, "meters": 1, "mngf": 1},
    "area": {
        "km2": 1,
        "mi2": SQUARE_MILE_KM2,
        "sqmi": SQUARE_MILE_KM2,
        "sqkm": 1,
        "ha": 0.01,
        "m2": 1e-6,
        "acres": SQUARE_MILE_KM2 / 640,
    },
}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_SECONDS = rf"(?:{_NUMBER}(?:[\"″”]|'')?)?"
_ANGLE = re.compile(
    rf"([NSEWO+-]?) ?{_NUMBER}(?:[°ºd: ] ?(?:{_NUMBER}(?:['′’m: ] ?{_SECONDS})?)?)? ?([NSEWO]?)"
)


def fits(table: Table, source: Source) -> bool:
    """A list may give the years that each station ran, but it measures nothing."""
    if source.layout.kind:
        return source.layout.kind == "stations"
    is_timed = table.with_role("date", "year", "month", "day") is not None
    if not is_timed:
        is_described = table.with_role(*_ATTRIBUTES) is not None or _holds_l_moments(table)
        return is_described and not _holds_a_record(table, source)
    station = _column_of_ids(table)
    return bool(
        station
        and table.with_role("latitude")
        and table.rows[station.key].n_unique() == table.rows.height
        and not table.with_role("value")
        and not any(words.variable_of(column.header) for column in table.all_with(None))
    )


def _column_of_ids(table: Table) -> Column | None:
    """Of a site's code and that of each of its stations, the one that tells the rows apart."""
    columns = [column for role in words.STATION_ROLES for column in table.all_with(role)]
    given = [column for column in columns if column.settled and column.role == "station"]
    distinct = [each for each in table.all_with("station") if table.rows[each.key].is_unique().all()]
    return next(iter(given or distinct or columns), None)


def _holds_a_record(table: Table, source: Source) -> bool:
    """Dates under a header that is not known, or stations that come again and again beside numbers."""
    station = _column_of_ids(table)
    if table.rows.height < 10 or (station and table.rows[station.key].n_unique() > table.rows.height / 3):
        return False
    return any(is_numeric(table.sample(column), source) for column in table.all_with(None))


def read(table: Table, source: Source, remarks: Remarks) -> Found:
    if not (station := _column_of_ids(table)):
        raise table.error(
            "no column holds dates, nor the ids of stations",
            "For a record, give --role COLUMN=date; for a list of stations, --station-column.",
        )
    is_total = pl.col(table.columns[0].key).str.contains(r"(?i)^(?:total|mean|average|moyenne)$")
    table = replace(table, rows=table.rows.filter(~is_total.fill_null(False)))
    if _holds_l_moments(table):
        remarks.note("L-moments are not records: only the list of stations was read.")
        if table.with_role("longitude", "area") and not (source.site_units and source.longitude):
            raise table.error(
                "this list may be in degrees west, square miles and feet, as Hosking and Wallis's are",
                "Give --site-units us --longitude west, or --site-units metric --longitude east.",
            )
    used = {column: role for role in ("name", *_ATTRIBUTES) if (column := table.with_role(role))}
    if unread := [column.label for column in table.columns if column not in (*used, station)]:
        remarks.note(f"Not read: {listing(unread)}.")
    table = table.with_roles(dict.fromkeys(table.columns, "ignored") | used | {station: "station"})
    station = table.all_with("station")[0]
    remarks.settle(kind="stations", columns=columns_of(table, is_wide=False))
    remarks.reject(
        table.rows.filter(pl.col(station.key).is_null()), table.row_text, "the row names no station"
    )
    ids = table.rows[station.key].drop_nulls()
    if repeated := ids.filter(ids.is_duplicated()).unique(maintain_order=True).to_list():
        remarks.note(f"Listed more than once, and described by the last row: {listing(repeated)}.")
    bare = [StationInfo(station_id) for station_id in ids.unique(maintain_order=True)]
    return Found(stations=described_stations(table, station, source, remarks) or bare)


def described_stations(table: Table, station: Column, source: Source, remarks: Remarks) -> list[StationInfo]:
    """What the last row of each station says of it."""
    columns = {role: column for role in _ATTRIBUTES if (column := table.with_role(role))}
    name = table.with_role("name")
    if not columns and name in (None, station):
        return []
    rows = table.rows.drop_nulls(station.key).unique(station.key, keep="last", maintain_order=True)
    described = rows.select(station_id=station.key, name=name.key if name else None)
    for role, column in columns.items():
        lowest, highest = SITE_RANGES[attribute := _ATTRIBUTES[role]]
        if role in _FACTORS:
            mark = decimal_mark(table, list(columns.values()), source, Remarks())
            values = read_numbers(rows, column, mark, source, remarks)
            values = values.set((values <= -999).fill_null(False), None) * _factor(
                table, column, source, remarks
            )
        else:
            values = _degrees(rows, column, source, remarks)
        is_possible = values.is_between(lowest, highest)
        reason = f"not between {lowest:g} and {highest:g}"
        remarks.reject(rows.filter(~is_possible), pl.col(column.key), reason, column.label)
        described = described.with_columns(pl.when(is_possible).then(values).alias(attribute))
    if {"latitude", "longitude"} <= columns.keys():
        # 0, 0 is in the sea, and stands for no position.
        is_nowhere = (pl.col("latitude") == 0) & (pl.col("longitude") == 0)
        described = described.with_columns(
            pl.when(~is_nowhere.fill_null(False)).then(pl.col("latitude", "longitude"))
        )
    return [StationInfo(**row) for row in described.iter_rows(named=True)]


def _holds_l_moments(table: Table) -> bool:
    return {"n", "t", "t_3"} <= {column.header.lower() for column in table.columns}


def _factor(table: Table, column: Column, source: Source, remarks: Remarks) -> float:
    factors = _FACTORS[str(column.role)]
    header = words.plain(column.header)
    bracketed = re.search(r"[(\[](?:en |in )?(.*)[)\]]", header)
    ending = re.sub(r"[\W_]", "", bracketed[1]) if bracketed else None
    parts = words.words_of(header)
    for name in [ending] if ending else ["".join(parts[-2:]), parts[-1]]:
        if name in factors:
            return factors[name]
    if ending:
        raise table.error(
            f"the unit of '{column.header}' is not known", f"Write it as one of {listing(factors)}."
        )
    metric, us, *_ = factors
    if not source.site_units:
        remarks.note(
            f"'{column.header}' has no unit, and was read as {metric}. For {us}, give --site-units us."
        )
    return factors[us if source.site_units == "us" else metric]


def _degrees(rows: pl.DataFrame, column: Column, source: Source, remarks: Remarks) -> pl.Series:
    """Decimal degrees, or degrees, minutes and seconds, north and east."""
    said = set(re.findall(r"[a-z]+", words.plain(column.header)))
    is_reversed = bool(said & {"w", "west", "ouest", "south", "sud"}) or (
        said & {"s"} == {"s"} if column.role == "latitude" else source.longitude == "west"
    )
    texts = [
        None if text is None or says_nothing(text, source, zero_too=False) else text
        for text in rows[column.key]
    ]
    values = pl.Series([_angle(text, is_reversed) if text else None for text in texts], dtype=pl.Float64)
    unread = rows.filter(values.is_null() & pl.Series(texts, dtype=pl.String).is_not_null())
    remarks.reject(unread, pl.col(column.key), "not an angle in degrees", column.label)
    return values


def _angle(text: str, is_reversed: bool) -> float | None:
    if re.fullmatch(r"[-+]?[0-9]+(?:\.[0-9]+)?[eE][-+][0-9]{1,2}", text):
        text = f"{float(text):.9f}"
    if not (angle := _ANGLE.fullmatch(text.replace("−", "-"))):
        return None
    before, *numbers, after = angle.groups()
    degrees, minutes, seconds = (float((number or "0").replace(",", ".")) for number in numbers)
    if minutes >= 60 or seconds >= 60:
        return None
    size = degrees + minutes / 60 + seconds / 3600
    if side := after or before.strip("+-"):
        return -size if side in "SWO" or before == "-" else size
    return -size if (before == "-") != is_reversed else size
