"""From a CF time coordinate, with its calendar and its bounds, to stamps and a step."""

import re
import warnings
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.agencies.netcdf.arrays import Array, Dataset, Floats, Window
from oued.warehouse.steps import DAY, DAY_MIN, MONTH, YEAR, Step, step_of

_UNITS = re.compile(
    r"(?i)([a-z]+?)s?\s+since\s+(\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?"
    r"(?:[T\s]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:([+-]?)(\d\d?)(?::?([0-5]\d))?)?"
)
_DAY_S = 86400
_SECONDS = {
    name: seconds
    for names, seconds in {
        "nanosecond": 1e-9,
        "microsecond": 1e-6,
        "millisecond": 1e-3,
        "second sec s": 1,
        "minute min": 60,
        "hour hr h": 3600,
        "day d": _DAY_S,
    }.items()
    for name in names.split()
}
_MONTHS = {"month": 1, "year": 12}
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_WITHOUT_LEAP_DAYS = ("noleap", "365_day")
_ANCHOR = datetime(2001, 1, 1)
_FARTHEST_YEARS = 300
_START = pl.col("stamp")


@dataclass(frozen=True)
class Times:
    """`rows` has `stamp`, null where there is none. `is_stray` is true of intervals that are not one step."""

    rows: pl.DataFrame
    timezone: str
    step: Step | None = None
    lacks_leap_days: bool = False


def is_time(array: Array) -> bool:
    return array.is_numeric and bool(re.match(r"(?i)\w+\s+since\s", array.text("units")))


def times_of(time: Array, dataset: Dataset, window: Window) -> Times:
    """In the coordinate's own order. Bounds, where there are any, give the starts and the step."""
    if "climatology" in time.attributes:
        raise OuedError("the values are averages over many years, and no record", "Download the series.")
    units = _UNITS.fullmatch(time.text("units"))
    if not units or (units[1].lower() not in _SECONDS | _MONTHS) or int(units[9] or 0) > 14:
        raise OuedError(
            f"the unit of {time.name}, '{time.text('units')}', cannot be read",
            "It should be like 'days since 1950-01-01 00:00:00'.",
        )
    calendar = time.text("calendar").lower() or "standard"
    timezone = f"{units[8] or '+'}{int(units[9] or 0):02}:{units[10] or '00'}"
    if months := _MONTHS.get(units[1].lower()):
        stamps = _months_on(time.numbers(window).ravel(), units, months)
        return Times(
            stamps.to_frame("stamp").with_columns(is_stray=False), timezone, YEAR if months == 12 else MONTH
        )
    if calendar not in _REAL_CALENDARS + _WITHOUT_LEAP_DAYS:
        raise OuedError(
            f"the dates of the calendar '{calendar}' cannot be placed in real years",
            "Convert the file to the standard calendar first.",
        )
    rows = (
        _stamps(time.numbers(window).ravel(), units, calendar).to_frame("stamp").with_columns(is_stray=False)
    )
    lacks_leap_days, step = calendar in _WITHOUT_LEAP_DAYS, None
    bounds = dataset.arrays.get(time.text("bounds"))
    if (
        bounds
        and list(bounds.sizes.items())[:-1] == list(time.sizes.items())
        and [*bounds.sizes.values()][-1:] == [2]
    ):
        own_units = _UNITS.fullmatch(bounds.text("units"))
        units = own_units if own_units and own_units[1].lower() in _SECONDS else units
        ends = np.sort(bounds.numbers(window).reshape(-1, 2))
        if (ends[:, 1] > ends[:, 0]).any():
            starts = _stamps(ends[:, 0], units, calendar)
            # Without leap days, 28 February ends on 1 March, yet lasts one day.
            minutes = np.round((ends[:, 1] - ends[:, 0]) * _SECONDS[units[1].lower()] / 60)
            rows, step = _by_bounds(starts, minutes)
    return Times(rows, timezone, step, lacks_leap_days)


