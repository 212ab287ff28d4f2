"""From a year, a month, a day and a time of day, as numbers or as text, to a stamp."""

from datetime import date

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.headers.vocabulary import plain

FIRST_YEAR, LAST_YEAR = 1600, 2300

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "january janvier januar janner enero janeiro gennaio januari jan janv ene gen يناير "
            "جانفي كانونالثاني",
            "february fevrier februar febrero fevereiro febbraio februari feb fev fevr febr فبراير "
            "فيفري شباط",
            "march mars marz maerz marzo marco maart mar mrz mrt مارس آذار",
            "april avril abril aprile apr avr abr أبريل أفريل نيسان",
            "may mai mayo maio maggio mei mag مايو ماي أيار",
            "june juin juni junio junho giugno jun giu يونيو يونيه جوان حزيران",
            "july juillet juli julio julho luglio jul juil juill lug يوليو يوليوز جويلية تموز",
            "august aout agosto augustus aug aou ago أغسطس أوت غشت آب",
            "september septembre septiembre setembro settembre sep sept set سبتمبر شتنبر أيلول",
            "october octobre oktober octubre outubro ottobre oct okt out ott أكتوبر تشرينالأول",
            "november novembre noviembre novembro nov نوفمبر نونبر تشرينالثاني",
            "december decembre dezember diciembre dezembro dicembre dec dez dic ديسمبر دجنبر كانونالأول",
        ),
        start=1,
    )
    for name in plain(names).split()
}


def month_number(text: str) -> int | None:
    return _MONTHS.get(plain(text).strip(". ").replace(" ", ""))


def date_of(year: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
    """Midnight of that day; null where there is no such day."""
    year, month, day = (whole_number(part) for part in (year, month, day))
    is_month = year.is_between(FIRST_YEAR, LAST_YEAR) & month.is_between(1, 12) & day.is_between(1, 31)
    first = pl.datetime(pl.when(is_month).then(year), pl.when(is_month).then(month), 1, time_unit="us")
    stamp = first + pl.duration(days=pl.when(is_month).then(day - 1), time_unit="us")
    return pl.when(stamp.dt.month() == month).then(stamp)


def whole_number(text: pl.Expr) -> pl.Expr:
    number = text.cast(pl.Float64, strict=False)
    return pl.when(number == number.round()).then(number).cast(pl.Int32, strict=False)


def time_of(hour: pl.Expr, minute: pl.Expr, second: pl.Expr) -> pl.Expr:
    """The time since midnight, 24:00 included; null where there is no such time."""
    seconds = hour.cast(pl.Int64) * 3600 + minute.cast(pl.Int64) * 60 + second
    is_time = (hour >= 0) & minute.is_between(0, 59) & second.is_between(0, 60) & (seconds <= 86400)
    return pl.duration(
        microseconds=(pl.when(is_time).then(seconds) * 1e6).round().cast(pl.Int64), time_unit="us"
    )


def months_in(cells: pl.Series) -> pl.Series:
    """Month names replaced by their numbers, as text."""
    names = cells.filter(~cells.str.contains(r"^[0-9]")).unique().drop_nulls()
    return cells.replace({name: str(month_number(name)) for name in names}) if len(names) else cells


def dates_from(split: pl.DataFrame, remarks: Remarks) -> pl.Series:
    split = split.with_columns(months_in(split["month"]))
    year = whole_number(pl.col("year"))
    if (split["year"].str.len_chars() == 2).any():
        this_year = last_of_short_years(remarks)
        year = (
            pl.when(pl.col("year").str.len_chars() == 2)
            .then(this_year - (this_year - year) % 100)
            .otherwise(year)
        )
    return split.select(date_of(year, pl.col("month"), pl.col("day"))).to_series()


def last_of_short_years(remarks: Remarks | None) -> int:
    """A year of two digits is within the hundred that end with this one."""
    if remarks:
        remarks.note(_short_years_note())
    return date.today().year


def check_century(rows: pl.DataFrame, remarks: Remarks) -> None:
    """A record that began over a hundred years ago would have its first years put last."""
    if _short_years_note() not in remarks.notes:
        return
    last, year = date.today().year, pl.col("stamp").dt.year()
    wrapped = rows.filter(year == last)
    if wrapped.height and rows.select((year == last - 99).any()).item():
        raise OuedError(
            f"years have two digits, and {last % 100:02} may be {last - 100} or {last}",
            "Write the years with four digits.",
            line=wrapped["line"][0],
        )


def _short_years_note() -> str:
    last = date.today().year
    return f"Years have two digits, and were taken to lie between {last - 99} and {last}."
