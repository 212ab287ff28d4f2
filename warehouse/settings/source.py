"""One `[[sources]]` entry: a file, and what the file does not say about itself."""

import codecs
from datetime import date, datetime, time, timedelta
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, NaiveDatetime, model_validator

from oued.warehouse.errors import OuedError, one_of
from oued.warehouse.settings.layout import Layout, Roles, TableOptions, Text
from oued.warehouse.settings.section import StationId, VariableName, checked_by
from oued.warehouse.steps import DURATION_UNITS, parse_minutes
from oued.warehouse.units import VARIABLES, find_unit, unit_name


def _check_unit(text: str) -> None:
    if unit_name(text) is None:
        names = dict.fromkeys(unit.name for variable in VARIABLES.values() for unit in variable.units)
        raise OuedError(f"'{text}' is not a known unit", one_of(text, names))


def _check_encoding(name: str) -> None:
    try:
        codecs.lookup(name)
        b"0000".decode(name, errors="replace")
    except (LookupError, ValueError):
        raise OuedError(f"'{name}' is not a text encoding", "Write it like utf-8 or cp1256.") from None


def _check_duration(text: str) -> None:
    if text not in DURATION_UNITS and not parse_minutes(text):
        raise OuedError(f"'{text}' is not a duration", "Write it like 15min, 24h or 2d.")


def parse_point(text: str) -> tuple[float, float]:
    """The latitude and the longitude in `36.75,3.06`."""
    try:
        latitude, longitude = map(float, text.split(","))
        if abs(latitude) <= 90 and -180 <= longitude <= 360:
            return latitude, longitude
    except ValueError:
        pass
    raise OuedError(
        f"'{text}' is not a latitude and a longitude", "Write them in degrees north and east: 36.75,-3.06."
    )


def _as_point(value: object) -> object:
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else value


def _instants(period: object) -> object:
    """`FROM/TO` or a pair. A bare last date counts whole, as people mean it."""
    ends = period.split("/") if isinstance(period, str) else period
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError("a period has two ends. Write it like 2001-03-01/2001-04-15.")
    instants = []
    for days_after, end in enumerate(ends):
        if isinstance(end, str):
            end = date.fromisoformat(end) if len(end) <= len("2001-03-01") else datetime.fromisoformat(end)
        is_bare_date = isinstance(end, date) and not isinstance(end, datetime)
        instants.append(datetime.combine(end, time()) + timedelta(days_after) if is_bare_date else end)
    return instants


def _in_order(period: tuple[datetime, datetime]) -> tuple[datetime, datetime]:
    if period[0] >= period[1]:
        raise ValueError("the period ends before it starts. Swap its two ends.")
    return period


Period = Annotated[tuple[NaiveDatetime, NaiveDatetime], BeforeValidator(_instants), AfterValidator(_in_order)]


def flag_of(key: str) -> str:
    """The command line's name for a key of a source. One that repeats is singular."""
    return (
        f"--{key.removesuffix('s') if key in ('gaps', 'roles', 'flags', 'codes') else key.replace('_', '-')}"
    )


class Source(TableOptions):
    path: str = Field(min_length=1)
    """The file, from the project's folder, or an http(s) address. `*` in a file's name, and `$NAME` (an
    environment variable), are expanded."""
    format: str | None = None
    """The reader to use, when the content does not tell."""
    station: StationId | None = None
    """The id of the file's one station, or the one station to take from a file of several."""
    variable: VariableName | None = None
    """What the values measure, or the one variable to take from a file of several."""
    unit: Annotated[str, checked_by(_check_unit)] | None = None
    """The unit of the values in the file."""
    sheet: Text | None = None
    """The one sheet of a workbook to read, by its name or by its position from 1."""
    column: Text | None = None
    """The column of values, by its header or by its position from 1."""
    station_column: Text | None = None
    """The column of station ids, by its header or by its position from 1."""
    roles: Roles = ()
    """The role of a table's column, by its header or its position: `date`, `station`, `rain mm`, `flag`,
    `period`, `ignored`..."""
    point: Annotated[str, BeforeValidator(_as_point), checked_by(parse_point)] | None = None
    """In a NetCDF grid, the place whose nearest cell is read: `LAT,LON`, in degrees north and east."""
    duration: Annotated[Text, checked_by(_check_duration)] | None = None
    """The duration of ready-made maxima, such as `24h`; or the unit of a table's own: `min`, `h`, `day`."""
    tip: float | None = Field(default=None, gt=0, le=25.4)
    """The bucket size in mm, for a file of tips."""
    covers: Period | None = None
    """When a wet-only gauge was working. By default, from its first row to its last."""
    gaps: tuple[Period, ...] = ()
    """Outages that the file does not show."""
    longest_dry_days: int = Field(default=180, ge=1, le=36500)
    """In a wet-only file, a silence longer than this is an outage and not a drought."""
    year_named_by: Literal["start", "end"] | None = None
    """In a table from September to August, whether 1972 is the year that starts or that ends in 1972."""
    encoding: Annotated[str, checked_by(_check_encoding)] | None = None
    """The text encoding, when it is neither Unicode nor Windows-1252."""
    site_units: Literal["metric", "us"] | None = None
    """In a station list, whether bare areas and elevations are in km² and m, or in mi² and ft."""
    longitude: Literal["east", "west"] | None = None
    """In a station list, the side on which longitudes are positive."""
    allow_negative: bool = False
    """Whether negative flows are real, as in naturalised records."""
    running_total: bool = False
    """Whether the rain is a running total, whose differences are to be taken."""
    insist: bool = False
    """Whether to load a reading that is implausible as a whole."""
    layout: Layout = Layout()
    """How the table is laid out. `oued ingest` writes it, and refreshes follow it."""

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if self.tip and self.variable not in (None, "rain"):
            raise ValueError(f"tip is a bucket size, which {self.variable} has not. Remove one of the two.")
        if self.allow_negative and self.variable == "rain":
            raise ValueError("rain is never negative. Remove allow_negative.")
        if self.variable and self.unit:
            try:
                find_unit(self.variable, self.unit)
            except OuedError as error:
                raise ValueError(str(error)) from None
        return self

    @property
    def options(self) -> dict[str, object]:
        """The keys that are not at their default, but for the path."""
        return self.model_dump(mode="json", exclude_defaults=True, exclude={"path"})

    def over(self, layout: Layout) -> Self:
        """This source, with all that is known of its layout: this one, then its own, then its options."""
        whole = layout.under(self.layout).under(self)
        return self.model_copy(update={"layout": whole, "missing": whole.missing})