def _stamps(counts: Floats, units: re.Match[str], calendar: str) -> pl.Series:
    import cftime

    year, month, day, hour, minute = (int(units[at] or at in (3, 4)) for at in range(2, 7))
    try:
        with warnings.catch_warnings(action="ignore"):
            origin = cftime.datetime(year, month, day, hour, minute, calendar=calendar)
            before = origin - cftime.datetime(
                _ANCHOR.year, 1, 1, calendar=calendar, has_year_zero=origin.has_year_zero
            )
    except ValueError:
        raise OuedError(f"the origin in '{units[0]}' is no date", "Check how the file was written.") from None
    seconds = np.round(counts * _SECONDS[units[1].lower()] + before.total_seconds() + float(units[7] or 0))
    elapsed = _whole(seconds, _FARTHEST_YEARS * 365 * _DAY_S)
    if calendar in _REAL_CALENDARS:
        return pl.select(pl.lit(_ANCHOR) + pl.duration(seconds=elapsed, time_unit="us")).to_series()
    within_year = pl.lit(_ANCHOR) + pl.duration(seconds=elapsed % (365 * _DAY_S), time_unit="us")
    return pl.select(within_year.dt.offset_by(pl.format("{}y", elapsed // (365 * _DAY_S)))).to_series()


def _months_on(counts: Floats, units: re.Match[str], months: int) -> pl.Series:
    """Months have no one length, so only whole ones can be placed. Some files point at their middles."""
    shares = set(np.unique(counts[~np.isnan(counts)] % 1))
    first_month = int(units[3] or 1)
    if shares not in ({0}, {0.5}) or not 1 <= first_month <= (1 if months == 12 else 12):
        raise OuedError(
            f"times in '{units[0]}' that are not whole calendar {units[1].lower()}s cannot be placed",
            "Convert them to days since a date.",
        )
    elapsed = np.floor(counts) * months + 12 * (int(units[2]) - _ANCHOR.year) + first_month - 1
    return pl.select(
        pl.lit(_ANCHOR).dt.offset_by(pl.format("{}mo", _whole(elapsed, _FARTHEST_YEARS * 12)))
    ).to_series()


def _whole(counts: Floats, farthest: int) -> pl.Expr:
    if (np.abs(counts) > farthest).any():
        raise OuedError(
            f"some times lie more than {_FARTHEST_YEARS} years from {_ANCHOR.year}",
            "Check the units of the time coordinate.",
        )
    return pl.lit(pl.Series(counts, nan_to_null=True).cast(pl.Int64))


def _by_bounds(starts: pl.Series, minutes: Floats) -> tuple[pl.DataFrame, Step]:
    # Some files end a day at 23:59 or 23:00, and a month on its last day.
    spans = {DAY_MIN: (23 / 24, 25 / 24), -1: (27, 31), -12: (364, 366)}
    kinds = minutes.copy()
    for kind, (shortest, longest) in spans.items():
        kinds[(minutes >= round(shortest * DAY_MIN)) & (minutes <= round(longest * DAY_MIN))] = kind
    rows = pl.DataFrame({"stamp": starts, "kind": pl.Series(kinds, nan_to_null=True)})
    usual = int(rows["kind"].drop_nulls().mode().sort()[0])
    step = {DAY_MIN: DAY, -1: MONTH, -12: YEAR}.get(usual) or step_of(usual)
    is_stray = pl.col("kind").ne_missing(usual)
    if not step.minutes:
        # A month of rain days starts in the morning of its first day, or in UTC on the evening before.
        day = (_START + pl.duration(hours=11)).dt.truncate("1d")
        is_stray |= day != day.dt.truncate(step.span)
        rows = rows.with_columns(stamp=day)
    rows = rows.select("stamp", is_stray=is_stray.fill_null(False))
    if 2 * rows["is_stray"].sum() >= rows["stamp"].count():
        raise OuedError(
            "the time bounds do not mark out steps of one length, nor calendar months or years",
            "If the values are accumulated, take their differences first.",
        )
    return rows, step
