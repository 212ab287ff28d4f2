"""The pages of a network's components, of regional frequency analyses, and of rain maps."""

from dataclasses import replace
from functools import partial

from oued.reports.design.lines import Line, Lines
from oued.reports.figures import components, frequency, maps
from oued.reports.language.words import Words, capital, unit_of
from oued.reports.queries.subjects import Subject, grouped
from oued.reports.site.blocks import Block, Cell, Notes, Page, Rows, Section, Table, plot, remarks
from oued.reports.site.design_tables import design_table


def components_page(study: Subject, words: Words) -> Page:
    regions = {
        words("Region {number}", number=number): found
        for number, found in grouped(study("regions"), "region").items()
    }
    figures = [
        plot(
            partial(components.scree, study, words),
            words("How much of the network’s variation each component carries."),
        ),
        plot(
            partial(components.network_circle, study, words),
            words("Points that lie close together, and near the circle, vary together."),
        ),
    ]
    rows: Rows = [
        [name, str(len(found)), Cell(", ".join(row.station_id for row in found), style="text")]
        for name, found in regions.items()
    ]
    members = Table(["", words("Count"), words("Stations")], rows, words=(0, 2))
    sections = [
        Section("components", words("Components"), figures),
        Section("regions", words("Regions"), [plot(partial(maps.regions, study, words)), members]),
    ]
    facts = [
        (words("Stations"), str(len(study("regions")))),
        (words("Components kept"), str(len(study("study", is_kept=True)))),
    ]
    return Page("networks", study.key, sections, facts)


def regional_page(study: Subject, words: Words) -> Page:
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
    return Page(
        "regional",
        study.key,
        sections,
        [(words("Series"), series), (words("Stations"), str(len(years)))],
    )


def rain_map_page(study: Subject, words: Words) -> Page:
    points: list[Block | None] = []
    for point, found in grouped(study("points"), "point").items():
        lines = [
            Line(words.duration(minutes), own, notes=words.notes(row.notes for row in own))
            for minutes, own in grouped(found, "duration_min").items()
        ]
        title = words("{point}: depth in mm, by return period", point=point)
        points.append(design_table(words, Lines(title, words("Duration"), lines)))
    duration, period = maps.usual_rain(study("study"))
    periods = sorted({row.return_period_years for row in study("study")})
    caption = (
        words("A dot is a gauge’s own estimate, on the same scale as the grid.") if study("cells") else ""
    )
    figures = [
        plot(partial(maps.rain_map, study, words, (duration, each), {}), caption)
        for each in sorted({min(periods, key=lambda each: abs(each - 10)), period})
    ]
    rows = [
        [
            words.duration(row.duration_min),
            str(row.gauges),
            words.percent(row.bias, 1),
            words.percent(row.rmse, 1),
            words.percent(row.coverage),
        ]
        for row in study("study", return_period_years=period)
    ]
    headers = [
        words("Duration"),
        words("Gauges"),
        words("Bias"),
        words("Typical error"),
        words("Within the interval"),
    ]
    caption = words(
        "Each gauge against what the others give at its place, at {period}. Part of the error is the "
        "gauge’s own.",
        period=words.years(period),
    )
    notes = remarks(words, [row.notes for row in study("study")])
    sections = [
        Section("design", words("Design values"), points),
        Section("maps", words("Maps"), [Notes(notes), *figures]),
        Section("errors", words("How far to trust the map"), [Table(headers, rows, caption=caption)]),
    ]
    return Page("rain_maps", study.key, sections)
