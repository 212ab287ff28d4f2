"""`oued generate` and the `[[synthetic]]` studies."""

import io
import subprocess
import sys
import time

import numpy as np
import polars as pl
import pytest

from oued.analytics.generators import GENERATORS, fit, record_from
from oued.analytics.generators.fitted import Fitted
from oued.orchestration.pipeline.task import Inputs, Run
from oued.orchestration.studies.synthetic import TASK
from oued.warehouse.errors import OuedError
from support.commands import OUED, published
from support.generators import synthetic_record
from support.warehouses import built, dated, flow, rain, write_project

SMALL = ("--years", 4, "--runs", 3)
PARMA = ("--station", "gorge", "--model", "parma", *SMALL)


def table_of(outcome):
    assert outcome.code == 0, outcome.err
    return pl.read_csv(io.StringIO(outcome.out))


def test_the_command_gives_what_python_gives_from_the_published_months(oued, demo):
    months = published(
        demo, "select month, value from series.monthly where station_id = 'gorge' and variable = 'flow'"
    )
    record = record_from(pl.DataFrame(months, ["month", "gorge"], orient="row"), water_year_start=9)
    outcome = oued("-C", demo, "generate", "--station", "gorge", *SMALL, "--seed", 7)
    table, fitted = table_of(outcome), fit(record)
    assert table.columns == ["run", "year", "month", "station_id", "variable", "value"]
    assert table.rows() == pl.DataFrame(fitted.table(4, 3, seed=7)).rows()
    assert f"Model: {fitted.model}." in outcome.err
    assert fitted.reason in outcome.err


def test_the_order_of_stations_and_the_format_change_no_number(oued, demo, tmp_path):
    common = ("-C", demo, "generate", "--variable", "rain", "--model", "parma", *SMALL)
    printed = table_of(oued(*common, "--station", "plain", "--station", "foothill"))
    for name, read in (("a.csv", pl.read_csv), ("a.parquet", pl.read_parquet)):
        assert oued(*common, "--station", "foothill", "--station", "plain", "-o", tmp_path / name).code == 0
        assert read(tmp_path / name).rows() == printed.rows()
    assert printed.height == 3 * 4 * 12 * 2


def test_a_models_options_are_used(oued, demo):
    outcome = oued("-C", demo, "generate", *PARMA, "--option", "order=2,1")
    assert not table_of(outcome).equals(
        table_of(oued("-C", demo, "generate", *PARMA, "--option", "order=0,0"))
    )


@pytest.mark.parametrize(("step", "per_day"), [("day", 1), ("hour", 24)])
def test_fine_steps_have_each_date_once_with_29_february(oued, demo, step, per_day):
    arguments = ("--station", "airfield", "--variable", "rain", "--model", "markov-1", "--step", step)
    table = table_of(oued("-C", demo, "generate", *arguments, "--years", 4, "--runs", 1))
    dates = table.drop("run", "station_id", "variable", "value")
    assert dates.columns == ["year", "month", "day", "hour"][: 3 + (step == "hour")]
    assert dates.n_unique() == dates.height == 1461 * per_day
    assert dates.row(0)[:3] == (1, 9, 1)
    assert dates.filter(month=2, day=29)["year"].to_list() == [4] * per_day


def test_a_saved_model_needs_no_project(oued, demo, tmp_path):
    first = oued("-C", demo, "generate", *PARMA, "--save", tmp_path / "gorge.model")
    again = oued("-C", tmp_path, "generate", "--load", tmp_path / "gorge.model", *SMALL)
    assert table_of(again).equals(table_of(first))


def test_a_failure_on_the_way_leaves_the_old_file(oued, demo, tmp_path, monkeypatch):
    chunks = Fitted.chunks

    def failing(*arguments, seed):
        yield from chunks(*arguments, seed=seed)
        raise OSError("No space left on device")

    monkeypatch.setattr(Fitted, "chunks", failing)
    (output := tmp_path / "flows.csv").write_text("old")
    assert oued("-C", demo, "generate", *PARMA, "-o", output).code == 1
    assert (list(tmp_path.iterdir()), output.read_text()) == ([output], "old")


