"""Which columns of a file to read, and from its rows to a track per station."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._values import station
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Remarks, StationInfo, Track
from oued.warehouse.settings.source import Source

_TRACK_COLUMNS = ("line", "stamp", "value", "offset_min", "flag", "severity", "run_steps")


@dataclass(frozen=True)
class Quantity:
    """A column that a format may have. One that is `on_request` is read only when an option names it."""

    column: str
    variable: str
    unit: str | None
    on_request: bool = False


def asked_for(
    offered: Sequence[Quantity], names: Sequence[str], source: Source, remarks: Remarks
) -> list[Quantity]:
    """The quantities to read, of those `offered` that are among the file's column `names`."""
    present = {name.upper() for name in names}
    there = [quantity for quantity in offered if quantity.column.upper() in present]
    columns = listing(quantity.column for quantity in there)
    if not there:
        raise OuedError(
            "the file has no column of rain, flow, stage, air temperature or evapotranspiration",
            "Check that it is the right download. To read it as a plain table, give --format table.",
        )
    if source.column:
        name = column_name(source.column, names)
        if named := [quantity for quantity in there if quantity.column.upper() == name.upper()]:
            return named
        raise OuedError(f"'{name}' is not among the columns that can be read: {columns}", "Correct --column.")
    wanted = [quantity for quantity in there if quantity.variable == source.variable] or there
    usual = [quantity for quantity in wanted if not quantity.on_request]
    if not usual and not (source.variable and len(wanted) == 1):
        raise OuedError(f"none of the columns {columns} is read unasked", "Name one with --column.")
    if usual and (others := [quantity.column for quantity in wanted if quantity.on_request]):
        remarks.note(f"Not read: {listing(others)}. To read one, give --column.")
    return usual or wanted


def column_name(given: str, names: Sequence[str]) -> str:
    """The name that `--column` stands for, which may be a position from 1."""
    is_position = given not in names and re.fullmatch(r"[0-9]{1,4}", given) and 0 < int(given) <= len(names)
    return names[int(given) - 1] if is_position else given


def track_rows(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select(name for name in _TRACK_COLUMNS if name in rows.columns)


def per_station(rows: pl.DataFrame, model: Track) -> list[Track]:
    """A track like `model` for each `station` of the rows."""
    return [
        replace(model, station_id=part["station"][0], rows=track_rows(part))
        for part in rows.partition_by("station", maintain_order=True)
    ]


def with_stations(rows: pl.DataFrame, ids: pl.Expr, pattern: str, remarks: Remarks) -> pl.DataFrame:
    """The rows whose `station` has the agency's form, so that a spoilt id does not found a station."""
    rows = rows.with_columns(station=ids.fill_null(""))
    is_id = pl.col("station").str.contains(f"^(?:{pattern})$")
    remarks.reject(rows.filter(~is_id), pl.col("station"), "not a station's id")
    return rows.filter(is_id)


def described(rows: pl.DataFrame, *columns: str | None) -> list[StationInfo]:
    """What the last row of each `station` gives in the columns of name, latitude, longitude and elevation."""
    last = rows.unique("station", keep="last", maintain_order=True)
    return [
        station(row["station"], *(row[column] if column else None for column in columns))
        for row in last.iter_rows(named=True)
    ]


def fullest(tracks: Iterable[Track], remarks: Remarks) -> list[Track]:
    """Of a station's columns for one variable and step, the one with most values; the first if they tie."""
    rivals = defaultdict(list)
    for track in tracks:
        rivals[track.station_id, track.variable, track.step].append(track)
    kept = []
    for group in rivals.values():
        kept.append(max(group, key=lambda track: track.rows["value"].count()))
        if len(group) > 1 and kept[-1].rows["value"].count():
            remarks.note(
                f"Of {listing(track.column_name for track in group)}, each station's {group[0].variable} is "
                "the column with most values. To choose, give --column."
            )
    return kept


def station_from_name(content: Content, pattern: str, source: Source, remarks: Remarks) -> str:
    """For a format that does not name its station: the code in the file's name, or else that name."""
    if source.station:
        return source.station
    code = re.search(pattern, content.name)
    station_id = code[0] if code else content.stem
    remarks.note(f"The station was named after the file: {station_id}. To change that, give --station.")
    return station_id
