"""The two classic figures of a principal component analysis."""

from collections.abc import Sequence

import numpy as np

from oued.reports.figures import sheet as s
from oued.reports.figures.sheet import column
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Subject, grouped

_MOST_BARS = 12
_MOST_NAMED = 24


def scree(study: Subject, words: Words) -> s.Sheet:
    shown = s.needed(study("study"), "no component")[:_MOST_BARS]
    figure, axes = s.sheet(words, words("Scree"), words("Component"), words("Share of the variance (%)"))
    ranks, shares = column(shown, "component"), 100 * column(shown, "variance_share")
    is_kept = np.array([row.is_kept for row in shown])
    axes.bar(ranks[is_kept], shares[is_kept], color=s.BLUE, label=None if is_kept.all() else words("kept"))
    axes.bar(ranks[~is_kept], shares[~is_kept], color=s.GAP)
    axes.plot(ranks, np.cumsum(shares), "o-", ms=3.5, lw=1.1, color=s.INK, label=words("cumulative"))
    s.ticks(axes.xaxis, ranks, [f"{rank:.0f}" for rank in ranks])
    axes.xaxis.grid(False)
    axes.set_ylim(0, 104)
    s.legend(axes, "center right")
    return figure


def _circle(
    words: Words, names: Sequence[str], loadings: Sequence[np.ndarray], axis_names: Sequence[str]
) -> s.Sheet:
    """`loadings` are those of the first two components. The names stand around the circle."""
    if len(loadings) < 2:
        raise s.NothingToDrawError("one component alone, and a circle needs two")
    figure, axes = s.sheet(
        words, words("Correlation circle"), axis_names[0], axis_names[1], left=0.25, right=0.02
    )
    across, up = loadings[:2]
    turn, gap = np.linspace(0, 2 * np.pi, 90), np.full(len(across), np.nan)
    axes.plot(np.cos(turn), np.sin(turn), color=s.MUTED, lw=0.8)
    rays = [np.column_stack([0 * each, each, gap]).ravel() for each in (across, up)]
    axes.plot(*rays, color=s.SKY, lw=0.7)
    axes.plot(across, up, "o", ms=3.5, color=s.BLUE)
    # Of many, only those at the two ends of the second component.
    named = np.arange(len(names)) if len(names) <= _MOST_NAMED else np.argsort(up)[[0, 1, 2, -3, -2, -1]]
    sides = {1: named[across[named] >= 0], -1: named[across[named] < 0]}
    for side, members in sides.items():
        heights = s.spread(up[members], min(0.125, 2 / max(len(members), 1)))
        if len(members):
            heights -= max(heights.max() - 1, 0) + min(heights.min() + 1, 0)
        for at, height in zip(members, heights, strict=True):
            axes.plot([across[at], 1.05 * side], [up[at], height], color=s.GAP, lw=0.5, zorder=1.8)
            axes.text(
                1.07 * side,
                height,
                s.shortened(names[at], 19),
                ha="left" if side > 0 else "right",
                va="center",
                size=7,
            )
    box = axes.get_position()
    shape = box.width * s.HALF[0] / (box.height * s.HALF[1])
    # Each side that has names gets room for them.
    left, right = (2.1 if len(sides[side]) else 1.1 for side in (-1, 1))
    width = max(left + right, 2.16 * shape)
    middle = (right - left) / 2
    axes.set(xlim=(middle - width / 2, middle + width / 2), ylim=(-width / shape / 2, width / shape / 2))
    axes.grid(False)
    axes.plot([-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1], color=s.GRID, lw=0.8, zorder=1)
    axes.spines[["left", "bottom"]].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        s.ticks(axis, [], [])
    return figure


def network_circle(study: Subject, words: Words) -> s.Sheet:
    first = list(grouped(s.needed(study("loadings"), "no component"), "component").values())[:2]
    names = [row.station_id or row.attribute for row in first[0]]
    loadings = [column(found, "loading") for found in first]
    axis_names = [
        f"{words('Component')} {row.component} ({words.percent(row.variance_share)})"
        for row in study("study")[:2]
    ]
    return _circle(words, names, loadings, axis_names)


def criteria_circle(study: Subject, words: Words) -> s.Sheet:
    factors = list(grouped(s.needed(study("loadings"), "no factor"), "factor").values())[:2]
    names = [words.name("criterion", row.criterion) for row in factors[0]]
    axis_names = [words("Factor {number}", number=number) for number in (1, 2)]
    return _circle(words, names, [column(found, "loading") for found in factors], axis_names)
