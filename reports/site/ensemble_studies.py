"""The pages of synthetic series and of typical scenarios."""

from functools import partial

from oued.reports.figures import components, ensembles
from oued.reports.language.words import Words, capital
from oued.reports.queries.subjects import Subject, grouped
from oued.reports.site.blocks import Block, Cell, Notes, Page, Rows, Section, Table, plot, remarks

_MOST_SERIES = 4
_MOST_MISSES = 12


def synthetic_page(study: Subject, words: Words) -> Page:
    [about] = study("study")
    scores: Rows = [
        [
            Cell(row.model, style="chosen" if row.model == about.model else ""),
            words.percent(row.share_inside),
            words.number(row.misfit, 2),
            words.fixed(row.held_out_bits, 2),
            Cell(words.note(row.reason) if row.reason else "", style="text"),
        ]
        for row in study("scores")
    ]
    headers = [words("Model"), words("Inside"), words("Misfit"), words("Held-out score"), words("Remark")]
    caption = words(
        "Inside: the share of the record’s statistics within the band of the runs. For the two scores, "
        "lower is better."
    )
    series = list(grouped(study("ranked_years"), "station_id", "variable"))
    compared: list[Block | None] = []
    for at, (station_id, variable) in enumerate(series[:_MOST_SERIES]):
        months = words("Lines are the median of the runs, and bands hold 95 % of them.")
        years = words("Each run’s {count} years are ranked, as the record’s are.", count=about.years)
        compared.append(
            plot(partial(ensembles.seasons, study, words, station_id, variable), "" if at else months)
        )
        compared.append(
            plot(partial(ensembles.years, study, words, station_id, variable), "" if at else years)
        )
    if len(series) > _MOST_SERIES:
        compared.append(
            words(
                "These are {shown} of the {count} series. The scoreboard covers them all.",
                shown=_MOST_SERIES,
                count=len(series),
            )
        )
    board = plot(
        partial(ensembles.scoreboard, study, words),
        words("A mark is one statistic of one series or month. By chance alone, one in twenty lies outside."),
    )
    sections = [
        Section(
            "scoreboard",
            words("Scoreboard"),
            [
                about.summary and words.note(about.summary),
                Table(headers, scores, caption=caption, words=(0, 4)),
                board,
                _misses(study, words),
            ],
        ),
        Section("record", words("Record against ensemble"), compared),
    ]
    facts = [
        (words("Model"), about.model),
        (words("Step"), words.name("step", about.step)),
        (words("Runs"), f"{words.fixed(about.runs)} × {words.years(about.years)}"),
        (words("Series"), str(len(series))),
    ]
    return Page("synthetic", study.key, sections, facts)


def scenarios_page(study: Subject, words: Words) -> Page:
    [about] = study("study")
    shown = ("mean", "sd", "run_length_max", "run_deficit_max", "storage")
    unit = about.unit.replace("3", "³")
    units = {name: words("years") if name == "run_length_max" else unit for name in shown}
    headers = [words("Scenario"), words("Weight"), words("Run")]
    headers += [f"{capital(words.name('criterion', name))} ({units[name]})" for name in shown]
    rows: Rows = [
        [
            str(row.scenario),
            Cell(words.percent(row.weight), style="value"),
            str(row.run),
            *(
                words.fixed(row.run_length_max)
                if name == "run_length_max"
                else words.number(getattr(row, name))
                for name in shown
            ),
        ]
        for row in study("scenarios")
    ]
    caption = words(
        "A year is dry under the record’s mean, {threshold} {unit}.",
        threshold=words.number(about.threshold),
        unit=unit,
    )
    fidelity = [
        [
            capital(words.name("criterion", row.criterion)),
            words.number(row.ensemble_mean),
            words.number(row.scenarios_mean),
            words.percent(row.relative_error, 1),
            words.percent(row.share_below),
            words.percent(row.share_above),
        ]
        for row in study("fidelity")
    ]
    fidelity_headers = [
        words("Criterion"),
        words("All runs"),
        words("Weighted scenarios"),
        words("Error"),
        words("Runs below all"),
        words("Runs above all"),
    ]
    beyond = words("The last two columns give the share of the runs that lie beyond every scenario.")
    figures = [
        plot(
            partial(ensembles.factor_plane, study, words),
            words(
                "A dot is a run, coloured by its class. A circle is the scenario that stands for the class."
            ),
        ),
        plot(
            partial(ensembles.partial_sums, study, words),
            words("The river’s yearly volumes less their weighted mean, added up. A long fall is a drought."),
        ),
        plot(partial(components.criteria_circle, study, words), words("What the first two factors mean.")),
    ]
    sections = [
        Section(
            "scenarios",
            words("Scenarios"),
            [Notes(remarks(words, [about.notes])), Table(headers, rows, caption=caption), *figures],
        ),
        Section(
            "fidelity",
            words("How well they stand for the runs"),
            [Table(fidelity_headers, fidelity, caption=beyond)],
        ),
    ]
    facts = [
        (words("Ensemble"), about.synthetic),
        (words("Runs"), f"{words.fixed(about.runs)} × {words.years(about.years)}"),
    ]
    return Page("scenarios", study.key, sections, facts)


def _misses(study: Subject, words: Words) -> Table:
    missed = [
        row for row in study("scoreboard", model=study("study")[0].model) if row.verdict.startswith("model_")
    ]
    missed.sort(key=lambda row: -abs(row.record - row.median) / max(row.upper - row.lower, 1e-12))
    rows = [
        [
            Cell(
                ensembles.statistic_name(words, row.statistic),
                words.name("month", str(row.month)) if row.month else "",
            ),
            Cell(
                f"{row.station_id}, {words.name('variable', row.variable)}",
                f"{row.other_station_id}, {words.name('variable', row.other_variable)}"
                if row.other_station_id
                else "",
            ),
            Cell(words.number(row.record), style="value"),
            Cell(words.number(row.median), words.between(row.lower, row.upper)),
        ]
        for row in missed[:_MOST_MISSES]
    ]
    caption = (
        words("The worst {shown} of {count}.", shown=_MOST_MISSES, count=len(missed))
        if len(missed) > _MOST_MISSES
        else ""
    )
    headers = [words("Statistic"), words("Series"), capital(words.name("basis", "record")), words("Runs")]
    return Table(headers, rows, words("What the model misses"), caption, words=(0, 1))
