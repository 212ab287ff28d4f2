"""How a table is laid out. oued detects it once and then follows it; a user may write any part of it."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal, Self, get_args

from pydantic import BeforeValidator, Field, PlainSerializer

from oued.warehouse.clocks import standard_offset_min
from oued.warehouse.errors import OuedError, listing, one_of
from oued.warehouse.settings.section import OneOrMany, Section, checked_by
from oued.warehouse.steps import DAY_MIN, parse_minutes, parse_step
from oued.warehouse.units import VARIABLES, find_unit, unit_name

TIME_ROLES = ("date", "time", "year", "month", "day", "day_of_year", "hour", "minute")
SITE_ROLES = ("latitude", "longitude", "area", "elevation")
# These say something of a column of values, which `of` may name.
NOTE_ROLES = ("flag", "period", "peak_code")
ROLES = (
    *TIME_ROLES, "station", "name", *SITE_ROLES, "variable", "unit", "duration", "rank", "value", *NOTE_ROLES,
    "ignored",
)  # fmt: skip
StationFrom = Literal["column", "header", "titles", "sheet", "file", "position", "coordinates"]
FlagMeaning = Literal["missing", "zero", "accumulated", "doubtful", "estimated", "good"]
_DETAILS = ("station", "name", "latitude", "longitude", "elevation_m", "area_km2", "timezone", "utc_offset_s")
_TITLE_EXAMPLE = r"Write it like 'Code: (?P<station>\w+)'."


@dataclass(frozen=True)
class Role:
    """What a column is for, written like `date`, `rain mm`, `rain mm 24h` or `flag of rain`."""

    name: str
    variable: str | None = None
    unit: str | None = None
    duration_min: int | None = None
    is_fixed_day: bool = False
    counts_tips: bool = False
    stamp: Literal["start", "end"] | None = None
    of: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Role":
        name, _, rest = text.strip().partition(" ")
        if name in NOTE_ROLES and rest.startswith("of "):
            return cls(name, of=rest.removeprefix("of ").strip())
        if name not in (*ROLES, *VARIABLES):
            raise OuedError(f"'{name}' is not a role", one_of(name, (*ROLES, *VARIABLES)))
        if name not in ("value", *VARIABLES):
            if rest:
                raise OuedError(f"'{rest}' cannot follow the role {name}", "Leave it out.")
            return cls(name)
        variable, words = (name if name in VARIABLES else None), rest.split()
        unit = duration_min = None
        for word in (word for word in words if word not in ("tips", "fixed-day", "start", "end")):
            if unit_name(word) and not unit:
                unit = find_unit(variable, word).name if variable else unit_name(word)
            elif duration_min or not (duration_min := parse_minutes(word)):
                raise OuedError(
                    f"'{word}' is neither a unit nor a duration",
                    "Write the role like 'rain mm' or 'rain mm 24h'.",
                )
        stamp: Literal["start", "end"] | None = (
            "end" if "end" in words else "start" if "start" in words else None
        )
        is_fixed_day = "fixed-day" in words
        return cls(
            "value",
            variable,
            unit,
            DAY_MIN if is_fixed_day else duration_min,
            is_fixed_day,
            "tips" in words,
            stamp,
        )

    def __str__(self) -> str:
        duration = "fixed-day" if self.is_fixed_day else self.duration_min and f"{self.duration_min}min"
        words = (
            self.variable or self.name,
            self.unit,
            self.counts_tips and "tips",
            duration,
            self.stamp,
            self.of and f"of {self.of}",
        )
        return " ".join(word for word in words if isinstance(word, str))


def _as_pairs(given: object) -> object:
    """A TOML table, or texts like `Quality=flag`."""
    if isinstance(given, dict):
        return list(given.items())
    pairs = []
    for each in given if isinstance(given, list | tuple) else [given]:
        if isinstance(each, str) and "=" not in each:
            raise ValueError(f"'{each}' has no equals sign. Write it like NAME=MEANING.")
        pairs.append([part.strip() for part in each.rsplit("=", 1)] if isinstance(each, str) else each)
    return pairs


Text = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) in (int, float) else value)]
# Pairs and not a dict, so that a source can be hashed.
Pairs = Annotated[
    tuple[tuple[str, str], ...], BeforeValidator(_as_pairs), PlainSerializer(lambda pairs: dict(pairs))
]
Roles = Annotated[Pairs, checked_by(lambda pairs: [Role.parse(role) for _, role in pairs])]


def _check_flags(pairs: tuple[tuple[str, str], ...]) -> None:
    for _, meaning in pairs:
        if meaning not in get_args(FlagMeaning):
            raise OuedError(f"'{meaning}' is not a flag's meaning", one_of(meaning, get_args(FlagMeaning)))


def _check_codes(pairs: tuple[tuple[str, str], ...]) -> None:
    for _, meaning in pairs:
        if meaning != "ignored" and not Role.parse(meaning).variable:
            raise OuedError(f"'{meaning}' is not a variable", one_of(meaning, [*VARIABLES, "ignored"]))


def _check_title(pattern: str) -> None:
    try:
        groups = re.compile(pattern).groupindex.keys()
    except re.error:
        raise OuedError(f"'{pattern}' is not a regular expression", _TITLE_EXAMPLE) from None
    if not groups or groups - set(_DETAILS):
        raise OuedError(f"its groups must be named among {listing(_DETAILS)}", _TITLE_EXAMPLE)


def _check_date_format(text: str) -> None:
    if not (
        re.fullmatch(r"(?:[^%]|%[YymdjHIMSpbBz%]|%\.f|%:z)*", text)
        and re.search("%[Yy]", text)
        and re.search("%[mjbB]", text)
    ):
        raise OuedError(
            f"'{text}' is not a form of date",
            "Write it like %d/%m/%Y %H:%M, from %Y or %y, and %m, %b, %d, %j, %H, %I, %p, %M, %S and %z.",
        )


class TableOptions(Section):
    """The keys that a source and its layout both have. The source's prevail."""

    separator: Literal[",", ";", "|", "tab", "blanks"] | None = None
    """What stands between the cells of a text table."""
    header_line: int | None = Field(default=None, ge=0)
    """The line of a table's header, from 1; 0 if it has none."""
    first_line: int | None = Field(default=None, ge=1)
    """The line of a table's first row of data."""
    across: Literal["month", "day", "hour", "year"] | None = None
    """The part of the date that the columns of values stand for, as in a table of years by months."""
    date_format: Annotated[str, checked_by(_check_date_format)] | None = None
    """The form of the dates, such as `%d/%m/%Y %H:%M`."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """How to read 03/04/2001."""
    step: Annotated[Text, checked_by(parse_step)] | None = None
    """The time step: `5min`, `hour`, `day`, `month`, `year`..."""
    stamp: Literal["start", "end"] | None = None
    """Whether a time stamp starts or ends its step. Plain tables are taken to stamp the start."""
    timezone: Annotated[str, checked_by(lambda name: standard_offset_min(name, 2000))] | None = None
    """The clock of the stamps: `UTC`, `+01:00`, or a zone such as `Europe/Paris` if it has summer time."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for numbers such as 1,234."""
    missing: Annotated[tuple[Text, ...], OneOrMany] = ()
    """Codes that mean "not measured", beside the usual ones."""
    trace: Annotated[tuple[Text, ...], OneOrMany] = ()
    """Codes for a trace of rain or a dry river, which are read as 0."""
    flags: Annotated[Pairs, checked_by(_check_flags)] = ()
    """What a code means, in a column of flags or after a number: `missing`, `zero`, `accumulated`,
    `doubtful`, `estimated` or `good`."""
    codes: Annotated[Pairs, checked_by(_check_codes)] = ()
    """What a code means in a column of variables: a variable and perhaps its unit, or `ignored`."""
    only: Pairs = ()
    """Read only the rows in which a column has this text, as in `{ Version = "checked" }`."""
    wet_only: bool | None = None
    """Whether a step that a rain file leaves out was dry. Otherwise it is missing."""
    station_from: StationFrom | None = None
    """Where a table's station ids stand: in a `column`, in each `header`, in the `titles`, or in the name
    of the `sheet` or the `file`. A `position` makes an id like 36.75N3.06E, and `coordinates` one like
    36.75,3.06."""


