"""Which years a network has measured."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from oued.reports.figures import sheet as s
from oued.reports.figures.sheet import column
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Row, Subject, grouped
from oued.warehouse.units import VARIABLES

NEARLY_WHOLE = 0.9
_MOST_ROWS = 30


def availability(network: Subject, words: Words) -> s.Sheet:
    """A row a series; when they are many, their count."""
    years = s.needed(network("years"), "no record")
    series = grouped(years, "station_id", "variable")
    first, last = int(column(years, "water_year").min()), int(column(years, "water_year").max())
    if len(series) > _MOST_ROWS:
        return _counts(words, years, first, last)
    size = (s.WIDE[0], 0.85 + 0.2 * len(series))
    figure, axes = s.sheet(words, words("Availability by year"), size=size, left=2.5)
    image = np.full((len(series), last - first + 1), np.nan)
    for at, found in enumerate(series.values()):
        shares = column(found, "completeness")
        image[at, column(found, "water_year").astype(int) - first] = (
            0 + (shares >= NEARLY_WHOLE) + (shares > 0.9999)
        )
    colours = (s.AMBER, s.SKY, s.BLUE)
    extent = (first - 0.5, last + 0.5, len(series) - 0.5, -0.5)
    axes.imshow(
        image, ListedColormap(colours), vmin=0, vmax=2, extent=extent, aspect="auto", interpolation="none"
    )
    axes.hlines(np.arange(len(series) + 1) - 0.5, *extent[:2], color="white", lw=3)
    labels = [
        f"{s.shortened(station_id, 16)}\u200e · {words.name('variable', variable)}"
        for station_id, variable in series
    ]
    s.ticks(axes.yaxis, range(len(series)), labels)
    axes.grid(False)
    s.year_ticks(axes)
    share = words.percent(NEARLY_WHOLE)
    names = (words("under {share}", share=share), words("{share} or more", share=share), words("whole"))
    handles = [Patch(color=colour, label=name) for colour, name in zip(colours, names, strict=True)]
    s.legend(
        axes,
        "lower right",
        handles=handles[::-1],
        bbox_to_anchor=(1, 1),
        ncols=3,
        borderaxespad=0.2,
        handlelength=1.2,
    )
    return figure


def _counts(words: Words, years: list[Row], first: int, last: int) -> s.Sheet:
    figure, axes = s.sheet(
        words,
        words("Availability by year"),
        y_label=words("Stations measured to {share}", share=words.percent(NEARLY_WHOLE)),
        size=(s.WIDE[0], 3),
    )
    by_variable = grouped([row for row in years if row.completeness >= NEARLY_WHOLE], "variable")
    for at, variable in enumerate(name for name in VARIABLES if name in by_variable):
        counts = np.bincount(
            column(by_variable[variable], "water_year").astype(int) - first, minlength=last - first + 1
        )
        style: s.Style = {"color": s.COLOURS[at % len(s.COLOURS)], "ls": s.DASHES[at // 3], "lw": 1.4}
        axes.plot(
            np.arange(first, last + 1),
            counts,
            drawstyle="steps-mid",
            label=words.name("variable", variable),
            **style,
        )
    axes.set(xlim=(first - 0.5, last + 0.5), ylim=(0, None))
    s.year_ticks(axes)
    s.legend(axes, ncols=2)
    return figure
