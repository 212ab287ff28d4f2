from datetime import datetime

import pytest

from oued.orchestration.graph.tasks import fingerprints
from oued.orchestration.pipeline.task import Inputs
from oued.quality.decisions import read_decisions
from oued.reports.text.summaries import to_review
from oued.sql.catalog import relations
from oued.warehouse.database import rows, scalar
from oued.warehouse.errors import OuedError
from oued.warehouse.schema import define
from support.flags import flags_of, project_with
from support.warehouses import dated, flow, rain, write_project

HEADER = "station_id,variable,from,to,decision,old_value,new_value,factor,rule,step,duration_min\n"
MAXIMA = "year,60 min,120 min\n2001,20,25\n2002,30,36\n2003,450,460\n2004,10,14\n"


def values(connection, station):
    query = "select value from series.daily where station_id = $station order by day"
    return [value for (value,) in rows(connection, query, station=station)]


@pytest.fixture(scope="module")
def decided(tmp_path_factory):
    """A station for each case."""
    lines = """\
        rejected,rain,2001-01-02,2001-01-03,reject
        corrected,rain,2001-01-02,,correct,2,2.5
        corrected,rain,2001-01-03,,correct,,7
        corrected,rain,2001-01-04,,correct,-4,4
        scaled,flow,2001-01-02,2001-01-03,correct,,,0.001
        record,rain,2001-01-02,,accept
        record,rain,2001-01-03,,accept
        record,rain,2001-01-04,2001-01-05,accept
        changed,rain,2001-01-02,,reject,20
        nowhere,rain,2001-01-02,,reject
        changed,rain,1990,,reject
        changed,rain,2001-01-03,,accept
        both,rain,2001-01-01,,reject
        both,rain,2001-01-01 01:00,,correct,3,0,,,hour
        both,rain,2001-01-01 02:30,,correct,0,3,,,hour
        42,rain,2001-01-02,,reject
        maxima,rain,2001,,reject,,,,,,60
        maxima,rain,2003,,correct,450,45,,,,60
        maxima,rain,2004,,correct,,12
        changed,rain,2001-01,,correct,,5
    """
    return project_with(
        tmp_path_factory.mktemp("decided"),
        rain(dated([1, 2, -3, 4]), "rejected"),
        rain(dated([1, 2, None, -4, 5]), "corrected"),
        flow(dated([1, 2000, 3000, 4]), "scaled"),
        rain(dated([1, 1900, -3, 1950, 0]), "record"),
        rain(dated([1, 2, 3]), "changed"),
        rain(dated([3, 0, 1]), "both"),
        rain(dated([0, 3, *[0] * 22], step_min=60), "both"),
        rain(dated([1, 2, 3]), "0042"),
        rain(MAXIMA, "maxima"),
        decisions=HEADER + lines,
    )


def test_a_rejected_period_is_missing_and_its_flags_are_answered(decided):
    assert values(decided, "rejected") == [1, None, None, 4]
    query = "select rule, severity, decision from quality.flags where station_id = 'rejected'"
    assert rows(decided, query) == [("decision", "error", "reject"), ("impossible", "error", "reject")]


def test_a_correction_is_marked_and_raw_stays_as_received(decided):
    assert values(decided, "corrected") == [1, 2.5, 7, 4, 5]
    where = "where station_id = 'corrected' order by starts_at"
    marks = rows(decided, f"select is_corrected from series.observations {where}")
    assert [mark for (mark,) in marks] == [False, True, True, True, False]
    traces = rows(decided, f"select old_value, new_value, decision_line from quality.corrections {where}")
    assert traces == [(2, 2.5, 3), (None, 7, 4), (-4, 4, 5)]
    assert rows(decided, f"select value from series.readings {where}") == [(1,), (2,), (-4,), (5,)]


def test_a_factor_corrects_a_period(decided):
    assert values(decided, "scaled") == [1, 2, 3, 4]


def test_an_exclusion_is_lifted_one_value_at_a_time_and_never_for_negative_rain(decided):
    assert values(decided, "record") == [1, 1900, None, None, 0]
    flags = [flag for flag in flags_of(decided, "world_record") if flag["station_id"] == "record"]
    assert [(flag["severity"], flag["decision"]) for flag in flags] == [("info", "accept"), ("error", None)]


def test_rain_moves_to_a_dry_step(decided):
    query = "select starts_at, value from series.observations where station_id = 'both' and step = 'hour'"
    assert rows(decided, query) == [(datetime(2001, 1, 1, 2), 3)]


def test_an_id_that_lost_its_zeros_still_meets_its_station(decided):
    assert values(decided, "0042") == [1, None, 3]


def test_ready_made_maxima_are_decided_too(decided):
    query = """
        select water_year, value from series.annual_maxima
        where station_id = 'maxima' and duration_min = 60 order by water_year
    """
    assert rows(decided, query) == [(2002, 30), (2003, 45), (2004, 10)]
    assert scalar(decided, "select count(*) from series.reported_maxima where duration_min = 120") == 4


