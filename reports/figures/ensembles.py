"""A generator against its record, and the scenarios that stand for its runs."""

import numpy as np

from oued.reports.figures import sheet as s
from oued.reports.figures.sheet import column
from oued.reports.language.words import Words, capital, unit_of
from oued.reports.queries.subjects import Row, Subject, grouped

_REACH = 2.6


def statistic_name(words: Words, statistic: str) -> str:
    scale, _, measure = statistic.partition("_")
    return f"{capital(words.name('scale', scale))}, {words.name('statistic', measure)}"


def chosen_rows(study: Subject) -> list[Row]:
    """The scoreboard of the model that drew the study's runs."""
    return s.needed(
        study("scoreboard", model=s.needed(study("study"), "no such study")[0].model), "no scoreboard"
    )


def scoreboard(study: Subject, words: Words) -> s.Sheet:
    """Each statistic of the record, placed in the band of the runs: −1 and 1 are its edges."""
    scored = grouped([row for row in chosen_rows(study) if row.verdict != "undefined"], "statistic")
    title = words("Where the record falls among the runs of {model}", model=study("study")[0].model)
    figure, axes = s.sheet(words, title, size=(s.WIDE[0], 0.9 + 0.19 * len(scored)), left=2.7)
    heights = np.concatenate(
        [at + np.linspace(-0.25, 0.25, len(found) + 2)[1:-1] for at, found in enumerate(scored.values())]
    )
    every = [row for found in scored.values() for row in found]
    record, lower, median, upper = (column(every, name) for name in ("record", "lower", "median", "upper"))
    reach = np.where(record > median, upper - median, median - lower)
    places = np.clip((record - median) / np.maximum(reach, 1e-12), -_REACH, _REACH)
    is_inside = np.array([row.verdict == "inside" for row in every])
    # Thousands of pairs of stations would only hide one another.
    is_drawn = np.zeros(len(every), dtype=bool)
    is_drawn[
        np.unique(
            np.column_stack([(places * 40).round(), (heights * 6).round(), is_inside]),
            axis=0,
            return_index=True,
        )[1]
    ] = True
    axes.axvspan(-1, 1, color=s.BAND, alpha=0.6, lw=0, label=words("95 % of the runs"), zorder=0)
    for kept, colour, marker, label in (
        (is_inside, s.BLUE, "o", words("inside")),
        (~is_inside, s.RED, "D", words("outside")),
    ):
        axes.plot(
            places[kept & is_drawn],
            heights[kept & is_drawn],
            marker,
            ms=3.8,
            color=colour,
            mew=0,
            label=f"{label} ({kept.sum()})",
        )
    s.ticks(axes.yaxis, range(len(scored)), [statistic_name(words, name) for name in scored])
    s.ticks(
        axes.xaxis,
        [-1.9, 0, 1.9],
        [words("model too high"), words("median of the runs"), words("model too low")],
    )
    axes.xaxis.grid(False)
    axes.axvline(0, color="white", lw=1.2, zorder=1)
    axes.set(xlim=(-_REACH - 0.1, _REACH + 0.1), ylim=(len(scored) - 0.4, -0.6))
    s.legend_above(axes)
    return figure


def seasons(study: Subject, words: Words, station_id: str, variable: str) -> s.Sheet:
    own = [row for row in chosen_rows(study) if (row.station_id, row.variable) == (station_id, variable)]
    by_statistic = grouped([row for row in s.needed(own, "no such series") if row.month], "statistic")
    title = words("{series}: the months", series=_series_name(words, station_id, variable))
    figure, axes = s.sheet(words, title, y_label=unit_of(variable), top=0.55)
    for measure, colour in (("mean", s.BLUE), ("sd", s.RED)):
        if found := by_statistic.get(f"monthly_{measure}"):
            months = column(found, "month")
            axes.fill_between(
                months, column(found, "lower"), column(found, "upper"), color=colour, alpha=0.16, lw=0
            )
            axes.plot(
                months, column(found, "median"), color=colour, lw=1.1, label=words.name("statistic", measure)
            )
            axes.plot(months, column(found, "record"), "o", ms=4, color=colour)
    axes.plot([], [], "o", ms=4, color=s.MUTED, label=words.name("basis", "record"))
    s.ticks(axes.xaxis, range(1, 13), [words.name("month", str(month))[0].upper() for month in range(1, 13)])
    s.legend_above(axes)
    return figure


