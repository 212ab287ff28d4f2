"""The audit looks only where values can have changed, and must find what a comparison of them all finds."""

import random
import shutil
from collections import Counter
from datetime import timedelta

import pytest

from oued.orchestration.audit import recording
from support.commands import published
from support.runs import quick_run
from support.warehouses import dated, flow, rain, write_project

DECISIONS = "station_id,variable,from,decision,new_value\n"
RANDOM = "station_id like 'z%'"
SERIES = ("series.observations", "series.records")
HOUR = timedelta(hours=1)
MAXIMA = "year,60 min,120 min\n2001,20,25\n2002,{},36\n"


def hourly(values, station, start="2001-01-01", **options):
    return rain(dated(values, start, 60), station, path=f"{station}{start[:10]}.csv", **options)


def daily(values, station, start="2001-01-01", **options):
    return flow(dated(values, start), station, path=f"{station}{start}.csv") | options


def random_sources(seed):
    """Up to three hourly files a station, which overlap, in any order, with gaps and dry steps."""
    rng = random.Random(seed)
    for station in range(20):
        for first in rng.sample([0, 3, 6], rng.randint(1, 3)):
            middle = rng.choices([0, 1, 2, None], [3, 5, 1, 1], k=rng.randint(2, 5))
            text = dated([1, 1, *middle, 1], f"2001-01-01 {first:02}:00", 60)
            yield rain(text, f"z{station}", path=f"z{station}-{first}.csv", step="hour")


