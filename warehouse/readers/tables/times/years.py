"""Years as tables label them: 1971, 71, 1971/72, 71-72."""

import re
from dataclasses import dataclass

from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.times.date_parts import FIRST_YEAR, LAST_YEAR, last_of_short_years

_LABEL = re.compile(r"(?:WY ?)?([0-9]{4}|[0-9]{1,2})(?:[.,]0+)?(?:\s*[-–/_]\s*([0-9]{4}|[0-9]{2}))?\s*\*?")
_THOUSANDS = re.compile(r"^([12])\s([0-9]{3})$")


@dataclass(frozen=True)
class Year:
    """`number` is the calendar year or, for a span of two, the one in which it ends."""

    number: int
    is_span: bool = False


def year_of(text: str | None, remarks: Remarks | None = None) -> Year | None:
    """Two digits are read only where there are `remarks` to say how."""
    if not (label := _LABEL.fullmatch(_THOUSANDS.sub(r"\1\2", text or ""))):
        return None
    first = int(label[1])
    if len(label[1]) <= 2:
        if remarks is None and not label[2]:
            return None
        this_year = last_of_short_years(remarks)
        first = this_year - (this_year - first) % 100
    if not FIRST_YEAR <= first < LAST_YEAR:
        return None
    if label[2] is None:
        return Year(first)
    return Year(first + 1, True) if int(label[2]) in (first + 1, (first + 1) % 100) else None