def years(study: Subject, words: Words, station_id: str, variable: str) -> s.Sheet:
    ranks = s.needed(study("ranked_years", station_id=station_id, variable=variable), "no such series")
    record = np.sort(column(study("record_years", station_id=station_id, variable=variable), "value"))
    title = words("{series}: the years", series=_series_name(words, station_id, variable))
    figure, axes = s.sheet(words, title, words("Share of the years that are lower (%)"), unit_of(variable))
    shares = 100 * column(ranks, "share")
    axes.fill_between(
        shares,
        column(ranks, "lower"),
        column(ranks, "upper"),
        color=s.BAND,
        lw=0,
        label=words("90 % of the runs"),
    )
    axes.plot(shares, column(ranks, "median"), color=s.BLUE, label=words("median of the runs"))
    label = f"{words.name('basis', 'record')}, {words.years(len(record))}"
    axes.plot(
        100 * (np.arange(len(record)) + 0.5) / max(len(record), 1),
        record,
        "o",
        ms=3,
        color=s.INK,
        mew=0,
        label=label,
    )
    axes.set_xlim(0, 100)
    s.legend(axes)
    return figure


def factor_plane(study: Subject, words: Words) -> s.Sheet:
    scenarios, scores = s.needed(study("scenarios"), "no scenario"), grouped(study("runs"), "criterion")
    # A study may cut its classes on the criteria themselves, and have no factor.
    names = dict.fromkeys(
        ["factor_1", "factor_2", *(row.criterion for row in study("fidelity", is_used=True)), "mean", "sd"]
    )
    first, second, *_ = (name for name in names if name in scores)
    across, up = scores[first], scores[second]
    labels = (_axis_name(study, words, first), _axis_name(study, words, second))
    figure, axes = s.sheet(words, words("The runs and their scenarios"), *labels)
    east, north, classes, runs = (
        column(across, "value"),
        column(up, "value"),
        column(across, "scenario"),
        column(across, "run"),
    )
    for colour, row in zip(s.hues(len(scenarios)), scenarios, strict=True):
        members = np.flatnonzero(classes == row.scenario)[:: len(runs) // 1000 + 1]
        axes.plot(east[members], north[members], "o", ms=3.2, color=colour, alpha=0.55, mew=0)
        [at] = np.flatnonzero(runs == row.run)
        box = {"boxstyle": "circle,pad=0.25", "facecolor": "white", "edgecolor": colour, "lw": 1.6}
        axes.text(east[at], north[at], str(row.scenario), ha="center", va="center", size=s.SMALL, bbox=box)
    return figure


def partial_sums(study: Subject, words: Words) -> s.Sheet:
    """Of the whole river's yearly volume, from the weighted mean of the scenarios."""
    scenarios, volumes = s.needed(study("scenarios"), "no scenario"), grouped(study("volumes"), "scenario")
    table = np.array([column(volumes[row.scenario], "volume_hm3") for row in scenarios])
    mean = np.average(table.mean(axis=1), weights=column(scenarios, "weight"))
    sums = np.pad(np.cumsum(table - mean, axis=1), ((0, 0), (1, 0)))
    figure, axes = s.sheet(
        words,
        words("Partial sums of the scenarios"),
        words("Year"),
        words("Cumulative departure (hm³)"),
        left=0.85,
        right=0.75,
    )
    heights = s.spread(sums[:, -1], min(0.055, 1 / len(scenarios)) * np.ptp(sums))
    for colour, row, path, height in zip(s.hues(len(scenarios)), scenarios, sums, heights, strict=True):
        axes.plot(path, color=colour, lw=1.4)
        axes.text(
            1.02 * table.shape[1],
            height,
            f"{row.scenario} · {words.percent(row.weight)}",
            va="center",
            size=s.SMALL,
            color=colour,
            weight="bold",
        )
    axes.axhline(0, color=s.MUTED, lw=0.7)
    axes.set(
        xlim=(0, table.shape[1]),
        ylim=np.array([min(sums.min(), heights.min()), max(sums.max(), heights.max())]) * 1.05,
    )
    s.year_ticks(axes)
    return figure


def _series_name(words: Words, station_id: str, variable: str) -> str:
    return f"{capital(words.name('variable', variable))}, {station_id}"


def _axis_name(study: Subject, words: Words, criterion: str) -> str:
    if not criterion.startswith("factor_"):
        return capital(words.name("criterion", criterion))
    factor = int(criterion.removeprefix("factor_"))
    name = words("Factor {number}", number=factor)
    for main in sorted(study("loadings", factor=factor), key=lambda row: -abs(row.loading))[:1]:
        return f"{name} ({'−' if main.loading < 0 else ''}{words.name('criterion', main.criterion)})"
    return name
