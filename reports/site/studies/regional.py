"""The page of a regional frequency analysis."""

from dataclasses import replace
from functools import partial

from oued.reports.design.lines import Line, Lines
from oued.reports.language.words import Words, capital, unit_of
from oued.reports.queries.subjects import Subject, grouped, of_study
from oued.reports.site.blocks import Block, Contents, Section, Table, plot, remarks
from oued.reports.site.design_tables import design_table

QUERIES = {
    "study": of_study("regional_fits", "region"),
    "growth": of_study("growth_curves", "region", "return_period_years"),
    "quantiles": of_study("regional_quantiles", "region", "station_id", "catchment", "return_period_years"),
    "sites": of_study("regional_sites", "region", "station_id"),
}


def page(study: Subject, words: Words) -> Contents:
    from oued.reports.figures import frequency

    fits = study("study")
    series = capital(words.series(fits[0].variable, fits[0].duration_min))
    years = {row.station_id: row.years for row in study("sites")}
    values: list[Block | None] = []
    for fit in fits:
        found = study("quantiles", region=fit.region)
        lines = [
            Line(f"{station_id} ({words.years(years[station_id])})" if station_id else catchment, own)
            for (station_id, catchment), own in grouped(found, "station_id", "catchment").items()
        ]
        title = f"{words('Region {number}', number=fit.region)} · {series} ({unit_of(fit.variable)})"
        caption = words(
            "Index flood times a {law} growth curve, from {count} station-years.",
            law=words.name("law", fit.law),
            count=fit.site_years,
        )
        discordant = [row.station_id for row in study("sites", region=fit.region, is_discordant=True)]
        warnings = [
            (words("Discordant."), words("Check these records: {stations}.", stations=", ".join(discordant)))
        ] * bool(discordant)
        warnings += remarks(words, [fit.notes, *(row.notes for row in found)])
        pooled = design_table(words, Lines(title, words("Station"), lines, caption))
        values.append(replace(pooled, warnings=warnings))
    rows = [
        [
            str(fit.region),
            str(fit.sites),
            words.number(fit.l_cv),
            words.number(fit.l_skewness),
            words.fixed(fit.h1, 2),
            words.name("law", fit.law),
        ]
        for fit in fits
    ]
    headers = [words("Region"), words("Stations"), "L-CV", words("L-skewness"), "H1", words("Law")]
    table = Table(
        headers,
        rows,
        caption=words("A region is homogeneous enough when H1 is under 1, and clearly not from 2."),
    )
    sections = [
        Section("design", words("Design values"), values),
        Section(
            "growth", words("Growth curves"), [plot(partial(frequency.growth_curves, study, words)), table]
        ),
    ]
    return Contents(sections, [(words("Series"), series), (words("Stations"), str(len(years)))])
