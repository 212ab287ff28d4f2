"""The page of a regression."""

from functools import partial

from oued.reports.language.words import Words
from oued.reports.queries.subjects import Subject, of_study
from oued.reports.site.blocks import Block, Cell, Contents, Notes, Rows, Section, Table, plot, remarks

QUERIES = {
    "study": of_study("regressions"),
    "terms": of_study("regression_terms", "term"),
    "points": of_study("regression_points", "fitted"),
}


def page(study: Subject, words: Words) -> Contents:
    from oued.reports.figures import regression

    [about] = study("study")
    rows: Rows = [
        [
            row.term,
            Cell(words.number(row.coefficient), words.between(row.lower, row.upper), "value"),
            words.p_value(row.p_value),
            words.number(row.variance_inflation),
        ]
        for row in sorted(study("terms"), key=lambda row: row.term != "intercept")
    ]
    headers = [words("Term"), words("Coefficient"), "p", words("Variance inflation")]
    caption = words("Under each value, its {level} interval.", level=words.percent(about.level))
    blocks: list[Block | None] = [
        Notes(remarks(words, [about.notes])),
        Table(headers, rows, caption=caption),
        plot(partial(regression.observed_against_fitted, study, words)),
    ]
    facts = [
        (words("Response"), about.response),
        (words("Points"), words.fixed(about.points)),
        ("R²", words.fixed(about.r2, 2)),
        (words("R², on points held out"), words.fixed(about.held_out_r2, 2)),
    ]
    return Contents([Section("terms", words("Coefficients"), blocks)], facts)
