"""A regression against the values that it was fitted to."""

from oued.reports.figures import sheet as s
from oued.reports.figures.sheet import column
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Subject


def observed_against_fitted(study: Subject, words: Words) -> s.Sheet:
    points = s.needed([row for row in study("points") if row.observed is not None], "no point")
    figure, axes = s.sheet(words, study("study")[0].response, words("Fitted"), words("Observed"))
    fitted = column(points, "fitted")
    label = words("{level} interval", level=words.percent(study("study")[0].level))
    axes.vlines(fitted, column(points, "lower"), column(points, "upper"), color=s.BAND, lw=2, label=label)
    axes.plot([fitted.min(), fitted.max()], [fitted.min(), fitted.max()], color=s.BLUE, lw=1.2)
    axes.plot(fitted, column(points, "observed"), "o", ms=3.2, color=s.INK, mew=0)
    s.legend(axes)
    return figure
