"""The searchable table of a network's stations."""

from collections.abc import Mapping

from markupsafe import Markup

from oued.reports.design.lines import SHORT_YEARS
from oued.reports.figures.availability import NEARLY_WHOLE
from oued.reports.figures.maps import usual_rain
from oued.reports.figures.sheet import AMBER, BLUE
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Row, Subject, grouped
from oued.reports.site.blocks import Cell, Table
from oued.reports.site.design_tables import signs, value_cell
from oued.warehouse.units import VARIABLES

# The weather measured beside these would flatter a record.
_DESIGNED_WITH = ("rain", "flow", "peak_flow")


def station_table(network: Subject, words: Words, links: Mapping[str, str]) -> Table:
    years, flags, shifts = (grouped(network(name), "station_id") for name in ("years", "flags", "shifts"))
    span = [row.water_year for row in network("years")] or [0]
    first, last = min(span), max(span)
    designs, rows = _design_columns(network, words), []
    for station in network("stations"):
        key = station.station_id
        own = grouped(years.get(key, []), "variable")
        variables = [name for name in VARIABLES if name in own]
        main = [name for name in variables if name in _DESIGNED_WITH] or variables
        measured = [row for name in main for row in own[name]]
        whole = min((sum(row.completeness >= NEARLY_WHOLE for row in own[name]) for name in main), default=0)
        values = [column.get(key) for column in designs.values()]
        usable = min((row.years for row in values if row), default=whole)
        marks = [] if usable >= SHORT_YEARS else [words("short record") if measured else words("no record")]
        marks += [words("break") if row.rule == "break" else words("trend") for row in shifts.get(key, [])]
        count = sum(row.count for row in flags.get(key, []))
        kinds = dict.fromkeys(name.removesuffix("_min").removesuffix("_max") for name in variables)
        start = min((row.water_year for row in measured), default=None)
        rows.append(
            [
                Cell(key, "" if station.name in (None, key) else station.name, link=links.get(key, "")),
                Cell(", ".join(words.name("variable", name) for name in kinds)),
                Cell(_strip(measured, first, last), style="strip", order=start),
                Cell(str(whole), order=whole),
                *(value_cell(words, row, row.years if row else None) for row in values),
                Cell(words.fixed(count) if count else "", order=count),
                Cell(", ".join(marks), style="alert"),
            ]
        )
    headers = [words("Station"), words("Variables"), f"{first}–{last}", words("Years"), *designs]
    headers += [words("Flags"), words("Warnings")]
    said = [
        words(
            "Years are those measured to {share} or more, in the shorter of rain and flow.",
            share=words.percent(NEARLY_WHOLE),
        )
    ]
    said += signs(words, [(row, row.years) for column in designs.values() for row in column.values()])
    if network("floods"):
        said.append(
            words("A flood is from the annual maxima: of peaks if they are on record, else of mean flows.")
        )
    return Table(headers, rows, caption=" ".join(said), words=(0, 1, 2, len(headers) - 1), is_searchable=True)


def _design_columns(network: Subject, words: Words) -> dict[str, dict[str, Row]]:
    """By header, then by station."""
    columns = {}
    if network("rain"):
        duration, period = usual_rain(network("rain"))
        header = words(
            "Rain (mm), {duration}, {period}", duration=words.duration(duration), period=words.years(period)
        )
        columns[header] = network("rain", duration_min=duration, return_period_years=period)
    for row in network("floods")[:1]:
        columns[words("Flood (m³/s), {period}", period=words.years(row.return_period_years))] = network(
            "floods"
        )
    return {header: {row.station_id: row for row in found} for header, found in columns.items()}


def _strip(years: list[Row], first: int, last: int) -> Markup:
    """A station's years as a line: amber where measured in part, blue where nearly whole."""
    paths = []
    for least, colour in ((0, AMBER), (NEARLY_WHOLE, BLUE)):
        kept = {row.water_year - first for row in years if row.completeness >= least}
        starts, ends = (sorted(year for year in kept if year + side not in kept) for side in (-1, 1))
        runs = "".join(f"M{start} .5H{end + 1}" for start, end in zip(starts, ends, strict=True))
        paths.append(f'<path d="{runs}" stroke="{colour}"/>' if runs else "")
    frame = f'viewBox="0 0 {last - first + 1} 1" preserveAspectRatio="none" aria-hidden="true"'
    return Markup(f"<svg {frame}>{''.join(paths)}</svg>")