class Layout(TableOptions):
    """What was detected in a table. A key that is left out is detected at each reading."""

    kind: Literal["record", "maxima", "stations"] | None = None
    """Whether the table holds a record, ready-made maxima, or a list of stations."""
    in_blocks: bool | None = None
    """Whether a table with time across its columns is typed in blocks, or labels its rows freely."""
    tips: Literal["counts", "depths"] | None = None
    """What the values are, in a source that has `tip`."""
    titles: Annotated[tuple[Annotated[str, checked_by(_check_title)], ...], OneOrMany] = ()
    """Regular expressions for the lines above the table. Their groups are named `station`, `name`,
    `latitude`, `longitude`, `elevation_m`, `area_km2`, `timezone` or `utc_offset_s`."""
    columns: Roles = ()
    """The role of each column, by its header, or by its position as in `#3`. In a header, `{n}` stands for
    any number and `*` for any text, so that `*` alone names all other columns."""

    @property
    def keys(self) -> dict[str, object]:
        """Those that are set."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def under(self, other: TableOptions) -> Self:
        """This layout, with the keys that the other sets. Codes add up."""
        said = {}
        for key in type(other).model_fields.keys() & Layout.model_fields.keys():
            own, given = getattr(self, key), getattr(other, key)
            if key in ("missing", "trace"):
                said[key] = tuple(dict.fromkeys(own + given))
            elif key in ("flags", "codes"):
                said[key] = tuple(dict(own + given).items())
            elif given not in (None, ()):
                said[key] = given
        return self.model_copy(update=said)
