"""Dates and times as people spell them. What could be read in two ways is never guessed."""

import re
from dataclasses import dataclass
from datetime import date, datetime

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.times.date_order import days_of
from oued.warehouse.readers.tables.times.date_parts import (
    FIRST_YEAR,
    LAST_YEAR,
    dates_from,
    month_number,
    time_of,
    whole_number,
)
from oued.warehouse.steps import MONTH, Step

_ISO_FORMATS = ("%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S")
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:hH](?P<minute>\d\d)?(?::(?P<second>\d\d(?:[.,]\d+)?))?)?\s*(?P<half>[AaPp])?(?:\.?[Mm]\.?)?"
    r"\s*(?P<zone>Z|UTC|GMT|TU|CES?T|MES?Z|WES?T|BST)?\s*(?P<offset>[+-]\d\d(?::?\d\d)?)?"
)
_PART = r"(?:[0-9]{1,4}|[^\W\d_]{3,10})"
_SPELT = (
    rf"^(?:[^\W\d_]{{3,10}}\.?,?\s+)??(?P<a>{_PART})(?:er|st|nd|rd|th)?(?P<mark>[-/.\s]+)(?P<b>{_PART})(?:st|nd|rd|th)?"
    rf"(?:[-/.,\s]+(?P<c>[0-9]{{1,4}})(?:(?:T|,?\s+(?:[aà-]\s)?){_CLOCK})?)?$"
)
_PACKED = (
    r"^(?P<a>[12][0-9]{3})(?P<b>[01][0-9])(?:(?P<c>[0-3][0-9])"
    r"(?:[T\s/:_-]?(?P<hour>[0-9]{2}|\b[0-9]\b):?(?P<minute>[0-9]{2})?:?(?P<second>[0-9]{2})?(?P<zone>Z)?)?)?$"
)
_COMPACT = r"^([0-9]{1,2})([A-Za-z]{3})([0-9]{4}):?"
_UNIX_TIME = r"^[0-9]{9,10}$"
_ZONES_MIN = {
    **dict.fromkeys(("Z", "UTC", "GMT", "TU", "WET"), 0),
    **dict.fromkeys(("CET", "MEZ", "WEST", "BST"), 60),
    **dict.fromkeys(("CEST", "MESZ"), 120),
}
_FIELDS = ("a", "mark", "b", "c", "hour", "minute", "second", "half", "zone", "offset")
_DAY_NUMBER = r"^[0-9]{5}(?:[.,][0-9]+)?$"
_NUMERALS = r"^[0-9]{1,2}[-/. ][0-9]{1,2}[-/. ]"
_FIXED_WIDTH = r"^[0-9][0-9/.-]{8}[0-9][ T][0-9]{1,2}[:h][0-9]{2}"
NEXT_MIDNIGHT = "24:00 was read as the next midnight. If stamps end their step, give --stamp end."
_TEXT = pl.col("text")


@dataclass(frozen=True)
class Dates:
    """`rows` has `stamp`, null where unreadable, and perhaps `offset_min`. Months alone tell their `step`."""

    rows: pl.DataFrame
    step: Step | None = None
    stamps_end: bool = False


def looks_like_date(text: str, digits_alone: bool = False) -> bool:
    """With `digits_alone`, 20010304 counts too, though it may be a station's id."""
    if len(text) > 60:
        return False
    if digits_alone and re.match(_PACKED, text):
        return True
    text = re.sub(_COMPACT, r"\1 \2 \3 ", text).strip()
    if not (parts := re.match(_SPELT, text)):
        return False
    a, b, c = parts["a"], parts["b"], parts["c"]
    if not (a.isdigit() and b.isdigit()):
        return sum(not part.isdigit() for part in (a, b)) == 1 and any(map(month_number, (a, b)))
    if c:
        # 1.234,5 is a number.
        is_marked_alike = text[parts.end("b") : parts.start("c")].strip() == parts["mark"].strip()
        return len(b) <= 2 and is_marked_alike and (not parts["mark"].isspace() or 4 in (len(a), len(c)))
    year, month = (a, b) if len(a) == 4 else (b, a)
    return parts["mark"] in "-/" and len(year) == 4 and len(month) <= 2 and 1 <= int(month) <= 12


def is_elapsed_time(text: str) -> bool:
    """A spreadsheet's count of days, or a logger's count of seconds."""
    return bool(re.match(_DAY_NUMBER, text) or re.match(_UNIX_TIME, text))


