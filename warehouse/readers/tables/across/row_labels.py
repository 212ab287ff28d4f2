"""The cells that label a row, in a table with time across its columns."""

import re

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.tables.across.spread import Spread
from oued.warehouse.readers.tables.grids.grid import Grid, Row
from oued.warehouse.readers.tables.headers.words import STATION_ROLES, is_summary, is_summary_word
from oued.warehouse.readers.tables.times.date_parts import month_number
from oued.warehouse.readers.tables.times.years import year_of


def find_keys(grid: Grid, spread: Spread, row: Row, line: int, is_first: bool) -> bool:
    """Add to the spread's keys, and say if they date a row. A first cell tells a year, a day or a station."""
    if spread.kind != "month" or spread.keys.keys() & {"year", "day"}:
        if spread.kind == "month" and "day" not in spread.keys and is_first and _holds_days(grid, spread):
            spread.keys["day"] = min(spread.parts) - 1
        return True
    # The corner of the header often names the columns, and not the rows.
    for role in ("date", "month"):
        spread.keys.pop(role, None)
    found: dict[str, int] = {}
    for at, text in reversed(list(enumerate(row[: min(spread.parts)]))):
        if text and at not in spread.keys.values():
            is_year = year_of(text) or (re.fullmatch(r"[3-9][0-9]", text) and int(text) > 31)
            role = "year" if is_year else "day" if small_number(text) == 1 else "station"
            found.setdefault(role, at)
    if "day" in found and _last_day_in(grid, found["day"]) in (3, 6):
        raise OuedError(
            "the rows look like the thirds or sixths of a month, and such steps cannot be stored",
            "Give the months' totals. If the rows are days, head their column Day.",
            line=line,
        )
    if is_known := bool(found.keys() & {"year", "day"}):
        spread.keys.update(found | spread.keys)
    return is_known


def _holds_days(grid: Grid, spread: Spread) -> bool:
    at = min(spread.parts) - 1
    if at < 0 or at in spread.keys.values():
        return False
    return _numbers_in(grid, at) == list(range(1, 32))


def _last_day_in(grid: Grid, at: int) -> int:
    return max((number for number in _numbers_in(grid, at) if number <= 31), default=0)


def _numbers_in(grid: Grid, at: int) -> list[int]:
    return sorted(grid.cells[grid.keys[at]].cast(pl.Int32, strict=False).drop_nulls().unique())


def summary_in(spread: Spread, row: Row) -> str | None:
    """The label of a row of totals. Beside its year, `Max Creek` is a station."""
    labels = [text for text in row[: max(1, min(spread.parts))] if text]
    is_label = (
        is_summary_word
        if any(map(year_of, labels[1:])) and 0 in map(spread.keys.get, STATION_ROLES)
        else is_summary
    )
    return next(filter(is_label, labels), None)


def small_number(text: str) -> int | None:
    number = re.fullmatch(r"([0-9]{1,2})(?:[.,]0+|er)?", text)
    return int(number[1]) if number else None


def month_in(text: str) -> int | None:
    number = small_number(text) or month_number(text)
    return number if number and number <= 12 else None
