"""The NRFA's WINFAP files: annual maxima (AM), peaks over a threshold (PT), and catchments (CD3)."""

import calendar
import re
from datetime import datetime, timedelta

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._cells import TEXT, not_the_format
from oued.warehouse.readers.agencies._nrfa_peaks import water_years_note, with_water_years
from oued.warehouse.readers.agencies._values import STAMP, VALUE, station, with_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Maxima, Reader, Remarks
from oued.warehouse.settings.source import Source

Sections = dict[str, pl.DataFrame]

_TITLE = r'^[\s"]*\[([A-Za-z ]+)\][\s",;]*$'
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_OCTOBER = 10
_YEAR = pl.col("water_year")
_AGAIN = "Download it again."


def _recognises(content: Content) -> bool:
    titles = (re.match(_TITLE, line) for line in content.head[:10])
    return any(title and title[1].upper() == "STATION NUMBER" for title in titles)


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not _recognises(content):
        raise not_the_format("WINFAP's section [STATION NUMBER]")
    sections = _sections(content)
    numbers = [cells[0] for cells in sections["STATION NUMBER"]["cells"].to_list()]
    if len(numbers) != 1:
        raise OuedError("[STATION NUMBER] does not hold one number", _AGAIN)
    # The newer files pad the number with zeros, and the daily flows do not.
    station_id = numbers[0].lstrip("0") or numbers[0]
    if "CDS DETAILS" in sections:
        said = _fields(sections, "CDS DETAILS")
        name = " at ".join(filter(None, [said.get("NAME", [""])[0], said.get("LOCATION", [""])[0]]))
        return Found(stations=[station(station_id, name, area_km2=said.get("NOMINAL AREA", [""])[0])])
    if source.column and source.column.lower() not in ("2", "flow"):
        raise OuedError("the flows are the only column of a WINFAP file that is read", "Leave out --column.")
    if "AM VALUES" in sections:
        rows = _annual_maxima(sections, source, remarks)
    elif "POT VALUES" in sections:
        rows = _peaks_over_threshold(sections, source, remarks)
    else:
        raise not_the_format("a section [AM Values] or [POT Values]")
    is_rejected = pl.col("is_rejected") & VALUE.is_not_null()
    if years := rows.filter(is_rejected)["water_year"].unique().sort().to_list():
        remarks.note(f"The NRFA rejects peaks of {listing(years)}. They are kept, and left out of the fits.")
    rows = rows.select(
        "line",
        "value",
        "occurred_at",
        "water_year",
        flag=pl.when(is_rejected).then(pl.lit("The NRFA rejects it.")).otherwise("flag"),
        # All that is known of a rejected peak is that it was 0 or more, which no fit uses.
        lower=pl.when(is_rejected).then(0.0),
    )
    return Found(maxima=[Maxima(station_id, "peak_flow", 0, "flow", rows, "m3/s")])


def _sections(content: Content) -> Sections:
    """The `line`, `text` and `cells` of each section's rows."""
    lines = content.lines.filter(TEXT.str.contains(r'[^\s",;]'))
    lines = lines.with_columns(title=TEXT.str.extract(_TITLE).str.to_uppercase())
    titles = lines.filter(pl.col("title") != "END")
    if repeated := titles.filter(~pl.col("title").is_first_distinct()).select("line", "title").rows():
        raise OuedError(
            f"[{repeated[0][1]}] comes twice", "Give each station its own file.", line=repeated[0][0]
        )
    if lines["title"].drop_nulls()[-1] != "END":
        raise OuedError(
            "the last section has no [END], so the file is cut short", _AGAIN, line=lines["line"][-1]
        )
    separator = next(
        (mark for mark in ";\t" if lines["text"].str.contains(mark).sum() > 0.5 * lines.height), ","
    )
    rows = lines.with_columns(
        section=pl.col("title").forward_fill(),
        cells=TEXT.str.split(separator).list.eval(pl.element().str.strip_chars(' \t\xa0"')),
    ).filter(pl.col("title").is_null())
    if strays := rows.filter(pl.col("section") == "END")["line"].to_list():
        raise OuedError("the line lies outside any section", _AGAIN, line=strays[0])
    return {title: rows.filter(pl.col("section") == title) for title in titles["title"]}