def read_dates(cells: pl.DataFrame, order: str | None, remarks: Remarks, form: str | None = None) -> Dates:
    """Read the `text` of each `line`: in the given form or the commonest ISO one, or else as it is spelt."""
    if form and "z" in form:
        return _read_with_offsets(cells["text"], form)
    form = form or _iso_form(cells["text"])
    stamps = read_in_form(cells["text"], form)
    if stamps.null_count() == cells["text"].null_count():
        remarks.settle(date_format=form)
        return Dates(stamps.to_frame("stamp"), None if re.search("%[dj]", form) else MONTH)
    if stamps.null_count() == len(stamps) and (apart := _read_apart(cells, order, remarks)):
        return apart
    is_left = stamps.is_null()
    _refuse_if_swapped(cells, stamps)
    if not is_left.all() and is_left.sum() < 0.5 * len(stamps):
        # Among ISO dates, 03/04/2001 has too few of its kind to be read by.
        cells = cells.with_columns(pl.when(~_TEXT.str.contains(_NUMERALS) | bool(order)).then(_TEXT))
    spelt = _read_spelt(cells.filter(is_left), order, remarks)
    if spelt.stamps_end and not is_left.all():
        remarks.note(NEXT_MIDNIGHT)
    if spelt.step and (stamps.dt.day() > 1).any():
        return Dates(stamps.to_frame("stamp"))  # among days, a month heads its total
    at = is_left.arg_true()
    offsets = pl.Series("offset_min", [None], pl.Int32).new_from_index(0, len(stamps))
    rows = pl.DataFrame(
        {
            "stamp": stamps.scatter(at, spelt.rows["stamp"]),
            "offset_min": offsets.scatter(at, spelt.rows["offset_min"]),
        }
    )
    return Dates(rows, spelt.step, spelt.stamps_end) if is_left.all() else Dates(rows)


