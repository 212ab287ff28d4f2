"""Design values that are not a station's own quantiles: those of a region, and storages."""

import re

import pytest

from support.commands import published
from support.runs import quick_run
from support.warehouses import flow, write_project

PEAKS = [31, 44, 27, 58, 36, 40, 73, 29, 48, 33, 52, 38]
SETTINGS = """
[frequency]
draws = 100
return_periods = [100]
[stations]
a.area_km2 = 100
b.area_km2 = 210
c.area_km2 = 290
d.area_km2 = 420
e.area_km2 = 500
f.area_km2 = {area}
[[regional]]
name = "all"
variable = "peak_flow"
law = "{law}"
ungauged = [{{ name = "dam site", area_km2 = 150 }}]
[[regional]]
name = "two"
variable = "peak_flow"
law = "gev"
stations = ["c", "d"]
"""


def peaks(station, last=None):
    size = "abcdef".index(station) + 1
    values = [size * value + size**2 for value in PEAKS[size:] + PEAKS[:size]]
    lines = [f"{year},{value}" for year, value in enumerate([*values[:-1], last or values[-1]], start=2001)]
    text = "\n".join(["year,peak", *lines])
    return flow(text, station, path=f"{station}.csv", variable="peak_flow")


def river(dry_flow):
    """Each year has 3 m3/s for six months and 1 for six, but for August 2002."""
    lines = [
        f"{year}-{month:02},{dry_flow if (year, month) == (2002, 8) else 3 if month <= 6 else 1}"
        for year in (2001, 2002, 2003)
        for month in range(1, 13)
    ]
    return flow("\n".join(["month,value", *lines]), "river", path="river.csv")


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Run 2 revises a peak and a month, and loses a station; run 3 has another law and another area."""
    folder = tmp_path_factory.mktemp("regions")
    later = [peaks("a", last=99), *map(peaks, "bcdf"), river(0.25)]
    for sources, law, area in (
        ([*map(peaks, "abcdef"), river(1)], "gev", 600),
        (later, "gev", 600),
        (later, "glo", 700),
    ):
        project = write_project(folder, *sources, settings=SETTINGS.format(law=law, area=area))
        quick_run(project, "results.regional_quantiles", "results.storage_yield")
    return folder


def reasons(folder, run_id):
    query = (
        "select (study, coalesce(station_id, catchment)), (change, causes, detail) from audit.design_values"
    )
    return dict(published(folder, f"{query} where run_id = {run_id}"))


def test_a_regional_value_moves_with_the_other_stations(history):
    found = reasons(history, 2)
    assert found["all", "a"] == ("moved", ["sample"], "2012: 32 -> 99; e left the region")
    for place in ("b", "dam site"):
        assert found["all", place] == ("moved", ["sample"], "at a, 2012: 32 -> 99; e left the region")
    assert found["all", "e"][:2] == ("removed", ["sample"])
    assert {study for study, _ in found} == {"all"}


def test_a_study_is_told_its_own_settings_and_a_catchment_the_areas(history):
    found = reasons(history, 3)
    law = "gev by regional lmoments -> glo by regional lmoments"
    assert found["all", "c"] == ("moved", ["settings", "law"], f'regional."all".law: "gev" -> "glo"; {law}')
    assert "f.area_km2: 600.0 -> 700.0" in found["all", "dam site"][2]
    assert ("two", "c") not in found


def test_a_storage_that_moved_names_the_month(oued, history):
    query = """
        select distinct causes, detail, new_storage_hm3 = storage_hm3
        from audit.storage_yield as audited
        inner join results.storage_yield using (station_id, draft_fraction)
        where audited.run_id > 1
    """
    assert published(history, query) == [(["sample"], "2002-08: 1 -> 0.25", True)]
    text = oued("-C", history, "changes", "--since", 1).out
    assert re.search(r"Storages that moved.*\n.*\n.*\n +2 +river .* 2002-08: 1 -> 0.25\n\n", text)
    assert re.search(r"regional_quantiles \(all\) +dam site ", text)


def test_explain_traces_a_storage_to_its_months(oued, history):
    text = oued("-C", history, "explain", "river").out
    assert "Method: sequent peak" in text
    assert re.search(r"2002-08 +0.25 +yes .* river\.csv:21\n", text)
    assert "2002-08: 1 -> 0.25" in text
    assert "Leave out --return-period" in oued("-C", history, "explain", "river", "--return-period", 10).err


def test_explain_traces_a_regional_value_to_the_stations_pooled(oued, history):
    assert "Give --study, one of: all, two" in oued("-C", history, "explain", "c").err
    text = oued("-C", history, "explain", "c", "--study", "two").out
    assert re.findall(r"^(\w) +12 ", text, re.MULTILINE) == ["c", "d"]
    assert 'regional."two".law: "gev"' in text
    assert '"all"' not in text
    assert "c.csv:2\n" in text
    [(value,)] = published(
        history, "select value from results.regional_quantiles where catchment is not null"
    )
    assert re.search(rf"100 +{value:.5g} ", oued("-C", history, "explain", "dam site").out)
