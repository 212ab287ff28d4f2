"""IDF curves, the storms on record, and design storms."""

import numpy as np
from matplotlib.axes import Axes

from oued.reports.figures import sheet as s
from oued.reports.figures.sheet import column
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Row, Subject, grouped


def idf_curves(station: Subject, words: Words) -> s.Sheet:
    table = s.needed([row for row in station("idf") if row.value > 0], "no IDF table")
    figure, axes = s.sheet(
        words,
        words("Intensity, duration, frequency"),
        words("Duration"),
        words("Intensity (mm/h)"),
        left=0.6,
        right=1.12,
    )
    by_period = dict(sorted(grouped(table, "return_period_years").items(), reverse=True))
    for colour, (period, found) in zip(s.shades(len(by_period))[::-1], by_period.items(), strict=True):
        minutes = column(found, "duration_min")
        intensities = 60 * column(found, "value") / minutes
        is_regional = np.array([bool(row.is_regional) for row in found])
        own = np.where(is_regional & (minutes < minutes[is_regional].max(initial=0)), np.nan, intensities)
        axes.plot(minutes, own, "o-", color=colour, ms=2.8, lw=1.3, label=words.years(period))
        if is_regional.any():
            axes.plot(minutes[is_regional], intensities[is_regional], "--", color=colour, lw=1.1)
    minutes = column(table, "duration_min")
    intensities = 60 * column(table, "value") / minutes
    longest, rarest = next(iter(by_period.items()))
    if rarest[0].level is not None:
        at = column(rarest, "duration_min")
        lower, upper = (60 * column(rarest, name) / at for name in ("lower", "upper"))
        label = f"{words.years(longest)},\n{words('{level} band', level=words.percent(rarest[0].level))}"
        axes.fill_between(at, lower, upper, color=s.BAND, alpha=0.7, lw=0, label=label, zorder=1.6)
        intensities = np.append(intensities, min(np.nanmax(upper), 3 * intensities.max()))
    if any(row.is_regional for row in table):
        axes.plot([], [], "--", color=s.MUTED, lw=1.1, label=words("regional estimate").replace(" ", "\n"))
    s.duration_axis(axes, words, minutes.min(), minutes.max())
    s.logarithmic_y(axes, words, intensities.min(), intensities.max())
    s.legend_beside(axes)
    return figure


def storms(station: Subject, words: Words) -> s.Sheet:
    found = s.needed([row for row in station("storms") if row.depth_mm > 0], "no storm")
    figure, axes = s.sheet(
        words,
        words("The strongest storms on record"),
        words("Duration"),
        words("Depth (mm)"),
        left=0.6,
        right=1.12,
    )
    minutes, depths = column(found, "duration_min"), column(found, "depth_mm")
    axes.plot(minutes, depths, "o", ms=3, color=s.INK, alpha=0.45, mew=0, label=words("storm"))
    _depth_curves(axes, words, station("idf"))
    s.duration_axis(axes, words, minutes.min(), minutes.max())
    seen = [row.value for row in station("idf") if row.duration_min <= 2 * minutes.max()]
    axes.set_ylim(0, 1.1 * max([depths.max(), *seen]))
    s.legend_beside(axes)
    return figure


def design_storm(station: Subject, words: Words, name: str) -> s.Sheet:
    steps = s.needed(station("design_storms", storm=name), f"no design storm '{name}'")
    title = words("Design storm: {name}", name=name)
    figure, axes = s.sheet(words, title, words("Time (min)"), words("Intensity (mm/h)"))
    starts, intensities = column(steps, "starts_min"), column(steps, "intensity_mm_h")
    total = column(steps, "depth_mm").sum()
    step = 60 * total / intensities.sum() if total else 1
    label = f"{words.number(total)} mm, {words.years(steps[0].return_period_years)}"
    axes.stairs(intensities, [*starts, starts[-1] + step], fill=True, color=s.BLUE, label=label)
    axes.set_xlim(0, starts[-1] + step)
    axes.set_ylim(0, 1.18 * intensities.max() or 1)
    s.legend(axes, "upper right")
    return figure


def _depth_curves(axes: Axes, words: Words, table: list[Row]) -> None:
    by_period = grouped(table, "return_period_years")
    periods = sorted(by_period)
    periods = sorted({periods[0], periods[(len(periods) - 1) // 2], periods[-1]}) if periods else []
    for colour, period in list(zip(s.shades(len(periods)), periods, strict=False))[::-1]:
        found = by_period[period]
        axes.plot(
            column(found, "duration_min"),
            column(found, "value"),
            color=colour,
            lw=1.3,
            label=words.years(period),
        )
