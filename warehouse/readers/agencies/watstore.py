"""USGS annual peaks on WATSTORE cards (Flynn, Kirby and Hummel 2006, the PeakFQ manual)."""

import re

import polars as pl

from oued.warehouse.readers.agencies._cells import TEXT, matching_lines, mostly_match
from oued.warehouse.readers.agencies._usgs_peaks import peaks_of
from oued.warehouse.readers.agencies._values import degrees, number_in, station, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import FOOT_M, SQUARE_MILE_KM2, Found, Reader, Remarks, StationInfo
from oued.warehouse.settings.source import Source

# The card's type, the station in 15 columns, the date, the flow in 7 columns, and the codes that touch it.
_PEAK = (
    r"^3(?P<station>[0-9 ]{15})(?P<year>[0-9]{4})(?P<month>[0-9 ]{2})(?P<day>[0-9 ]{2})"
    r"(?P<flow>[0-9 .]{7})(?P<codes>.{0,12})"
)
# Agency, position, name, base flow, options, partial peaks, comments.
_OTHER_CARD = r"^[ZHNYI24*]"


def _recognises(content: Content) -> bool:
    has_peak = any(re.match(_PEAK, line) for line in content.head)
    return has_peak and mostly_match(content, r"[ZHNYI234] ?[0-9]{7}[0-9 ]{7}", comment="*")


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    is_other = TEXT.str.contains(_OTHER_CARD)
    rows = matching_lines(content.lines.filter(~is_other), _PEAK, remarks, "a peak's card")
    rows = rows.with_columns(pl.col("station", "month", "day", "flow").str.strip_chars().replace("", None))
    rows = with_values(rows.drop_nulls("station"), "flow", source, remarks)
    maxima = peaks_of(rows.with_columns(time=pl.lit(None, pl.String)), "flow", remarks)
    cards = {(text[0], text[1:16].strip()): text for text in content.lines.filter(is_other)["text"]}
    return Found([], [_station(peaks.station_id, cards) for peaks in maxima], maxima)


def _station(station_id: str, cards: dict[tuple[str, str], str]) -> StationInfo:
    place = cards.get(("H", station_id), "")
    return station(
        station_id,
        cards.get(("N", station_id), "")[16:64],
        degrees(place[16:18], place[18:20], place[20:22]),
        degrees(place[22:25], place[25:27], place[27:29], sign=-1),
        number_in(place[62:70], FOOT_M),
        number_in(place[48:55], SQUARE_MILE_KM2),
    )


READER = Reader("watstore", "USGS annual peaks on WATSTORE cards", _recognises, _read, ())
