"""The water years of the National River Flow Archive's peaks, in its WINFAP files and its CSV alike."""

import polars as pl

from oued.warehouse.readers.agencies._values import STAMP

_DAY_START_H = 9


def with_water_years(rows: pl.DataFrame, first_month: int, is_one_a_year: bool) -> pl.DataFrame:
    """The rows in time order, with `occurred_at` and the `water_year`, named by the year in which it ends.

    A British water year starts at 09:00, so a peak of its first day may belong to the year before.
    """

    def year_of(instant: pl.Expr) -> pl.Expr:
        return instant.dt.year() + ((instant.dt.month() >= first_month) & (first_month > 1)).cast(pl.Int32)

    rows = rows.sort("stamp", maintain_order=True).with_columns(occurred_at=STAMP)
    if rows.select((STAMP.dt.truncate("1d") != STAMP).any()).item():
        return rows.with_columns(water_year=year_of(STAMP - pl.duration(hours=_DAY_START_H)))
    year = year_of(STAMP)
    # Without the hour, only a second maximum in the new year shows that the first closed the old one.
    closes = (year_of(STAMP - pl.duration(days=1)) < year) & (year.shift(-1) == year)
    closes &= year.shift(1).fill_null(0) < year - 1
    return rows.with_columns(water_year=year - (closes.fill_null(False) & is_one_a_year).cast(pl.Int32))


def water_years_note(is_one_a_year: bool) -> str:
    note = (
        "The NRFA names a water year by the year in which it starts. Here it has the year in which it ends."
    )
    if is_one_a_year:
        return note
    return (
        f"{note} Each year's largest peak is its maximum. Years that never passed the threshold have none, "
        "which makes the fitted floods too large: prefer the annual maxima."
    )
