"""Which part of 03/04/01 is the day. Only the whole column can tell."""

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.times.date_parts import dates_from

_FEWEST_SWAPPED = 10


def days_of(parts: pl.DataFrame, order: str | None, remarks: Remarks) -> pl.Series:
    """From the parts `a`, `b` and `c`, in the order that a row shows, or else in that of the whole column."""
    own_order = (
        pl.when(pl.col("a").str.contains(r"^[0-9]{4}$")).then(pl.lit("ymd"))
        .when(pl.col("a").str.contains(r"^\D")).then(pl.lit("mdy"))
        .when(pl.col("b").str.contains(r"^\D") & (order != "ymd")).then(pl.lit("dmy"))
    )  # fmt: skip
    parts = parts.with_columns(order=own_order)
    open_rows = parts.filter(pl.col("order").is_null() & pl.col("c").is_not_null())
    if open_rows.height:
        if order:
            _check_order(open_rows, order)
        parts = parts.with_columns(pl.col("order").fill_null(order or _order_of(open_rows, remarks)))
    return dates_from(_in_order(parts, pl.col("order")), remarks)


def _in_order(parts: pl.DataFrame, order: pl.Expr) -> pl.DataFrame:
    return parts.select(
        year=pl.when(order == "ymd").then("a").otherwise("c"),
        month=pl.when(order == "mdy").then("a").otherwise("b"),
        day=pl.when(order == "dmy").then("a").when(order == "mdy").then("b").otherwise("c"),
    )


def _check_order(parts: pl.DataFrame, order: str) -> None:
    """In the wrong order, the first twelve days of each month would pass."""
    other = {"dmy": "mdy", "mdy": "dmy"}.get(order)
    own, others = (dates_from(_in_order(parts, pl.lit(each)), Remarks()) for each in (order, other or order))
    swapped = parts.filter(own.is_null() & others.is_not_null())
    if swapped["text"].n_unique() >= _FEWEST_SWAPPED:
        raise OuedError(
            f"dates such as '{swapped['text'][0]}' are in the order {other}, and not {order}",
            "Write all dates alike, and correct --date-order, or date_order in the source's layout.",
            line=swapped["line"][0],
        )


def _order_of(parts: pl.DataFrame, remarks: Remarks) -> str:
    """The one order in which the column is a calendar."""
    distinct = parts.unique(["a", "b", "c"], keep="first", maintain_order=True)
    orders = ["dmy", "mdy"] + (["ymd"] if (distinct["c"].str.len_chars() <= 2).all() else [])
    readings = {order: dates_from(_in_order(distinct, pl.lit(order)), Remarks()) for order in orders}
    most = max(days.count() for days in readings.values())
    readings = {order: days.drop_nulls() for order, days in readings.items() if days.count() >= 0.9 * most}
    best = next(order for order, days in readings.items() if days.count() == most)
    if all(days.equals(readings[best]) for days in readings.values()):
        remarks.settle(date_order=best if len(readings) == 1 else None)
        return best
    # Read the wrong way, a record jumps about. Fewer than 13 dates cannot show that.
    steady = [order for order, days in readings.items() if most > 12 and _is_steady(days)]
    complete = [order for order, days in readings.items() if days.count() == most]
    if {"dmy", "mdy"} <= set(complete):
        # No day passes the 12th. That is natural in a monthly record alone; other rows may be in any order.
        steady = [order for order in steady if readings[order].dt.day().n_unique() == 1]
    if len(steady) == 1 or len(complete) == 1:
        order = steady[0] if len(steady) == 1 else complete[0]
        remarks.note(
            f"The dates make a calendar only in the order {order}. To change that, give --date-order."
        )
        remarks.settle(date_order=order)
        return order
    raise OuedError(
        f"'{distinct['text'][0]}' can be read in several orders, and no date of the file tells which",
        f"Give {' or '.join(f'--date-order {order}' for order in readings)}.",
        line=distinct["line"][0],
    )


def _is_steady(days: pl.Series) -> bool:
    jumps = days.diff().dt.total_days().drop_nulls()
    one_way = max((jumps > 0).sum(), (jumps < 0).sum()) >= 0.99 * len(jumps)
    return bool(one_way and (jumps.abs() > 200).sum() <= 0.01 * len(jumps))
