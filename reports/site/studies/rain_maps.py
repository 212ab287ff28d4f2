"""The page of a map of design rain."""

from functools import partial

from oued.reports.design.lines import Line, Lines
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Query, Subject, grouped, of_study
from oued.reports.site.blocks import Block, Contents, Notes, Section, Table, plot, remarks
from oued.reports.site.design_tables import design_table

QUERIES = {
    "study": of_study("rain_map_fits", "duration_min", "return_period_years"),
    "points": Query(
        """
        select study, point, duration_min, return_period_years, depth_mm as value, lower_mm as lower,
            upper_mm as upper, level, notes
        from results.rain_maps where point is not null
        """
    ),
    "cells": Query(
        """
        select study, duration_min, return_period_years,
            list(longitude order by latitude, longitude) as east,
            list(latitude order by latitude, longitude) as north,
            list(depth_mm order by latitude, longitude) as amounts
        from results.rain_maps where point is null group by all
        """
    ),
    "gauges": Query(
        """
        select study, duration_min, return_period_years, station_id, latitude, longitude,
            at_site_mm as value
        from results.rain_map_errors inner join series.stations using (station_id)
        """
    ),
}


def page(study: Subject, words: Words) -> Contents:
    from oued.reports.figures import maps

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
    return Contents(sections)
