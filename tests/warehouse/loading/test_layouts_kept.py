"""The warehouse keeps each table's layout, for sources that hold none."""

from oued.warehouse.loading import survey
from support.warehouses import built, dated, write_project

DAYS = dated([0, 3, 0, 1] * 20, header="date,rain (mm)")
STEPS = (
    "select station_id, step from raw.channels join raw.loads using (load_id) where replaced_in_run is null"
)


def load(folder, files, connection=None, run_id=1):
    for name, text in files.items():
        (folder / name).write_text(text)
    project = write_project(folder, {"path": "*.csv"})
    return built(project, "raw.loads", connection=connection, run_id=run_id, may_fail=True)


def test_a_file_of_a_pattern_that_no_longer_fits_fails_and_its_readings_stand(tmp_path):
    connection = load(tmp_path, {"a.csv": DAYS})
    load(tmp_path, {"a.csv": DAYS.replace("rain (mm)", "flow (l/s)")}, connection, 2)
    [(cause,)] = connection.sql("select cause from raw.failed_sources").fetchall()
    assert "does not fit its layout" in cause
    assert connection.sql("select count(*), sum(value) from raw.readings").fetchall() == [(80, 80)]


def test_gauges_with_one_or_two_rows_take_the_step_of_their_fellows(tmp_path):
    one, two = "date,rain (mm)\n2001-05-01,4\n", "date,rain (mm)\n2001-01-01,4\n2002-01-01,0\n"
    connection = load(tmp_path, {"a.csv": one, "b.csv": DAYS, "c.csv": two})
    load(tmp_path, {"d.csv": one, "e.csv": one.replace("date,rain", "time,rain")}, connection, 2)
    assert sorted(connection.sql(STEPS).fetchall()) == [(name, "day") for name in "abcd"]
    assert connection.sql("select path, remedy from raw.failed_sources").fetchall() == [
        ("e.csv", "Give it, as in --step day.")
    ]


def test_so_do_those_of_one_long_table(tmp_path):
    rows = [f"a,{line}" for line in DAYS.splitlines()[1:]] + [
        "b,2001-01-01 00:00,4",
        "b,2002-01-01 00:00,0",
        "c,2001-01-01 00:00,2",
    ]
    connection = load(tmp_path, {"all.csv": "\n".join(["station,date,rain (mm)", *rows])})
    assert sorted(connection.sql(STEPS).fetchall()) == [(name, "day") for name in "abc"]


def test_a_station_that_was_named_after_its_file_keeps_that_name_when_its_id_can_be_read(
    tmp_path, monkeypatch
):
    connection = load(tmp_path, {"a.csv": DAYS})
    monkeypatch.setattr(survey, "code_version", lambda *_: "a later release")
    load(tmp_path, {"a.csv": f"Messstellen-Nr.: 1532\n{DAYS}"}, connection, 2)
    assert connection.sql(STEPS).fetchall() == [("a", "day")]
    [(notes,)] = connection.sql("select notes from raw.loads where replaced_in_run is null").fetchall()
    assert 'station = "1532"' in notes
