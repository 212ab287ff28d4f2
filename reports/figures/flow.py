"""A river's duration curve and recession, the storage that a draft needs, and hydrographs."""

import numpy as np

from oued.analytics.hydrology.recessions import RECESSION_LAWS, fit_recession, recession_spells
from oued.reports.figures import sheet as s
from oued.reports.figures.sheet import column
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Row, Subject, grouped

_SPELLS_DRAWN = 60


def duration_curve(station: Subject, words: Words) -> s.Sheet:
    curve = s.needed(station("flow_durations"), "no duration curve")
    s.needed([row for row in curve if row.value > 0], "no flow above zero")
    is_daily = curve[0].step == "day"
    title = words("Duration curve of daily flows") if is_daily else words("Duration curve of monthly flows")
    figure, axes = s.sheet(
        words, title, words("Share of the time that it is reached (%)"), words.axis("flow")
    )
    shares, flows = column(curve, "exceedance_percent"), column(curve, "value")
    is_flowing = flows > 0
    axes.plot(shares[is_flowing], flows[is_flowing], color=s.BLUE)
    for row in curve:
        if row.exceedance_percent in (10, 50, 95) and row.value > 0:
            is_last = row.exceedance_percent > 50
            axes.plot(row.exceedance_percent, row.value, "o", ms=4, color=s.INK)
            axes.annotate(
                f"Q{row.exceedance_percent:g} = {words.number(row.value)}",
                (row.exceedance_percent, row.value),
                (-5, -10) if is_last else (5, 4),
                textcoords="offset points",
                ha="right" if is_last else "left",
                size=s.SMALL,
            )
    if (~is_flowing).sum() > 1:
        axes.axvspan(shares[~is_flowing].min(), 100, color=s.GAP, alpha=0.5, lw=0, label=words("no flow"))
    s.legend(axes, "upper right")
    s.logarithmic_y(axes, words, flows[is_flowing].min() / 1.3, flows.max())
    axes.set_xlim(0, 100)
    return figure


def spells_of(station: Subject) -> list[np.ndarray]:
    """The flows of each fall on record."""
    for days in station("days", variable="flow"):
        steps = np.array(days.steps)
        flow = np.full(steps[-1] - steps[0] + 1, np.nan)
        flow[steps - steps[0]] = np.maximum(days.amounts, 0)
        return [flow[spell] for spell in recession_spells(flow)]
    return []


def recession_fits(station: Subject, spells: list[np.ndarray]) -> list[Row]:
    """Those of its first study of [[recessions]]. Without one, those that the defaults would give."""
    for stored in grouped(station("recessions"), "study").values():
        return stored
    try:
        fits = [fit_recession(spells, law) for law in RECESSION_LAWS]
    except ValueError:
        return []
    best = min(fits, key=lambda fit: fit.log_rmse)
    return [Row(**vars(fit), half_life_days=fit.half_life_days, is_selected=fit is best) for fit in fits]


