"""A record through time, with its gaps and its flags."""

from datetime import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from oued.reports.figures import sheet as s
from oued.reports.figures.sheet import column
from oued.reports.language.words import Words, capital, unit_of
from oued.reports.queries.subjects import Row, Subject
from oued.warehouse.steps import DAY_MIN
from oued.warehouse.units import VARIABLES

_STEPS_A_YEAR = {"days": 365.2425, "months": 12, "years": 1}
_COLUMNS = 700
# A gap of one day in fifty years must still be seen.
_THINNEST = 1 / 900


def variables_of(station: Subject) -> list[str]:
    found = {row.variable for table in (*_STEPS_A_YEAR, "maxima") for row in station(table)}
    return [name for name in VARIABLES if name in found]


def series(station: Subject, words: Words, variable: str) -> s.Sheet:
    """By the finest step that spans most of the record; its annual maxima where it has nothing else."""
    found = {name: row for name in _STEPS_A_YEAR for row in station(name, variable=variable)}
    if not found:
        return _maxima(station, words, variable)
    spans = {name: len(row.steps) / _STEPS_A_YEAR[name] for name, row in found.items()}
    table = next(name for name in found if spans[name] >= 0.75 * max(spans.values()))
    name = capital(words.name("variable", variable))
    titles = {
        "days": words("{name}, by the day", name=name),
        "months": words("{name}, by the month", name=name),
        "years": words("{name}, by the year", name=name),
    }
    figure, axes = s.sheet(words, titles[table], y_label=unit_of(variable), size=s.WIDE)
    steps = np.array(found[table].steps)
    values = np.full(steps[-1] - steps[0] + 1, np.nan)
    values[steps - steps[0]] = found[table].amounts
    edges = 1970 + (steps[0] + np.arange(len(values) + 1)) / _STEPS_A_YEAR[table]
    _envelope(axes, edges, values, from_zero=VARIABLES[variable].is_total)
    _gaps(axes, words, edges, np.isnan(values))
    _flags(axes, words, station("flags", variable=variable), edges[0], edges[-1])
    return figure


def _envelope(axes: Axes, edges: np.ndarray, values: np.ndarray, from_zero: bool) -> None:
    """The least and the most of each column of the figure, so that no peak is lost."""
    starts = np.arange(0, len(values), -(-len(values) // _COLUMNS))
    least, most = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    bounds = edges[[*starts, -1]]
    if from_zero:
        axes.add_artist(_stairs(most, bounds))
        axes.set_ylim(min(np.nanmin(least), 0), 1.12 * np.nanmax(most) or 1)
        return
    centres = (bounds[1:] + bounds[:-1]) / 2
    marker = "." if len(centres) < 100 else ""
    axes.plot(
        np.repeat(centres, 2), np.column_stack([least, most]).ravel(), color=s.BLUE, lw=0.7, marker=marker
    )
    floor, ceiling = np.nanmin(least), np.nanmax(most)
    floor = 0 if 0 <= floor < ceiling / 2 else floor - (0.04 * (ceiling - floor) or 0.1)
    axes.set_ylim(floor, ceiling + (0.12 * (ceiling - floor) or 1))


def _stairs(heights: np.ndarray, bounds: np.ndarray) -> Polygon:
    outline = [np.repeat(bounds, 2), np.pad(np.repeat(np.nan_to_num(heights), 2), 1)]
    return Polygon(np.column_stack(outline), facecolor=s.BLUE, lw=0, zorder=2)


def _gaps(axes: Axes, words: Words, edges: np.ndarray, is_missing: np.ndarray) -> None:
    turns = edges[np.flatnonzero(np.diff(is_missing, prepend=False, append=False))].reshape(-1, 2)
    thinnest = _THINNEST * (edges[-1] - edges[0])
    spans: list[tuple[float, float]] = []
    for start, end in turns.tolist():
        if spans and start <= spans[-1][0] + spans[-1][1]:
            start = spans.pop()[0]
        spans.append((start, max(end - start, thinnest)))
    if spans:
        where = axes.get_xaxis_transform()
        axes.broken_barh(spans, (0, 1), transform=where, color=s.GAP, lw=0, label=words("gap"), zorder=1)


def _flags(axes: Axes, words: Words, flags: list[Row], first: float, last: float) -> None:
    for severity, colour, marker, height in (("warning", s.AMBER, "v", 0.93), ("error", s.RED, "x", 0.975)):
        kept = [flag for flag in flags if flag.severity == severity and flag.starts_at and not flag.decision]
        if kept:
            years = np.array([_year(flag.starts_at) for flag in kept])
            first, last = min(first, years.min()), max(last, years.max())
            years = years[np.unique(np.round(300 * (years - first) / (last - first)), return_index=True)[1]]
            style: s.Style = {
                "color": colour,
                "ms": 4.5,
                "label": words.name("severity", severity),
                "clip_on": False,
            }
            axes.plot(
                years, np.full(len(years), height), marker, transform=axes.get_xaxis_transform(), **style
            )
    axes.set_xlim(first, last)
    s.year_ticks(axes)
    if last - first < 2:
        places = np.linspace(first, last, 6)
        s.ticks(axes.xaxis, places[:-1], [_date(year) for year in places[:-1]])
    axes.xaxis.grid(False)
    s.legend_above(axes)


def _maxima(station: Subject, words: Words, variable: str) -> s.Sheet:
    every = s.needed(station("maxima", variable=variable), f"no series of {variable}")
    duration = min({row.duration_min for row in every}, key=lambda minutes: abs(minutes - DAY_MIN))
    found = [row for row in every if row.duration_min == duration and row.value is not None]
    title = f"{capital(words.series(variable, duration))}, {words.name('sample', 'annual_maxima')}"
    figure, axes = s.sheet(words, title, y_label=unit_of(variable), size=s.WIDE)
    years = column(s.needed(found, f"no series of {variable}"), "water_year")
    edges = np.arange(years.min(), years.max() + 2) - 0.5
    for is_usable, colour, label in (
        (True, s.BLUE, ""),
        (False, s.PURPLE, words("historical or incomplete")),
    ):
        if part := [row for row in found if row.is_usable == is_usable]:
            width = min(6, max(0.8, 400 / len(edges)))
            axes.vlines(
                column(part, "water_year"), 0, column(part, "value"), color=colour, lw=width, label=label
            )
    axes.set_ylim(0, 1.12 * column(found, "value").max() or 1)
    _gaps(axes, words, edges, ~np.isin(edges[:-1] + 0.5, years))
    _flags(axes, words, station("flags", variable=variable), edges[0], edges[-1])
    return figure


def _year(instant: datetime) -> float:
    return 1970 + (instant - datetime(1970, 1, 1)).days / _STEPS_A_YEAR["days"]


def _date(year: float) -> str:
    return str(np.datetime64(round((year - 1970) * _STEPS_A_YEAR["days"]), "D"))
