"""Files that come with the data but only describe it."""

import re

from oued.warehouse.readers.agencies.netcdf.arrays import is_netcdf
from oued.warehouse.readers.files.content import Content

_KINDS = {
    "a PDF document": r"\A%PDF",
    "a Météo-France list of fields": r"(?m)^\W*NUM_POSTE +: ",
    "a report of a flood frequency program": r"Computed by PeakfqSA|Program PeakFq",
    "a list of FEH catchment descriptors": r"<FEH\w*Descriptors\b",
    "the Bureau of Meteorology's notes on a download": r"(?m)^\*+ ?Station Details ?\*+",
    "a HidroWeb table of gaugings, sections, ratings or water quality": (
        r"(?m)^/*EstacaoCodigo;.*;(?:NumMedicao|NumLevantamento|PeriodoValidadeInicio|PosHorizColeta);"
    ),
    "DWD metadata other than a station's position": (
        r"(?i)\A\W*Stations_ID\W(?!.*(?:MESS_DATUM|Geogr\.Breite\W+Geogr\.Laenge\W+von_datum|geoBreite))"
        r".*(?:Von_Datum|Stations_?name)"
    ),
}
_START_BYTES = 30_000


def describes_data(content: Content) -> str | None:
    """What kind of document it is, if it is one."""
    if is_netcdf(content):
        return None
    start = (
        content.data[:_START_BYTES].replace(b"\0", b"").decode("ascii", errors="ignore").replace("\r", "\n")
    )
    if kind := next((kind for kind, pattern in _KINDS.items() if re.search(pattern, start)), None):
        return kind
    # Some sites give HTML tables the name of a workbook.
    if re.match(r"(?i)\s*<(?:!doctype html|html)", start) and b"<table" not in content.data.lower():
        return "a web page"
    if len(content.data) >= _START_BYTES:
        return None
    lines = [line for line in start.split("\n") if line.strip()]
    sentences = sum(bool(re.search(r"(?:[A-Za-z]+,? ){8}", line)) for line in lines)
    has_rows = any(re.search(r"^\W*\d{4}|\d[.,]\d|[;,\t]\d", line) for line in lines)
    is_prose = sentences > 0.5 * len(lines) and not has_rows
    return "plain prose" if is_prose else None