def _read_apart(cells: pl.DataFrame, order: str | None, remarks: Remarks) -> Dates | None:
    """The second fast path: 14/03/2001 10:05 has few distinct days and clock times, each read once."""
    sample = cells["text"].drop_nulls().gather_every(max(1, cells.height // 50))
    if cells.height < 1000 or not sample.str.contains(_FIXED_WIDTH).all():
        return None
    parts = cells.select("line", day=_TEXT.str.head(10), clock=_TEXT.str.slice(10))
    days = parts.filter(pl.col("day").ne_missing(pl.col("day").shift())).unique(
        "day", keep="first", maintain_order=True
    )
    clocks = parts.select(pl.col("clock").unique()).with_columns(line=0, text="2000-01-01" + pl.col("clock"))
    is_regular = days["day"].str.contains(r"^[0-9][0-9/.-]{8}[0-9]$|^\D")
    if not is_regular.all() or clocks.height < 2:
        return None
    midnights = _read_spelt(days.select("line", text="day"), order, remarks).rows["stamp"]
    times = _read_spelt(clocks, None, remarks).rows
    elapsed = pl.col("clock").replace_strict(clocks["clock"], times["stamp"] - datetime(2000, 1, 1))
    return Dates(
        parts.select(
            stamp=pl.col("day").replace_strict(days["day"], midnights) + elapsed,
            offset_min=pl.col("clock").replace_strict(clocks["clock"], times["offset_min"]),
        )
    )


def _refuse_if_swapped(cells: pl.DataFrame, stamps: pl.Series) -> None:
    """A spreadsheet set to another country swaps day and month where it can, and leaves the rest as text."""
    typed = stamps.drop_nulls()
    if len(typed) < 5 or (typed.dt.day() > 12).any():
        return
    texts = cells.filter(stamps.is_null() & _TEXT.str.contains(_NUMERALS))
    if texts.height >= 5 and not (typed.is_sorted() and (typed.diff().dt.total_days() <= 20).all()):
        raise OuedError(
            f"dates such as '{texts['text'][0]}' are text, and the others never pass the 12th: "
            "a spreadsheet has swapped their days and months",
            "Export the file again from its origin, or open it with the dates as text.",
            line=texts["line"][0],
        )


def _iso_form(texts: pl.Series) -> str:
    sample = texts.gather_every(max(1, len(texts) // 50))
    return max(
        _ISO_FORMATS, key=lambda form: sample.str.to_datetime(form, time_unit="us", strict=False).count()
    )


def _read_with_offsets(texts: pl.Series, form: str) -> Dates:
    utc, local = (
        read_in_form(texts, form),
        read_in_form(texts.str.replace(r"[-+]\d\d:?\d\d$", ""), re.sub("%:?z", "", form)),
    )
    return Dates(
        pl.DataFrame({"stamp": local, "offset_min": (local - utc).dt.total_minutes().cast(pl.Int32)})
    )


def read_in_form(texts: pl.Series, form: str) -> pl.Series:
    """The fast path. Null where a text has another form."""
    # polars wants a day, and a minute wherever there is an hour.
    for needed, present, filler in (("%d", "%[dj]", "01"), ("%M", "%M|^(?!.*%[HI])", "00")):
        if not re.search(present, form):
            texts, form = texts + f"|{filler}", f"{form}|{needed}"
    stamp = _TEXT.str.to_datetime(form, time_unit="us", strict=False, cache=False).dt.replace_time_zone(None)
    if "%y" in form:
        stamp = (
            pl.when(stamp.dt.year() > date.today().year).then(stamp.dt.offset_by("-100y")).otherwise(stamp)
        )
    in_range = pl.col("stamp").is_between(date(FIRST_YEAR, 1, 1), date(LAST_YEAR, 12, 31))
    return texts.to_frame("text").select(stamp=stamp).select(pl.when(in_range).then("stamp")).to_series()


def _read_spelt(cells: pl.DataFrame, order: str | None, remarks: Remarks) -> Dates:
    no_offset = pl.lit(None, pl.Int32).alias("offset_min")
    if cells.select(_TEXT.str.contains(_DAY_NUMBER).mean().fill_null(0)).item() > 0.5:
        remarks.note("The dates are numbers, and were read as a spreadsheet's days since 30 December 1899.")
        days = _TEXT.str.extract(_DAY_NUMBER, 0).str.replace(",", ".").cast(pl.Float64)
        elapsed = pl.duration(seconds=(days * 86400).round().cast(pl.Int64), time_unit="us")
        return Dates(cells.select(no_offset, stamp=pl.datetime(1899, 12, 30, time_unit="us") + elapsed))
    if _are_unix_times(cells["text"].drop_nulls()):
        remarks.note("The dates are numbers, and were read as seconds since 1970, in UTC.")
        seconds = _TEXT.str.extract(_UNIX_TIME, 0).cast(pl.Int64)
        stamp = (seconds * 1_000_000).cast(pl.Datetime("us"))
        return Dates(cells.select(offset_min=pl.lit(0, pl.Int32), stamp=stamp))
    cells = cells.with_columns(_TEXT.str.replace(_COMPACT, "$1 $2 $3 ").str.strip_chars_end())
    is_packed = cells.select(_TEXT.str.contains(r"^[0-9]{6}").mean().fill_null(0)).item() > 0.5
    parts = cells.with_columns(_TEXT.str.extract_groups(_PACKED if is_packed else _SPELT).struct.unnest())
    parts = parts.with_columns(
        pl.lit(None, pl.String).alias(name) for name in _FIELDS if name not in parts.columns
    )
    is_monthly = parts["c"].count() < 0.5 * parts["a"].count()
    day = _month_starts(parts, remarks) if is_monthly else days_of(parts, order, remarks)
    stamps_end = parts["hour"].count() > 0 and (parts["hour"] == "24").all()
    if (parts["hour"] == "24").any() and not stamps_end:
        remarks.note(NEXT_MIDNIGHT)
    if parts["offset"].n_unique() > 3 and parts["offset"].drop_nulls().str.starts_with("-").all():
        remarks.note("Times such as 06:00-07:00 were read as intervals, and not as offsets from UTC.")
        parts = parts.with_columns(offset=pl.lit(None, pl.String))
    rows = parts.select(stamp=pl.lit(day) + _clock(), offset_min=_offset_min())
    return Dates(rows, MONTH if is_monthly else None, stamps_end)


def _are_unix_times(texts: pl.Series) -> bool:
    """Ten digits are more often 2001031407 or the like, which are not all multiples of 60."""
    sample = texts.unique().head(1000)
    seconds = sample.str.extract(_UNIX_TIME, 0).cast(pl.Int64)
    return len(sample) >= 20 and (seconds % 60 == 0).sum() > 0.9 * len(sample)


def _month_starts(parts: pl.DataFrame, remarks: Remarks) -> pl.Series:
    year_first = (pl.col("a").str.contains(r"^[0-9]{4}$")) | pl.col("b").str.contains(r"^\D")
    split = parts.select(
        year=pl.when(pl.col("c").is_null()).then(pl.when(year_first).then("a").otherwise("b")),
        month=pl.when(year_first).then("b").otherwise("a"),
    )
    return dates_from(split.with_columns(day=pl.lit("1")), remarks)


def _clock() -> pl.Expr:
    hour, half = whole_number(pl.col("hour").fill_null("0")), pl.col("half").str.to_lowercase()
    hour = (
        pl.when(half.is_null())
        .then(hour)
        .when(hour <= 12)
        .then(hour % 12 + 12 * (half == "p").cast(pl.Int32))
    )
    second = pl.col("second").fill_null("0").str.replace(",", ".").cast(pl.Float64, strict=False)
    return time_of(hour, whole_number(pl.col("minute").fill_null("0")), second)


def _offset_min() -> pl.Expr:
    digits = pl.col("offset").str.replace(":", "").str.pad_end(5, "0")
    minutes = whole_number(digits.str.slice(1, 2)) * 60 + whole_number(digits.str.slice(3, 2))
    signed = pl.when(digits.str.starts_with("-")).then(-minutes).otherwise(minutes)
    return pl.coalesce(signed, pl.col("zone").replace_strict(_ZONES_MIN, default=None)).cast(pl.Int32)
