"""The page of an infilling study."""

from oued.reports.design.lines import by_label
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Subject, of_study
from oued.reports.site.blocks import Cell, Contents, Rows, Section, Table

QUERIES = {"study": of_study("infilling_scores", "station_id", "method")}


def page(study: Subject, words: Words) -> Contents:
    rows: Rows = [
        [
            Cell(row.station_id, words.axis(row.variable)),
            Cell(words.name("infilling", row.method), style="chosen" if row.is_selected else ""),
            words.number(row.bias, 2),
            words.number(row.rmse),
            words.fixed(row.variance_ratio, 2),
            words.percent(row.coverage),
        ]
        for row in study("study")
    ]
    headers = [
        words("Station"),
        words("Method"),
        words("Bias"),
        words("Typical error"),
        words("Variance kept"),
        words("Within the interval"),
    ]
    caption = words("The method in bold fills results.infilled. No design value rests on an estimate.")
    notes = {row.station_id: words.notes([row.notes]) for row in study("study", is_selected=True)}
    table = Table(headers, rows, caption=caption, words=(0, 1), warnings=by_label(notes))
    return Contents([Section("scores", words("Errors on hidden values"), [table])])
