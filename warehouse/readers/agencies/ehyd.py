"""eHYD, the Austrian hydrographic service: a header that ends at `Werte:`, then stamps and values."""

import re

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies._cells import matching_lines, not_the_format
from oued.warehouse.readers.agencies._dry_rivers import with_dry_as_zero
from oued.warehouse.readers.agencies._tracks import track_rows
from oued.warehouse.readers.agencies._values import (
    STAMP,
    VALUE,
    degrees,
    flags,
    station,
    with_dates,
    with_values,
)
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, StationInfo, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY, MONTH, YEAR, Step, step_of
from oued.warehouse.units import unit_name

_VARIABLES = {
    "Abfluss": "flow",
    "Wasserstand": "stage",
    "Niederschlag": "rain",
    "Lufttemperatur": "temperature",
}
_STEPS = {"T": DAY, "M": MONTH, "J": YEAR}
_MINUTES = {"Minute": 1, "Stunde": 60, "Tag": 1440}
_ROW = r'^[\s"]*(?P<date>\d+[-./]\d+[-./]\d+(?:[ T]+\d+:[\d:]+)?)[\s";,]+(?P<number>[^\s;"]*[^\s;",])?'
_SINCE = r'(?m)^[\s"]*\d+[-./]\d+[-./]\d+[ \t;,"]+'


def _header(content: Content) -> list[str] | None:
    end = next((at for at, line in enumerate(content.head) if re.match(r"\W*Werte:\W*$", line)), None)
    lines = content.head[: (end or 0) + 1]
    return lines if end and any("HZB-Nummer" in line for line in lines) else None


def _field(header: str, key: str) -> str:
    found = re.search(rf'(?m)^\W*{key}[^:\n]*:[ \t;,"]*(.*)', header)
    return found[1].strip(' \t;,"[]') if found else ""


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not (lines := _header(content)):
        raise not_the_format("eHYD's header, from HZB-Nummer to Werte:")
    header = "\n".join(lines)
    # The series exported, as in Abfluss,I,Mit,T: what, by interval, the mean, of a day.
    series = re.search(r"(?s)Exportzeitreihe.*?(\w+),([IKM]),(\w*),(\w*),", header)
    if (
        not series
        or series[1] not in _VARIABLES
        or series[2] != "I"
        or series[3].lower() not in ("mit", "sum")
    ):
        raise OuedError(
            f"the series '{series[0].split()[-1].lstrip(';') if series else ''}' is not a mean or a total "
            "of flow, stage, rain or air temperature",
            "Download the Tagesmittel or the Tagessummen.",
        )
    if not (station_id := _field(header, "HZB-Nummer") or source.station):
        raise OuedError("the HZB-Nummer is empty", "Give the station with --station.")
    variable, step = _VARIABLES[series[1]], _step(header, series[4])
    rows = matching_lines(content.lines.slice(len(lines)), _ROW, remarks, "a date and a value")
    rows = with_dates(rows, "date", source.date_order or "dmy", remarks)
    if variable == "flow":
        rows = with_dry_as_zero(rows, "number", source, remarks)
    rows = with_values(rows, "number", source, remarks, label=series[1], missing="^L.{1,2}cke$", decimal=",")
    if variable == "rain" and step and step.minutes:
        rows = _without_long_totals(rows, step.minutes)
    if "zusammengefasst" in header and step and step.minutes:
        rows = _with_runs(rows, step.minutes, is_fine_rain=variable == "rain" and step.is_subdaily)
    if variable == "rain" and step == DAY:
        remarks.note("A day's rain runs from 07:00 on its date to 07:00 the next day.")
    unit = unit_name(_field(header, "Einheit"))
    track = Track(
        station_id, variable, series[1], track_rows(rows), unit, step, timezone="+01:00", wet_only=False
    )
    return Found([track], [_station(station_id, header)])


def _step(header: str, code: str) -> Step | None:
    if stated := re.match(r"(\d{1,4}) (Minute|Stunde|Tag)", _field(header, r"\w+intervall")):
        return step_of(int(stated[1]) * _MINUTES[stated[2]])
    return _STEPS.get(code)


def _without_long_totals(rows: pl.DataFrame, step_min: int) -> pl.DataFrame:
    """A value holds until the next line, so rain before a jump in the stamps fell over all those steps."""
    steps = (STAMP.shift(-1) - STAMP).dt.total_minutes() // step_min
    is_long = ((VALUE > 0) & (steps > 1) & (pl.col("line").shift(-1) == pl.col("line") + 1)).fill_null(False)
    total = pl.format("A total of {} over {} steps starts here; it was not used.", VALUE, steps)
    return rows.with_columns(*flags((is_long, "warning", total)), value=pl.when(~is_long).then(VALUE))


def _with_runs(rows: pl.DataFrame, step_min: int, is_fine_rain: bool) -> pl.DataFrame:
    """Such a file gives a run of zeros once. It lasts until the next line, if that line could be read."""
    steps = (STAMP.shift(-1) - STAMP).dt.total_minutes() // step_min
    is_run = (VALUE == 0) & (pl.col("line").shift(-1) == pl.col("line") + 1)
    is_run &= steps.is_between(1, 366 * 1440 // step_min)
    rows = rows.with_columns(run_steps=pl.when(is_run).then(steps).otherwise(1))
    if is_fine_rain:
        return rows
    rows = rows.with_columns(run_steps=pl.int_ranges("run_steps")).explode("run_steps")
    return rows.with_columns(STAMP + pl.duration(minutes=pl.col("run_steps") * step_min)).drop("run_steps")


def _station(station_id: str, header: str) -> StationInfo:
    """Positions and heights are listed from the oldest on."""
    angle = r"(\d\d) (\d\d) (\d\d)"
    positions = re.findall(rf'{_SINCE}{angle}[ \t;,"]+{angle}', header)
    heights = re.findall(rf'{_SINCE}(\d+(?:[.,]\d+)?)[ \t;,"]*$', header)
    river, place = _field(header, "Gew.{1,2}sser"), _field(header, "Messstelle(?=:)")
    return station(
        station_id,
        f"{place} ({river})" if river else place,
        degrees(*positions[-1][3:]) if positions else None,
        degrees(*positions[-1][:3]) if positions else None,
        heights[-1] if heights else None,
        _field(header, r"orogr\.Einzugsgebiet"),
    )


READER = Reader(
    "ehyd", "eHYD flow, stage and rain", lambda content: bool(_header(content)), _read, ("date_order",)
)
