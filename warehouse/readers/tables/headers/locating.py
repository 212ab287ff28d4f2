"""Which of a grid's first rows is the header, and which is the first row of data."""

import re

from oued.warehouse.readers.tables.grids.grid import Row
from oued.warehouse.readers.tables.headers.words import is_scaled, plain, role_of, roles_of
from oued.warehouse.readers.tables.table import NoTableError
from oued.warehouse.readers.tables.times.dates import looks_like_date
from oued.warehouse.readers.tables.times.years import year_of
from oued.warehouse.settings.layout import SITE_ROLES
from oued.warehouse.units import unit_name

_KEY_ROLES = ("date", "year", "month", "day", *SITE_ROLES)
_OTHER_UNITS = ("%", "days", "hours", "hpa", "m/s", "km/h", "w/m2")
_MOST_DETAILS = 60
_NUMBER = re.compile(r"[-+NS]? ?\d[\d.,/ –-]*(?:[°º:].*|[NS*]|[eE][-+]?\d+)?")


def locate(head: list[Row]) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row of data."""
    for at, row in enumerate(head):
        if (below := _first_row_under(head, at)) is not None:
            # A line of details on the site may stand, under its own header, above the table.
            is_details = not {"date", "year"} & set(roles_of([text or "" for text in row]))
            if not (is_details and _has_dated_table(head[below + 1 : below + _MOST_DETAILS])):
                return at, below
        if {"t", "t_3"} <= set(row):
            return at, at + 1
    for is_key in (
        lambda text, cell: looks_like_date(text, cell == 0),
        lambda text, cell: cell == 0 and year_of(text),
    ):
        for at, row in enumerate(head):
            dated = next((cell for cell, text in enumerate(row) if text and is_key(text, cell)), None)
            if dated is None or (dated and _is_label(row[dated - 1], head[at + 1 : at + 2])):
                continue
            following = [later[dated] for later in head[at + 1 : at + 4]]
            if not following or any(text and is_key(text, dated) for text in following):
                while at and _is_mistyped(head[at - 1], row, dated):
                    at -= 1
                return _header_above(head, at, dated), at
    raise NoTableError(
        "no table of dated values was found",
        "A record needs a column of dates, or of years; a station list, latitudes and longitudes. If it has "
        "them, say where: --header-line N (0 for none), --role COLUMN=date, --date-format.",
        line=1,
    )


def row_naming(head: list[Row], names: list[str]) -> int | None:
    """The first row that has all the names, but for those that are positions or patterns."""
    wanted = {plain(name).strip() for name in names if not re.fullmatch(r"#?[0-9]+|.*(?:\*|\{n\}).*", name)}
    for at, row in enumerate(head):
        cells = {
            part.strip("# ") for text in row if text for part in (plain(text), plain(text).split("(")[0])
        }
        if wanted and wanted <= cells:
            return at
    return None


def first_row_under(head: list[Row], header_at: int) -> int:
    """The first row after the header that is no comment, and has a cell that starts like a number."""
    below = range(header_at + 1, len(head))
    return next(
        (
            at
            for at in below
            if not (head[at][0] or "").startswith("#")
            and any(re.match(r"[-+]?[.,]?\d", text) and not tells_unit(text) for text in head[at] if text)
        ),
        header_at + 1,
    )


def _has_dated_table(rows: list[Row]) -> bool:
    return any(
        {"date", "year"} & set(roles_of([text or "" for text in row]))
        and _first_row_under(rows, at) is not None
        for at, row in enumerate(rows)
    )


def _is_mistyped(row: Row, model: Row, date_cell: int) -> bool:
    """Whether a row above the first good one is data too, to be set aside in sight."""
    text, good = row[date_cell] or "", model[date_cell] or ""
    is_alike = re.sub(r"\w", "", text) == re.sub(r"\w", "", good) and abs(len(text) - len(good)) <= 1
    return (
        is_alike and bool(re.search(r"\d", text)) and _has_number([*row[:date_cell], *row[date_cell + 1 :]])
    )


def _is_label(text: str | None, next_rows: list[Row]) -> bool:
    """`From:` or `Exported` before a date, in a line of details above the table."""
    return bool(
        text
        and not _NUMBER.fullmatch(text)
        and sum(map(bool, next_rows[0] if next_rows else ())) <= 2
        and re.match(
            r".*:$|(?:from|to|start|end|debut|fin|du|au|export\w*|generated|created|date|period\w*)\b",
            plain(text),
        )
    )


def _first_row_under(head: list[Row], at: int) -> int | None:
    """Where the data start, if this row is a header. Rows of units may come between; another header not."""
    row = head[at]
    roles = roles_of([text or "" for text in row])
    key = next((roles.index(role) for role in _KEY_ROLES if role in roles), None)
    if key is None or _describes_sites(row) or any(text and looks_like_date(text) for text in row):
        return None
    # `Year: 1971` and `Altitude;250` are details.
    if ":" in (row[key] or "").partition("(")[0].replace("hh:mm", "") and roles[key] != "date":
        return None
    for below in range(at + 1, min(at + 8, len(head))):
        text = head[below][key]
        if text and (_NUMBER.fullmatch(text) or looks_like_date(text)):
            # A first row whose date is mistyped or absent is data, to be set aside in sight.
            is_data = [
                bool(head[each][key] or not _fills_blanks(head[each], row))
                and _has_number(head[each])
                and not _describes_sites(head[each])
                for each in range(at + 1, below)
            ]
            return at + 1 + is_data.index(True) if any(is_data) else below
        has_keys = any(text and role_of(text) in _KEY_ROLES for text in head[below])
        if has_keys and not (_has_number(head[below]) or is_units(head[below])):
            break
    return None


def _fills_blanks(row: Row, header: Row) -> bool:
    """As the ids of stations do, under a merged header."""
    return any(text and not above for text, above in zip(row, header, strict=True))


def _describes_sites(row: Row) -> bool:
    """A row of latitudes or the like, above a column per station."""
    return role_of(row[0] or "") in SITE_ROLES and _has_number(row)


def _has_number(row: Row) -> bool:
    return any(text and _NUMBER.fullmatch(text) for text in row)


def _header_above(head: list[Row], first_row_at: int, date_cell: int) -> int | None:
    at = first_row_at - 1 - (first_row_at > 1 and is_units(head[first_row_at - 1]))
    while at >= 0 and _describes_sites(head[at]):
        at -= 1
    if at < 0:
        return None
    # A comment that ends in the same cell as the rows is no header.
    last_above, last = ([text for text in head[each] if text][-1] for each in (at, first_row_at))
    if (head[at][0] or "").startswith("#") and last_above == last:
        return None
    filled = sum(text is not None for text in head[first_row_at])
    names_others = any(text for cell, text in enumerate(head[at]) if cell != date_cell)
    return at if names_others or filled == 1 else None


def is_units(row: Row) -> bool:
    texts = [text for text in (row[1:] or row) if text]
    told = sum(tells_unit(text) or plain(text).strip("()[]") in _OTHER_UNITS for text in texts)
    return any(map(tells_unit, texts)) and not _has_number(row) and 2 * told >= len(texts)


def tells_unit(text: str) -> bool:
    return unit_name(text.strip("()[]")) is not None or is_scaled(text)
