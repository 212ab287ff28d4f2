"""Headers that spread time across the columns: months, days of the month, hours of the day, or years."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.tables.grids.grid import Row
from oued.warehouse.readers.tables.headers.words import (
    is_summary,
    is_value_word,
    plain,
    role_of,
    roles_of,
    variable_of,
    words_of,
)
from oued.warehouse.readers.tables.times.date_parts import month_number
from oued.warehouse.readers.tables.times.years import year_of

_INITIALS = ("je", "f", "m", "a", "m", "j", "j", "a", "s", "o", "n", "d")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_COUNT = re.compile(r"([^\W\d]*)[ _.]?([0-9]{1,2})(?:h|h00|:00|:00:00|\.0)?")
_SHORT_STEMS = ("", "d", "h", "j", "m", "p", "q", "t", "v", "x", "hr")


@dataclass(frozen=True)
class Spread:
    """`parts` gives the month, day, hour or year at each position; `keys` the position of each other role."""

    kind: str
    parts: dict[int, int]
    keys: dict[str, int]

    @cached_property
    def first_month(self) -> int:
        """The month that starts the year, where the columns run on through January."""
        months = list(self.parts.values())
        for order in (months, months[::-1]) if self.kind == "month" else ():
            if sum(later < earlier for earlier, later in pairwise([*order, order[0]])) == 1:
                return order[0] if order[-1] < order[0] else 1
        return 1


def spread_of(row: Row, line: int) -> Spread | None:
    """What a row spreads across the columns, if it is such a header."""
    texts = [plain(text or "") for text in row]
    roles = roles_of([text or "" for text in row])
    roles = ["date" if text == "data" else role for text, role in zip(texts, roles, strict=True)]
    keys = {role: at for at, role in reversed(list(enumerate(roles))) if role}
    if months := _named_months(texts, line):
        return Spread("month", months, {role: at for role, at in keys.items() if at not in months})
    counts = {at: number for at, text in enumerate(texts) if (number := number_in(text)) is not None}
    numbers = sorted(counts.values())
    is_dated = "date" in keys or {"month", "day"} <= keys.keys()
    if is_dated and numbers in (list(range(24)), list(range(1, 25))):
        return Spread("hour", counts, keys)
    if keys.keys() & {"date", "month"} and "day" not in keys and numbers == list(range(1, 32)):
        return Spread("day", counts, keys)
    if is_dated:
        return None
    if keys.keys() & {"year", "day"} and "month" not in keys and numbers == list(range(1, 13)):
        is_durations = any(texts[at].endswith("h") for at in counts)
        return None if is_durations else Spread("month", counts, keys)
    years = {at: year.number for at, text in enumerate(row) if (year := year_of(text)) and not year.is_span}
    if "month" in keys and "year" not in keys and len(set(years.values())) == len(years) >= 2:
        return Spread("year", years, keys)
    return None


def number_in(header: str) -> int | None:
    """Of `7`, `07h`, `Dia7` or `Chuva07`."""
    if not (count := _COUNT.fullmatch(plain(header))):
        return None
    stem = count[1].strip("_")
    is_known = (
        stem in _SHORT_STEMS
        or role_of(stem) in ("month", "day", "hour")
        or is_value_word(stem)
        or variable_of(stem)
    )
    return int(count[2]) if is_known else None


def _named_months(texts: list[str], line: int) -> dict[int, int]:
    names = [text if month_number(text) else _month_word(words_of(text)) for text in texts]
    if all(numeral in texts for numeral in _ROMAN):
        return {at: _ROMAN.index(text) + 1 for at, text in enumerate(texts) if text in _ROMAN}
    known = {at: month for at, name in enumerate(names) if (month := month_number(name))}
    # Twelve initials in order settle J F M, JUI twice, and a misspelt name.
    for start in range(len(names) - 11):
        for first in range(12) if names[start][:1].isalpha() and not role_of(names[start]) else ():
            run = {start + at: (first + at) % 12 + 1 for at in range(12)}
            if known.items() <= run.items() and all(
                names[at] and names[at][0] in _INITIALS[month - 1] for at, month in run.items()
            ):
                return run
    # A season's few months count only under a plain header, since May and Mars are also places.
    if len(set(known.values())) < (3 if role_of(texts[0]) in ("year", "day") else 6):
        return {}
    if len(set(known.values())) < len(known):
        raise OuedError(
            "a month heads several columns",
            "Keep one column a month, with one table under another.",
            line=line,
        )
    return _with_unknown_names(known, names)


def _month_word(words: list[str]) -> str:
    """`Jun-Sep` is a season, and no month."""
    months = [word for word in words if month_number(word)]
    return "" if len(months) > 1 else next(iter(months or words), "")


def _with_unknown_names(known: dict[int, int], names: list[str]) -> dict[int, int]:
    """Between two months, a name that is misspelt or foreign is the month that its place gives it."""
    shift, *others = {(month - at) % 12 for at, month in known.items()}
    if others or max(known) - min(known) >= 12:
        return known
    return {
        at: (at + shift - 1) % 12 + 1
        for at in range(min(known), max(known) + 1)
        if names[at] and not is_summary(names[at])
    }
