"""The page of a water balance."""

from oued.reports.language.words import Words, capital
from oued.reports.queries.subjects import Subject, of_study
from oued.reports.site.blocks import Cell, Contents, Rows, Section, Table

QUERIES = {"study": of_study("water_balances"), "terms": of_study("water_balance_terms")}


def page(study: Subject, words: Words) -> Contents:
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
    return Contents(sections, [(words("Years"), str(about.years))])