def recession(words: Words, fits: list[Row], spells: list[np.ndarray]) -> s.Sheet:
    """Each fall, and each law, is moved in time to join the selected law at its own flow."""
    s.needed(fits, "no recession")
    figure, axes = s.sheet(words, words("Recession"), words("Days from the usual start"), words.axis("flow"))
    best = max(fits, key=lambda fit: fit.is_selected)
    # Evenly through the record: the longest alone would be the slowest.
    spells = spells[:: len(spells) // _SPELLS_DRAWN + 1]
    times = [_day_of(best, spell[0]) + np.arange(len(spell)) for spell in spells]
    first, last = 0, max(3 * best.days / best.spells, 10)
    if spells:
        first = min(np.quantile([each[0] for each in times], 0.1), 0)
        last = max(np.quantile([each[-1] for each in times], 0.8), 10)
        paths = (np.concatenate([[*each, np.nan] for each in part]) for part in (times, spells))
        axes.plot(*paths, color=s.GAP, lw=0.7, label=words("falls on record, each put on the curve"))
    for fit in sorted(fits, key=lambda fit: not fit.is_selected):
        name = words.name("law", fit.law)
        label = words("{law} (selected)", law=name) if fit.is_selected else name
        style = {"color": s.BLUE, "lw": 2} if fit.is_selected else {"color": s.RED, "ls": "--"}
        days = np.linspace(first if fit is best else 0, last, 40)
        axes.plot(days, _drained(fit, days + _day_of(fit, best.initial_m3_s)), label=label, **style)
    axes.set_xlim(first, last)
    most, least = _drained(best, np.array([first, last]))
    s.logarithmic_y(axes, words, least / 2.5, 1.1 * most)
    s.legend(axes, "lower left")
    return figure


def storage_yield(station: Subject, words: Words) -> s.Sheet:
    found = s.needed(station("storage_yield"), "no storage and yield")
    title = words("Storage that never fails on the record")
    figure, axes = s.sheet(words, title, words("Steady draft (% of the mean flow)"), words("Storage (hm³)"))
    drafts, lower, upper = (
        100 * column(found, "draft_fraction"),
        column(found, "lower_hm3"),
        column(found, "upper_hm3"),
    )
    axes.plot(drafts, column(found, "storage_hm3"), "o-", ms=3.5, color=s.BLUE)
    if (upper > lower).any():
        axes.fill_between(drafts, lower, upper, color=s.BAND, lw=0, label=words("what the gaps leave open"))
    s.legend(axes)
    axes.set_ylim(bottom=0)
    return figure


def yield_curves(study: Subject, words: Words) -> s.Sheet:
    found = s.needed(study("yields"), "no yield")
    title = words("Storage, yield and reliability")
    figure, axes = s.sheet(words, title, words("Capacity (hm³)"), words("Yield (hm³ a year)"))
    curves = grouped(found, "reliability_year", "basis")
    levels = sorted({level for level, _ in curves})
    has_runs = any(basis != "record" for _, basis in curves)
    for (level, basis), curve in curves.items():
        colour, sizes = s.COLOURS[levels.index(level) % len(s.COLOURS)], column(curve, "capacity_hm3")
        if has_runs and basis == "record":
            axes.plot(sizes, column(curve, "yield_hm3"), "x:", color=colour, lw=1, ms=5)
            continue
        label = words("met in {share} of years", share=words.percent(level))
        axes.plot(sizes, column(curve, "yield_hm3"), "o-", ms=3.5, color=colour, label=label)
        if has_runs:
            axes.fill_between(
                sizes, column(curve, "lower_hm3"), column(curve, "upper_hm3"), color=colour, alpha=0.12, lw=0
            )
    if has_runs:
        axes.plot([], [], "x:", color=s.MUTED, lw=1, ms=5, label=words("on the record"))
    s.legend(axes, "lower right")
    return figure


def unit_hydrograph(study: Subject, words: Words, duration_min: int | None = None) -> s.Sheet:
    """By default, that of the shortest duration."""
    duration_min = duration_min or s.needed(study("ordinates"), "no hydrograph")[0].duration_min
    steps = s.needed(study("ordinates", duration_min=duration_min), f"no hydrograph of {duration_min} min")
    title = words("From 1 mm of effective rain in {duration}", duration=words.duration(duration_min))
    return _hydrograph(words, title, steps, ("flow_m3_s_mm", "lower", "upper"))


def design_flood(study: Subject, words: Words, storm: str) -> s.Sheet:
    steps = s.needed(study("floods", storm=storm), f"no flood of '{storm}'")
    title = words("Design flood: {name}", name=storm)
    return _hydrograph(words, title, steps, ("flow_m3_s", "lower_m3_s", "upper_m3_s"), steps[0].at_site_m3_s)


def _hydrograph(
    words: Words, title: str, steps: list[Row], names: tuple[str, str, str], at_site: float | None = None
) -> s.Sheet:
    figure, axes = s.sheet(words, title, words("Time (h)"), words.axis("flow"))
    hours = (column(steps, "starts_min") + column(steps, "step_min") / 2) / 60
    flow, lower, upper = (column(steps, name) for name in names)
    axes.plot(hours, flow, color=s.BLUE)
    if np.isfinite(upper).any():
        label = words("{level} interval", level=words.percent(steps[0].level))
        axes.fill_between(hours, lower, upper, color=s.BAND, lw=0, label=label)
    if at_site is not None:
        label = words("by the river’s own maxima")
        axes.plot([0, hours[-1]], [at_site] * 2, "--", color=s.RED, lw=1.1, label=label)
    s.legend(axes, "upper right")
    axes.set(xlim=(0, None), ylim=(0, None))
    return figure


def _drained(fit: Row, days: np.ndarray) -> np.ndarray:
    fall = fit.coefficient_per_day * days
    return fit.initial_m3_s * (np.exp(-fall) if fit.law == "maillet" else (1 + fall) ** -2)


def _day_of(fit: Row, flow: float) -> float:
    ratio = fit.initial_m3_s / flow
    return (np.log(ratio) if fit.law == "maillet" else np.sqrt(ratio) - 1) / fit.coefficient_per_day
