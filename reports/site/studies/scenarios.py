"""The page of a set of typical scenarios."""

from functools import partial

from oued.reports.language.words import Words, capital
from oued.reports.queries.subjects import Query, Subject, of_study
from oued.reports.site.blocks import Cell, Contents, Notes, Rows, Section, Table, plot, remarks

QUERIES = {
    "study": of_study("scenario_studies"),
    "scenarios": of_study("scenarios", "scenario"),
    "fidelity": of_study("scenario_fidelity", "criterion"),
    "loadings": of_study("scenario_loadings", "factor", "criterion"),
    "runs": Query(
        "select study, criterion, run, scenario, value from results.scenario_runs "
        "where criterion not like 'factor%' or criterion in ('factor_1', 'factor_2')"
    ),
    "volumes": Query(
        """
        select study, scenario, year, sum(local_m3_s * 0.0864 * case
            when month = 2 then 28.25 when month in (4, 6, 9, 11) then 30 else 31
        end) as volume_hm3
        from results.scenario_flows group by all
        """,
        watched="select * exclude (run_id) from results.scenario_flows",
    ),
}


def page(study: Subject, words: Words) -> Contents:
    from oued.reports.figures import components, ensembles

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
    return Contents(sections, facts)
