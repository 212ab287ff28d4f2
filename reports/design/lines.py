"""Design values by return period, and the limits past which they are not to be trusted."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from oued.reports.queries.subjects import Row
from oued.warehouse.errors import listing

SHORT_YEARS = 20
# A return period over this many times the record is a far extrapolation.
REACH = 2
# These two are as in analytics.frequency.cautions, which is too slow to load for every command.
# An upper bound over this many times its estimate makes a wide interval.
WIDTH = 3
# A value on record this many times the rarest design value has well exceeded it.
WELL_ABOVE = 1.2

# A few words in bold, which may be empty, and a text.
Caution = tuple[str, str]


@dataclass(frozen=True)
class Line:
    """`values` have `return_period_years`, `value`, `lower` and `upper`."""

    label: str
    values: Sequence[Row]
    years: int | None = None
    method: str = ""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Lines:
    """Those of one table. `corner` heads their labels."""

    title: str
    corner: str
    lines: Sequence[Line]
    caption: str = ""

    @property
    def remarks(self) -> list[Caution]:
        return by_label({line.label: line.notes for line in self.lines})


def is_far(period: float, years: int | None) -> bool:
    return years is not None and period > REACH * years


def is_wide(row: Row) -> bool:
    return row.upper is not None and row.value is not None and row.upper > WIDTH * row.value > 0


def by_label(notes: Mapping[str, Sequence[str]]) -> list[Caution]:
    """Each note once, after the labels that it is about, unless it is about them all."""
    found = defaultdict(list)
    for note in dict.fromkeys(note for own in notes.values() for note in own):
        labels = [label for label, own in notes.items() if note in own]
        found[f"{listing(labels, 6)}." if len(labels) < len(notes) else ""].append(note)
    return [(lead, " ".join(said)) for lead, said in found.items()]
