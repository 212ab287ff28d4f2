"""The Global Sub-Daily Rainfall dataset (INTENSE): a header of `key: value` lines, then one value a step."""

import re
from datetime import datetime, timedelta

import polars as pl

from oued.warehouse.clocks import fixed_offset_min
from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import TEXT, not_the_format
from oued.warehouse.readers.agencies._tracks import station_from_name, track_rows
from oued.warehouse.readers.agencies._values import VALUE, number_in, packed_date, station, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import FOOT_M, Found, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import parse_minutes, step_of
from oued.warehouse.units import unit_name

_FIELD = re.compile(r'[\s"]*([A-Za-z][A-Za-z ]*):(.*)')
_AGAIN = "Download it again."


def _header(content: Content) -> tuple[dict[str, str], int]:
    """The fields, and the line of the last."""
    found = [(at, field) for at, line in enumerate(content.head[:60], 1) if (field := _FIELD.match(line))]
    fields = {field[1].strip().lower(): field[2].strip(' \t",;') for _, field in found}
    return {key: "" if text == "NA" else text for key, text in fields.items()}, found[-1][0] if found else 0


def _recognises(content: Content) -> bool:
    return {"station id", "start datetime", "new timestep"} <= _header(content)[0].keys()


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not _recognises(content):
        raise not_the_format("the GSDR header, with Station ID, Start datetime and New Timestep")
    fields, last_line = _header(content)
    first, last = (_instant(fields.get(key, "")) for key in ("start datetime", "end datetime"))
    step_min = parse_minutes(fields["new timestep"])
    if not first or not last or last < first or not step_min:
        raise OuedError("the header's start, end or time step cannot be read, so no value has a time", _AGAIN)
    step = step_of(step_min)
    count = (last - first) // timedelta(minutes=step_min) + 1
    rows = _value_lines(content.lines.slice(last_line), count, remarks)
    elapsed = pl.duration(minutes=pl.int_range(pl.len()) * step_min, time_unit="us")
    rows = with_values(
        rows.with_columns(stamp=pl.lit(first) + elapsed), "text", source, remarks, label="rain"
    )
    if (code := number_in(fields.get("no data value"))) is not None:
        rows = rows.with_columns(pl.when(code != VALUE).then(VALUE))
    if not source.stamp:
        remarks.note("Each total was taken to start at its time. If it ends there, give --stamp end.")
    zone = fields.get("time zone")
    station_id = fields["station id"] or station_from_name(content, r"^$", source, remarks)
    track = Track(
        station_id,
        "rain",
        "rain",
        track_rows(rows),
        unit_name(fields.get("new units", "")),
        step,
        timezone=zone if zone and fixed_offset_min(zone) is not None else None,
        wet_only=False,
    )
    height = re.fullmatch(r"(\S+?) ?(m|ft)?", fields.get("elevation", ""))
    place = station(
        station_id,
        fields.get("original station name"),
        fields.get("latitude"),
        fields.get("longitude"),
        number_in(height[1], FOOT_M if height[2] == "ft" else 1) if height else None,
    )
    return Found([track], [place])


def _instant(text: str) -> datetime | None:
    instant: datetime | None = pl.select(packed_date(pl.lit(text), 12 if len(text) == 12 else 10)).item()
    return instant


def _value_lines(lines: pl.DataFrame, count: int, remarks: Remarks) -> pl.DataFrame:
    """A value's place is its time, so the lines must be as many as the header's steps."""
    lines = lines.with_columns(TEXT.str.strip_chars(' \t",;').replace("", None))
    written = lines.drop_nulls("text")
    if written.height > count:
        raise OuedError(
            f"the header's period has {count:,} steps, but there are {written.height:,} values",
            _AGAIN,
            line=written["line"][count],
        )
    if written.height < count <= lines.height and not lines.slice(count)["text"].count():
        return lines.head(count)
    if written.height < count:
        if written.height and written["line"][-1] - written["line"][0] >= written.height:
            raise OuedError(
                "some lines are empty and others are lacking, so the values cannot be given their times",
                _AGAIN,
            )
        remarks.note(
            f"The header's period has {count:,} steps, but there are {written.height:,} values. The file was "
            "taken to be cut at its end: if lines were lost before, the later values are dated too early."
        )
    return written


READER = Reader("gsdr", "GSDR (INTENSE) sub-daily rain", _recognises, _read, ("stamp",))
