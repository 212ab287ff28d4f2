"""The pages of regressions, of infilling, and of water balances."""

from functools import partial

from oued.reports.design.lines import by_label
from oued.reports.figures import regression
from oued.reports.language.words import Words, capital
from oued.reports.queries.subjects import Subject
from oued.reports.site.blocks import Block, Cell, Notes, Page, Rows, Section, Table, plot, remarks


def regression_page(study: Subject, words: Words) -> Page:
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
    return Page("regressions", study.key, [Section("terms", words("Coefficients"), blocks)], facts)


def infilling_page(study: Subject, words: Words) -> Page:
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
    return Page("infilling", study.key, [Section("scores", words("Errors on hidden values"), [table])])


def water_balance_page(study: Subject, words: Words) -> Page:
    [about] = study("study")
    rows: Rows = [
        [
            Cell(f"{words.short(row.factor)} × {words.name('variable', row.variable)}", row.station_id),
            words.number(row.mean_mm),
            words.number(row.sd_mm),
            words.percent(row.variance_share),
        ]
        for row in study("terms")
    ]
    total: list[Cell | str] = [
        Cell(words("Sum"), style="chosen"),
        Cell(words.number(about.mean_mm), words.between(about.mean_lower_mm, about.mean_upper_mm), "value"),
        Cell(words.number(about.sd_mm), words.between(about.sd_lower_mm, about.sd_upper_mm), "value"),
        "",
    ]
    headers = [
        words("Term"),
        *(f"{capital(words.name('statistic', name))} (mm)" for name in ("mean", "sd")),
        words("Share of the variance"),
    ]
    caption = words("Under each value, its {level} interval.", level=words.percent(about.level))
    sections = [
        Section("terms", words("A year’s balance"), [Table(headers, [*rows, total], caption=caption)])
    ]
    return Page("water_balances", study.key, sections, [(words("Years"), str(about.years))])