def test_a_decision_that_cannot_apply_is_reported_and_changes_nothing(decided):
    idle = {flag["line"]: flag["detail"] for flag in flags_of(decided, "decision") if not flag["decision"]}
    expected = {
        8: "no flag there",
        9: "no flag there",
        10: "taken on 20, and the file now gives 2.",
        11: "no such station",
        12: "no such value",
        13: "no flag there",
        14: "several records then (day, hour)",
        20: "several maxima",
        21: "several steps",
    }
    assert idle.keys() == expected.keys()
    assert all(expected[line] in detail for line, detail in idle.items())
    assert values(decided, "changed") == [1, 2, 3]


def test_what_is_decided_is_no_longer_to_review(decided):
    define(decided, relations()["results.reservoir_studies"])
    lines = "\n".join(to_review(decided))
    assert "9 line(s) of decisions.csv not applied" in lines
    assert "1 excluded by the rule 'world_record'" in lines
    assert "1 excluded by the rule 'impossible'" in lines
    assert "excluded by the rule 'decision'" not in lines


def test_decisions_make_the_series_stale_but_not_the_files(tmp_path):
    project = write_project(tmp_path, rain(dated([1, 2, 3])))
    before = fingerprints(Inputs.of(project))
    project.decisions_path.write_text(HEADER + "a,rain,2001-01-02,,reject\n")
    after = fingerprints(Inputs.of(project))
    changed = {name for name in before if before[name] != after[name]}
    assert {"series.observations", "quality.flags", "results.quantiles"} <= changed
    assert not any(name.startswith("raw.") for name in changed)


def test_a_pattern_of_sources_does_not_take_in_the_decisions(tmp_path):
    project = write_project(tmp_path, {"path": "*.csv"})
    for name in ("gauge.csv", "decisions.csv"):
        (tmp_path / name).write_text(HEADER)
    assert [file.name for file, _ in Inputs.of(project).files] == ["gauge.csv"]


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "decisions.csv").write_bytes(text.encode(encoding))
    return read_decisions(tmp_path / "decisions.csv", ["spike"])


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_french_spreadsheet_gives_the_same_decisions(tmp_path, encoding):
    clean = (
        "station_id,variable,from,decision,old_value,new_value,reason\n"
        "Béjaïa,rain,2004-06-03 14:05,correct,1046.1,26.1,relevé; cahier\n"
    )
    french = (
        "Station;Variable;Du;Décision;Ancienne valeur;Nouvelle valeur;Motif;\r\n"
        'Béjaïa;rain;03/06/2004 14:05;Corriger;1\xa0046,1;26,1;"relevé; cahier";\r\n;;;;;;;\r\n'
    )
    [decision] = read(tmp_path, french, encoding)
    assert decision.starts_at == datetime(2004, 6, 3, 14, 5)
    assert (decision,) == read(tmp_path, clean)


def test_another_date_tells_the_order(tmp_path):
    first, _ = read(tmp_path, HEADER + "a,rain,6/3/2004,,reject\na,rain,6/13/2004,,reject\n")
    assert first.starts_at == datetime(2004, 6, 3)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("a,rian,2001,,reject", "Did you mean rain"),
        ("a,rain,2001,,rejct", "Did you mean reject"),
        ("a,rain,2001,,accept,,,,spik", "Did you mean spike"),
        ("a,rain,2001-02-30,,reject", "is not a date"),
        ("a,rain,03/04/2001,,reject", "two orders"),
        ("a,rain,2002,2001,reject", "before it starts"),
        ("a,rain,,,reject", "from is empty"),
        ("a,rain,2001,,correct", "new_value or factor"),
        ("a,rain,2001,,reject,,3", "changes no value"),
        ("a,rain,2001,,correct,,nan", "not a number"),
        ('a,rain,2001,,correct,,"1,234"', "thousands"),
        ("a,rain,2001,,correct,,-1", "cannot be negative"),
        ("a,rain,2001,,correct,,,0", "cannot be a factor"),
        ("a,rain,2001,,reject,,,,,often", "not a time step"),
        ("a,rain,2001,,reject,,,,,,,extra", "under no header"),
        ('a,rain,2001,,"reject', "quote"),
    ],
)
def test_a_mistake_is_told_with_its_line(tmp_path, row, words):
    with pytest.raises(OuedError, match=rf"decisions\.csv, line 4: .*{words}"):
        read(tmp_path, f"{HEADER}# checked against the register\na,rain,2001,,reject\n{row}\n")


def test_a_misspelt_column_is_not_ignored(tmp_path):
    with pytest.raises(OuedError, match=r"line 1: .*Did you mean old_value"):
        read(tmp_path, "station_id,variable,from,decision,old_valeu\n")