def every_step(folder):
    periods = published(folder, f"select station_id, starts_at, ends_at from series.coverage where {RANDOM}")
    values = published(
        folder, f"select (station_id, starts_at), value from series.observations where {RANDOM}"
    )
    dry = {
        (station, start + hour * HOUR): 0
        for station, start, end in periods
        for hour in range((end - start) // HOUR)
    }
    return dry | dict(values)


def counted(before, after):
    return Counter(
        (key[0], "new" if key not in before else "removed" if key not in after else "corrected")
        for key in before | after
        if before.get(key) != after.get(key)
    )


@pytest.fixture(scope="module")
def twice(tmp_path_factory):
    """A station for each way in which values change, and random ones. Run 1 is kept in the folder above."""
    folder = tmp_path_factory.mktemp("audit") / "project"
    base = [1, 2, 3, 4]
    same = [daily(base, name) for name in ("same", "decided", "overlaid", "bared")]
    before = [
        *same,
        *(daily(base, name) for name in ("grown", "revised", "swapped", "converted", "gone", "renamed")),
        daily([7, 8], "bared", "2001-01-02"),
        daily([1, None, None, 4], "filled"),
        hourly([1, 0, 3, 4], "wetted"),
        hourly([1, 2, 3, 4], "dried"),
        rain(dated([1, 2, 3]), "flagged", path="flagged.csv"),
        rain(dated([1, -2, 3]), "mended", path="mended.csv"),
        rain(MAXIMA.format(30), "maxima", path="maxima.csv"),
    ]
    after = [
        *same,
        daily([*base, 5, 6], "grown"),
        daily([1, 2.5, 30, 4], "revised"),
        daily([1, 3, 2, 4], "swapped"),
        daily(base, "converted", unit="l/s"),
        daily([1, 2, 3, 5], "renamed", path="another name.csv"),
        daily([2, 9], "overlaid", "2001-01-02"),
        daily([1, 2, None, 4], "filled"),
        hourly([1, 2, 3, 4], "wetted"),
        hourly([1, 0, 3, 4], "dried"),
        rain(dated([1, -2, 3]), "flagged", path="flagged.csv"),
        rain(dated([1, 2, 3]), "mended", path="mended.csv"),
        rain(MAXIMA.format(31) + "2003,10,14\n", "maxima", path="maxima.csv"),
    ]
    quick_run(write_project(folder, *before, *random_sources(1)), *SERIES)
    shutil.copy(folder / "oued.duckdb", folder.parent)
    (folder / "decisions.csv").write_text(DECISIONS + "decided,flow,2001-01-02,correct,2.2\n")
    quick_run(write_project(folder, *after, *random_sources(2)), *SERIES)
    return folder


def test_each_kind_of_change_is_found_and_no_other(twice):
    query = "select station_id, change, steps, old_value, new_value from audit.records where run_id = 2"
    assert sorted(published(twice, f"{query} and not {RANDOM}")) == [
        ("bared", "corrected", 2, 8, 3),
        ("converted", "corrected", 4, 4, 0.004),
        ("decided", "corrected", 1, 2, 2.2),
        ("dried", "corrected", 1, 2, 0),
        ("filled", "new", 1, None, None),
        ("flagged", "removed", 1, None, None),
        ("gone", "removed", 4, None, None),
        ("grown", "new", 2, None, None),
        ("maxima", "corrected", 1, 30, 31),
        ("maxima", "new", 2, None, None),
        ("mended", "new", 1, None, None),
        ("overlaid", "corrected", 1, 3, 9),
        ("renamed", "corrected", 1, 4, 5),
        ("revised", "corrected", 2, 3, 30),
        ("swapped", "corrected", 2, 3, 2),
        ("wetted", "corrected", 1, 0, 2),
    ]


def test_flags_that_came_and_went_are_listed_with_their_lines(twice):
    query = "select change, station_id, path, line from audit.flags where run_id = 2 and rule = 'impossible'"
    assert sorted(published(twice, query)) == [
        ("lifted", "mended", "mended.csv", 3),
        ("new", "flagged", "flagged.csv", 3),
    ]


def test_the_command_names_files_values_and_flags(oued, twice):
    text = oued("-C", twice, "changes").out
    assert "Run 2, of " in text
    assert "New files: another name.csv, overlaid2001-01-02.csv, z" in text
    assert "Removed files: bared2001-01-02.csv, gone2001-01-01.csv, renamed2001-01-01.csv, z" in text
    assert "decisions.csv changed" in text
    assert "Rain cannot be negative" in text
    one = oued("-C", twice, "changes", "--station", "revised").out
    assert "3 -> 30" in one
    assert "swapped" not in one
    assert "removed" in oued("-C", twice, "changes", "--station", "gone").out
    assert "Did you mean revised" in oued("-C", twice, "changes", "--station", "revized").err
    assert "Name one of: 2, 1" in oued("-C", twice, "changes", "--since", 9).err


def test_random_changes_are_counted_as_a_comparison_of_every_step_counts_them(twice):
    query = f"select (station_id, change), steps from audit.records where run_id = 2 and {RANDOM}"
    expected = counted(every_step(twice.parent), every_step(twice))
    assert {change for _, change in expected} == {"new", "corrected", "removed"}
    assert dict(published(twice, query)) == expected


def test_a_change_that_came_in_two_runs_is_found_and_old_runs_are_forgotten(
    oued, twice, tmp_path, monkeypatch
):
    monkeypatch.setattr(recording, "KEPT_RUNS", 1)
    shutil.copy(twice / "oued.duckdb", tmp_path)
    project = write_project(tmp_path, *random_sources(3))
    quick_run(project, "series.overlaps")
    quick_run(project, *SERIES)
    query = f"select (station_id, change), steps from audit.records where {RANDOM}"
    assert dict(published(tmp_path, query)) == counted(every_step(twice), every_step(tmp_path))
    assert "run 2, 3 are no longer kept" in oued("-C", tmp_path, "changes", "--since", 1).out


def test_a_file_that_a_later_version_reads_again_has_not_changed(oued, tmp_path, monkeypatch):
    project = write_project(tmp_path, rain(dated([1, 2, 3])))
    quick_run(project, "series.observations")
    monkeypatch.setattr("oued.warehouse.loading.survey.code_version", lambda *_: "later")
    quick_run(project, "series.observations")
    assert published(tmp_path, "select count(*) from raw.loads") == [(2,)]
    assert "Changed files" not in oued("-C", tmp_path, "changes").out