def test_the_scores_the_scoreboard_and_the_models_are_shown(oued, demo):
    common = ("-C", demo, "generate", *PARMA, "--format", "csv", "--show")
    scores, board, options = (table_of(oued(*common, show)) for show in ("scores", "scoreboard", "options"))
    assert scores["share_inside"][0] == pytest.approx((board["verdict"] == "inside").mean())
    [(mean,)] = published(
        demo,
        "select avg(value) from series.monthly where station_id = 'gorge' and month(month) = 2",
    )
    assert board.filter(statistic="monthly_mean", month=2)["record"].item() == pytest.approx(mean)
    assert options["option"].to_list() == [option.name for option in GENERATORS["parma"].options]
    models = table_of(oued("generate", "--show", "models", "--format", "csv"))
    assert models["model"].to_list() == list(GENERATORS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "no station is named"),
        ("--station gorgee", "Did you mean gorge?"),
        ("--station plain", "plain has no series of flow, but has rain"),
        ("--station gorge --step hour", "gorge has no complete hour of flow"),
        ("--station gorge --model parmaa", "Did you mean parma?"),
        ("--station gorge --model parma --step day", "parma does not suit: it works by the month"),
        ("--station gorge --option a=1", "--option is for one model"),
        ("--station gorge --model parma --option colour=red", "parma has no option 'colour'"),
        ("--station gorge -o flows.xlsx", "Use csv, parquet or swmm"),
        ("--station gorge --save oued.duckdb", "cannot be saved over"),
        ("--load oued.toml", "not a saved model"),
        ("--load oued.toml --station gorge", "With --load"),
    ],
)
def test_a_mistake_is_explained(oued, demo, monkeypatch, arguments, message):
    monkeypatch.chdir(demo)
    outcome = oued("generate", *arguments.split())
    assert (outcome.code, outcome.out) == (1, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--station gorge --runs 100000000", "1,000,000 runs at most"),
        ("--station gorge --step day --runs 100000", "the limit is 1,000,000,000"),
        ("--load river.model --runs 1000000 --years 1000", "the limit is 1,000,000,000"),
    ],
)
def test_too_large_an_ensemble_is_refused_at_once(oued, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    fit(synthetic_record(), "monte-carlo").save("river.model")
    outcome = oued("generate", *arguments.split(), "--save", "again.model", "-o", "flows.csv")
    assert outcome.code == 1
    assert message in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["river.model"]


@pytest.mark.skipif(sys.platform == "win32", reason="a process is ended there without a signal")
def test_a_command_that_is_stopped_leaves_no_draft(tmp_path):
    fit(synthetic_record(), "monte-carlo").save(tmp_path / "river.model")
    command = [*OUED, "generate", "--load", "river.model", "--runs", "100000", "-o", "flows.parquet"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as child:
        while child.poll() is None and not list(tmp_path.glob(".oued-*/draft")):
            time.sleep(0.02)
        child.terminate()
    assert [path.name for path in tmp_path.iterdir()] == ["river.model"]


def study(name, station, **keys):
    keys = {"model": '"parma"', "runs": 2, "years": 4} | keys
    return f'[[synthetic]]\nname = "{name}"\nstations = "{station}"\n' + "".join(
        f"{key} = {value}\n" for key, value in keys.items()
    )


def project_with(folder, *studies):
    flows, rains = (synthetic_record("day", variable, 12).values.round(2).T for variable in ("flow", "rain"))
    sources = [
        flow(dated(flows[0]), "a"),
        flow(dated(flows[1]), "b"),
        flow(dated(flows[0][:800]), "short"),
        rain(dated(rains[0]), "a"),
    ]
    return write_project(folder, *sources, settings="".join(studies))


def test_a_study_is_drawn_again_only_when_its_own_settings_or_record_change(tmp_path):
    def refreshed(run_id, *studies):
        TASK.fill(Run(Inputs.of(project_with(tmp_path, *studies)), connection, run_id))
        found = [
            connection.sql(f"select distinct study, run_id from {table} order by all").fetchall()
            for table in TASK.writes
            if table != "results.in_phase_equations"
        ]
        assert all(each == found[0] for each in found)
        return dict(found[0])

    one, two = study("one", "a"), study("two", "b")
    with built(project_with(tmp_path, one, two), *TASK.writes) as connection:
        assert refreshed(2, one, study("two", "b", runs=3)) == {"one": 1, "two": 2}
        connection.execute("update series.monthly set value = 2 * value where station_id = 'a'")
        assert refreshed(3, one, study("two", "b", runs=3)) == {"one": 3, "two": 2}
        assert refreshed(4, one, study("two", "short")) == {"one": 3}
        [(reason,)] = connection.sql("select reason from results.skipped where study = 'two'").fetchall()
        assert reason.startswith("short has 2 usable year(s)")
        assert refreshed(5) == {}


def test_a_study_holds_what_the_command_gives(oued, demo):
    stored = published(
        demo,
        "select run, year, month, station_id, variable, value from synthetic.studies "
        "where study = 'gorge inflows' order by all",
    )
    printed = table_of(oued("-C", demo, "generate", "--station", "gorge", "--runs", 20))
    assert np.allclose([row[-1] for row in stored], printed.sort("run", "year", "month")["value"])


@pytest.mark.parametrize(
    ("studies", "message"),
    [
        ([study("x", "a", model='"arima"')], r"line 4: synthetic\[1\].model: 'arima' is not a generator"),
        ([study("x", "a", step='"day"')], "it works by the month"),
        ([study("x", "a", options="{ colour = 1 }")], r"line 7: .*no option 'colour'"),
        ([study("x", "a", runs=100_000, years=100_000)], "line 5: .*the limit is 1,000,000,000"),
        ([study("x", "a"), study("x", "b")], "two studies are called 'x'"),
    ],
)
def test_a_faulty_study_is_told_at_its_line(tmp_path, studies, message):
    with pytest.raises(OuedError, match=message):
        TASK.check_settings(Inputs.of(write_project(tmp_path, settings="".join(studies))))
