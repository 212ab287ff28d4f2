"""The CSV of the National River Flow Archive: lines of `group,key,value`, then dates, values and flags."""

import re

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import Header, not_the_format, read_cells, split_line
from oued.warehouse.readers.agencies._nrfa_peaks import water_years_note, with_water_years
from oued.warehouse.readers.agencies._tracks import station_from_name, track_rows
from oued.warehouse.readers.agencies._values import VALUE, flags, station, with_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Maxima, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY, MONTH
from oued.warehouse.units import unit_name

_FIELD = r'(?i)[ "]*(?:file|database|station|dataType|data)[ "]*([,;\t|])'
# Gauged or naturalised flow and runoff, and the catchment's rain, by day or by month.
_SERIES = {
    origin + period + kind: (variable, unit, step)
    for origins, kind, variable, unit in (
        ("gn", "f", "flow", "m3/s"),
        ("gn", "r", "flow", "mm"),
        ("c", "r", "rain", "mm"),
    )
    for origin in origins
    for period, step in (("d", DAY), ("m", MONTH))
}
_PEAKS = ("amax-flow", "pot-flow")


def _fields(content: Content) -> tuple[dict[str, str], Header]:
    """Values by `group.key`, and where the rows start."""
    fields, header = {}, Header(0, ",", ())
    for number, line in enumerate(content.head, 1):
        if "datatype.id" in fields and re.match(r'[ "]*[0-9]', line):
            break
        if start := re.match(_FIELD, line):
            group, key, value, *_ = *split_line(line, start[1]), "", ""
            fields[f"{group}.{key}".lower()] = value
            header = Header(number, start[1], ())
    return fields, header


def _recognises(content: Content) -> bool:
    return {"station.id", "datatype.id"} <= _fields(content)[0].keys()


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not _recognises(content):
        raise not_the_format("the NRFA's lines station,id and dataType,id")
    fields, header = _fields(content)
    if (kind := fields["datatype.id"].lower()) not in (*_SERIES, *_PEAKS):
        raise OuedError(
            f"'{fields.get('datatype.name') or kind}' is neither flow, catchment rain nor peak flow",
            "Download gdf, gmf, ndf, nmf, cdr, cmr, amax-flow or pot-flow.",
        )
    if source.column and source.column.lower() not in ("2", kind):
        raise OuedError(f"the file has no choice of column: its values are {kind}", "Leave out --column.")
    if _has_another_header(content):
        raise OuedError("the file holds several downloads", "Give each its own file, or put them in a zip.")
    station_id = fields["station.id"] or station_from_name(content, r"\d{4,6}", source, remarks)
    stations = [station(station_id, fields.get("station.name"))]
    rows = read_cells(content, header, {"date": 0, kind: 1, "code": 2}, remarks, is_ragged=True)
    rows = with_values(with_dates(rows, "date", source.date_order, remarks), kind, source, remarks)
    rows = rows.with_columns(pl.when(pl.col("code").ne_missing("M")).then(VALUE))
    unit = unit_name(fields.get("datatype.units", ""))
    if kind in _PEAKS:
        remarks.note(water_years_note(is_one_a_year=kind == "amax-flow"))
        remarks.note("Peaks that the NRFA rejects are not told apart here, as they are in its WINFAP files.")
        rows = with_water_years(rows, 10, is_one_a_year=kind == "amax-flow")
        rows = rows.select("line", "value", "occurred_at", "water_year")
        return Found([], stations, [Maxima(station_id, "peak_flow", 0, kind, rows, unit or "m3/s")])
    variable, usual_unit, step = _SERIES[kind]
    rows = rows.with_columns(flags((pl.col("code") == "E", "info", "The NRFA estimated this value.")))
    if kind.startswith("n") and not source.station:
        remarks.note("These flows are naturalised. To keep them apart from the gauged ones, give --station.")
    last = fields.get("data.last", "")
    if re.fullmatch(r"\d{4}-\d\d-\d\d", last) and rows.height and f"{rows['stamp'][-1]:%Y-%m}" < last[:7]:
        remarks.note(f"The header says that the record runs to {last}, but the file ends before that.")
    track = Track(station_id, variable, kind, track_rows(rows), unit or usual_unit, step, wet_only=False)
    return Found([track], stations)


def _has_another_header(content: Content) -> bool:
    return content.lines["text"].str.contains(r'(?i)^[ "]*station[ "]*[,;\t|][ "]*id\b').sum() > 1


READER = Reader(
    "nrfa", "NRFA flow, catchment rain and peaks as CSV", _recognises, _read, ("column", "date_order")
)
