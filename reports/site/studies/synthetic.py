"""The page of a study of synthetic series."""

from functools import partial

from oued.reports.language.words import Words, capital
from oued.reports.queries.subjects import Query, Subject, grouped, of_study
from oued.reports.site.blocks import Block, Cell, Contents, Rows, Section, Table, plot

_MOST_SERIES = 4
_MOST_MISSES = 12
# Each run's years at these ranks, then each rank's spread over the runs. The scoreboard tells of a change.
_RANKED_YEARS = """
    with shares as (select unnest([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]) as share),
    years as (
        select study, station_id, variable, run, year,
            case when any_value(is_total) then sum(value) else weighted_avg(value, case
                when day is not null then 1 when month = 2 then 28.25
                when month in (4, 6, 9, 11) then 30 else 31
            end) end as value
        from synthetic.studies inner join meta.variables using (variable)
        group by study, station_id, variable, run, year
    ),
    runs as (
        select study, station_id, variable, run, list_sort(list(value)) as ranked from years group by all
    ),
    places as (
        select *, least(greatest(share * len(ranked) + 0.5, 1), len(ranked)) as place
        from runs cross join shares
    ),
    ranks as (
        select study, station_id, variable, share, ranked[floor(place)::integer] * (1 - place % 1)
            + ranked[ceil(place)::integer] * (place % 1) as value
        from places
    )
    select study, station_id, variable, share::double as share, quantile_cont(value, 0.05) as lower,
        median(value) as median, quantile_cont(value, 0.95) as upper
    from ranks group by all
"""
_STUDIED = "(select distinct study, station_id, variable from results.scoreboard)"

QUERIES = {
    "study": of_study("generator_studies"),
    "scores": of_study("generator_scores", "rank"),
    "scoreboard": of_study("scoreboard", "model", "statistic", "station_id", "variable", "month"),
    "ranked_years": Query(_RANKED_YEARS, watched=""),
    "record_years": Query(
        f"select study, station_id, variable, value from {_STUDIED} "
        "inner join series.annual using (station_id, variable) where value is not null",
        watched="",
    ),
}


def page(study: Subject, words: Words) -> Contents:
    from oued.reports.figures import ensembles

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
    return Contents(sections, facts)


def _misses(study: Subject, words: Words) -> Table:
    from oued.reports.figures import ensembles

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
