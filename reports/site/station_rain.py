"""A station's IDF curves, its storms and its dry spells."""

import json
from functools import partial

from oued.reports.figures import rain
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Subject, grouped
from oued.reports.site.blocks import Block, Table, plot
from oued.warehouse.steps import DAY_MIN

_MOST_STORMS = 5
_POOR_FORMULA = 0.2


def rain_blocks(station: Subject, words: Words) -> list[Block | None]:
    durations = grouped(station("idf"), "duration_min")
    blocks: list[Block | None] = []
    if len(durations) > 1:
        blocks.append(
            plot(
                partial(rain.idf_curves, station, words),
                words("The design depths above, as mean intensities."),
            )
        )
    caption = words("Each dot is a storm from start to end.")
    if durations:
        caption += " " + words(
            "The lines are design depths. The core of a storm may be rarer than its whole."
        )
    blocks.append(plot(partial(rain.storms, station, words), caption))
    for name, steps in grouped(station("design_storms"), "storm").items():
        said = [
            words("Method: {method}.", method=words.name("method", steps[0].method)),
            *words.notes([steps[0].notes]),
        ]
        blocks.append(plot(partial(rain.design_storm, station, words, name), " ".join(said)))
    if min(durations, default=DAY_MIN) < DAY_MIN:
        blocks.append(_intensities(station, words))
    return [*blocks, _deepest_storms(station, words), _dry_spells(station, words)]


def _intensities(station: Subject, words: Words) -> Table:
    durations = grouped(station("idf"), "duration_min")
    rows = [
        [words.duration(minutes), *(words.number(60 * row.value / minutes) for row in found)]
        for minutes, found in durations.items()
    ]
    periods = [row.return_period_years for row in next(iter(durations.values()))]
    warnings = [
        (
            words("Poor formula."),
            words("It is off by up to {error}: design with the table.", error=words.percent(row.worst_error)),
        )
        for row in station("idf_model")
        if row.worst_error > _POOR_FORMULA
    ]
    headers, title = (
        [words("Duration"), *map(words.years, periods)],
        words("Intensity in mm/h, by return period"),
    )
    return Table(headers, rows, title, _model(station, words), warnings=warnings)


def _deepest_storms(station: Subject, words: Words) -> Table:
    deepest = sorted(station("storms"), key=lambda storm: -storm.depth_mm)[:_MOST_STORMS]
    is_daily = all(storm.step == "day" for storm in deepest)
    rows = [
        [
            words.instant(storm.starts_at),
            words.days(storm.duration_min // DAY_MIN)
            if is_daily
            else f"{words.fixed(storm.duration_min / 60, 1)} h",
            f"{'' if storm.is_complete else '≥ '}{words.number(storm.depth_mm)}",
            words.number(storm.peak_intensity_mm_h * (24 if is_daily else 1)),
        ]
        for storm in deepest
    ]
    wettest = words("Wettest day (mm)") if is_daily else words("Wettest step (mm/h)")
    headers = [words("Start"), words("Duration"), words("Depth (mm)"), wettest]
    return Table(headers, rows, words("The deepest storms"))


def _dry_spells(station: Subject, words: Words) -> Table | None:
    if not (months := station("dry_spells")):
        return None
    rows = [
        [words("Days with 1 mm or more"), *(words.percent(row.rain_day_share) for row in months)],
        [words("Mean dry spell (days)"), *(words.number(row.mean_dry_spell_days, 2) for row in months)],
    ]
    headers = ["", *(words.name("month", str(row.month)) for row in months)]
    return Table(headers, rows, words("Rain days and dry spells"))


def _model(station: Subject, words: Words) -> str:
    for model in station("idf_model"):
        values = [
            (name, value)
            for name, value in json.loads(model.parameters).items()
            if isinstance(value, int | float)
        ]
        return words(
            "Best formula up to a day ({model}, off by {error} at worst): i = {equation}, with i in mm/h, "
            "t in hours, and {parameters}.",
            model=model.model,
            equation=model.equation,
            parameters="; ".join(f"{name} = {words.number(value, 4)}" for name, value in values),
            error=words.percent(model.worst_error),
        ) + (f" {words('y is the Gumbel variate of the return period.')}" if " y" in model.equation else "")
    return ""