def _fields(sections: Sections, title: str) -> dict[str, list[str]]:
    rows = sections[title]["cells"].to_list() if title in sections else []
    return {cells[0].upper(): [*cells[1:], "", ""] for cells in rows}


def _cell(at: int) -> pl.Expr:
    return pl.col("cells").list.get(at, null_on_oob=True).replace("", None)


def _peaks(lines: pl.DataFrame, source: Source, remarks: Remarks) -> pl.DataFrame:
    rows = lines.select("line", date=_cell(0), flow=_cell(1), flag=pl.lit(None, pl.String))
    return with_values(with_dates(rows, "date", source.date_order, remarks), "flow", source, remarks)


def _annual_maxima(sections: Sections, source: Source, remarks: Remarks) -> pl.DataFrame:
    kind, month, *_ = _fields(sections, "AM DETAILS").get("YEAR TYPE", ["", ""])
    first_month = _MONTHS.index(month[:3].lower()) + 1 if month[:3].lower() in _MONTHS else _OCTOBER
    first_month = 1 if kind.lower().startswith("calendar") else first_month
    rows = with_water_years(_peaks(sections["AM VALUES"], source, remarks), first_month, is_one_a_year=True)
    if first_month > 1:
        remarks.note(water_years_note(is_one_a_year=True))
    rejected: set[int] = set()
    for line, cells in sections.get("AM REJECTED", sections["AM VALUES"].clear())[
        "line", "cells"
    ].iter_rows():
        years = list(filter(None, cells))
        if not all(re.fullmatch("[0-9]{4}", year) for year in years):
            raise OuedError("the rejected years cannot be read", _AGAIN, line=line)
        for at in range(0, len(years), 2):
            rejected.update(range(int(min(years[at : at + 2])), int(max(years[at : at + 2])) + 1))
    return rows.with_columns(is_rejected=(_YEAR - int(first_month > 1)).is_in(list(rejected)))


def _peaks_over_threshold(sections: Sections, source: Source, remarks: Remarks) -> pl.DataFrame:
    rows = with_water_years(_peaks(sections["POT VALUES"], source, remarks), _OCTOBER, is_one_a_year=False)
    remarks.note(water_years_note(is_one_a_year=False))
    empty = sections["POT VALUES"].clear()
    gaps, rejected = (
        _periods(sections.get(title, empty), 0, source) for title in ("POT GAPS", "POT REJECTED")
    )
    record = sections.get("POT DETAILS", empty).filter(_cell(0).str.to_uppercase() == "RECORD PERIOD")
    unknown = gaps + rejected
    for first, end in _periods(record, 1, source):
        unknown += [(datetime.min, first), (end, datetime.max)]
    lacking = {year: _days_lacking(year, unknown) for year in rows["water_year"].unique()}
    days = _YEAR.replace_strict(lacking, default=0, return_dtype=pl.Int32)
    flag = pl.format("Its water year lacks {} day(s), which may have had a higher peak.", days)
    return rows.with_columns(
        is_rejected=pl.any_horizontal(
            False, *(STAMP.is_between(*period, closed="left") for period in rejected)
        ),
        flag=pl.when(days > 0).then(flag),
    )


def _periods(lines: pl.DataFrame, at: int, source: Source) -> list[tuple[datetime, datetime]]:
    """From the first day to the end of the last. To skip one would let rejected peaks into the fits."""
    faults, order = Remarks(), source.date_order
    firsts, lasts = (
        with_dates(lines.select("line", date=_cell(end)), "date", order, faults)["stamp"].dt.truncate("1d")
        for end in (at, at + 1)
    )
    if faults.rejected.height:
        raise OuedError("the period's dates cannot be read", _AGAIN, line=faults.rejected["line"][0])
    return [(first, last + timedelta(1)) for first, last in zip(firsts, lasts, strict=True)]


def _days_lacking(year: int, periods: list[tuple[datetime, datetime]]) -> int:
    start, length = datetime(year - 1, _OCTOBER, 1), 365 + calendar.isleap(year)
    spans = (range(max(0, (first - start).days), min(length, (end - start).days)) for first, end in periods)
    return len(set().union(*spans))


READER = Reader("winfap", "NRFA peak flows in WINFAP files", _recognises, _read, ("column", "date_order"))
