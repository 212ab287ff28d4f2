"""An agency's codes reach the floods, on one file and in a refresh."""

import json
import math

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.analytics.frequency.floods.flood_record import Perception, assemble
from oued.orchestration.analyses.peak_intervals import Peak, intervals_of
from oued.warehouse.settings.design import FloodStation
from support.agency_files import rdb
from support.warehouses import built, write_project

# Return period and flood in ft³/s, from the intervals that PeakFQ makes of each synthetic file.
MADE = {
    "peaks_code3_dam_failure.rdb": (100, 12_015),
    "peaks_code4_less.rdb": (100, 12_336),
    "peaks_code6_regulated.rdb": (2, 3_162),
    "peaks_code8_greater.rdb": (100, 11_665),
    "qint_greater.spc": (100, 11_665),
    "threshold_infinite_gap.spc": (100, 16_791),
    "threshold_split.spc": (100, 16_791),
}


@pytest.fixture
def fit(oued, reference_data):
    def fit(name, *options):
        outcome = oued("fit", reference_data / "field/made" / name, "--format", "csv", *options)
        assert outcome.code == 0, outcome.err
        return pl.read_csv(outcome.out.encode()), outcome.err

    return fit


@pytest.mark.parametrize("name", MADE)
def test_a_coded_file_gives_its_flood(fit, name):
    period, flood = MADE[name]
    table, _ = fit(name, "--method", "bulletin17c")
    assert table.filter(return_period_years=period)["value"].item() == pytest.approx(flood, abs=0.5)


def test_years_under_a_base_widen_the_interval_as_thresholds(reference_data, query):
    source = {"path": str(reference_data / "field/made/peaks_code4_less.rdb")}
    sql = "select max(upper) / 0.3048 ^ 3 from results.floods"
    [(upper,)] = query(sql, source, settings='floods.bulletin17c_errors = "first_order"')
    assert upper == pytest.approx(25_675, abs=0.5)


def test_regulated_peaks_are_kept_when_asked(fit):
    table, notes = fit("peaks_code6_regulated.rdb", "--method", "bulletin17c", "--keep-regulated")
    assert table["value"][0] == pytest.approx(2_261, abs=0.5)
    assert "24 regulated or urban peak(s) kept" in notes


def test_a_crest_gauge_is_fitted_with_all_its_years(fit):
    """It is the dam failure's river, with its nine lowest years under the base."""
    table, notes = fit("crest_gauge.spc", "--method", "bulletin17c")
    assert table["value"][-1] == pytest.approx(12_015, rel=0.01)
    assert "9 peak(s) known only by bounds" in notes


def test_zero_flow_words_give_a_dry_river(fit):
    table, _ = fit("usgs_zfl.rdb", "--sample", "low_flows", "--duration", "10080")
    assert table.filter(statistic="7Q10").select("value", "zero_probability").row(0) == (
        0,
        pytest.approx(0.3),
    )


def test_a_refresh_leaves_marked_peaks_out_of_every_fit_and_warns_of_bounds(tmp_path):
    coded = ["90000|3", "700|6", "710|C", "3000|8", "400|4", "20000|4", "8000|O", "95000|3"]
    rows = [f"{year}-04-15||{cell}" for year, cell in enumerate(coded, 1950)]
    rows += [f"{year}-04-15||{500 + 7 * (year % 20) ** 2}|" for year in range(1960, 1980)]
    source = {"text": rdb("peak_dt|peak_tm|peak_va|peak_cd", rows)}
    history = "floods.stations.01000001.perceptions = [{first_year = 1940, last_year = 1952, lower = 200}]"
    project = write_project(tmp_path, source, settings=history)
    (tmp_path / "decisions.csv").write_text(
        "station_id,variable,from,decision,new_value,reason\n01000001,peak_flow,1957-04-15,correct,50,routed\n"
    )
    with built(project, "results.floods", "quality.flags") as connection:

        def column(sql):
            return [value for (value,) in connection.sql(f"{sql} order by all").fetchall()]

        usable = column("select water_year from series.annual_maxima where is_usable and water_year < 1960")
        warned = column("select water_year from quality.flags where rule = 'agency' and severity = 'warning'")
        [parameters], [notes] = (
            column(f"select {name} from results.flood_fits") for name in ("parameters", "notes")
        )
    assert (usable, warned) == ([1953, 1954, 1957], [1953, 1954, 1955])
    # Ten years under the threshold, three intervals, the corrected peak and twenty measured ones.
    assert json.loads(parameters)["years"] == 34
    for said in ("dam failure left out (1950)", "urban peak(s) left out (1951, 1952)", "left out (1956)"):
        assert said in notes


def test_a_wholly_regulated_river_names_the_setting(query):
    rows = [f"{year}-04-15||{year}|6" for year in range(1960, 1980)]
    source = {"text": rdb("peak_dt|peak_tm|peak_va|peak_cd", rows)}
    sql = "select reason from results.skipped where analysis = 'floods'"
    [(reason,)] = query(sql, source)
    assert "floods.keep_regulated" in reason


_FLOWS = st.sampled_from([0, 10, 50, 100, 500])
_PEAKS = st.tuples(
    st.tuples(_FLOWS, _FLOWS | st.just(math.inf)).map(sorted).filter(lambda bounds: bounds[1] > 0),
    st.booleans(),
    st.sampled_from([None, None, "dam_failure", "regulated"]),
)


@given(
    st.dictionaries(st.integers(0, 15), _PEAKS),
    st.sampled_from([0, 10, 100]),
    st.sampled_from([200, math.inf]),
)
def test_a_listed_year_keeps_its_own_interval_or_is_unknown(listed, lowest, highest):
    peaks = [Peak(year, *bounds, *rest) for year, (bounds, *rest) in listed.items()]
    found = intervals_of(peaks, [Perception(0, 9, lowest, highest)], FloodStation(), keep_regulated=False)
    record = assemble(found.gauged, found.floods, found.perceptions)
    kept = [
        (peak.lower, peak.upper)
        for peak in peaks
        if not peak.mark
        and peak[1:3] != (0, math.inf)
        and (not peak.is_historical or (lowest and peak.year < 10))
    ]
    unlisted = [(0, lowest)] * len(set(range(10)) - set(listed)) if lowest else []
    assert sorted(map(tuple, record.flows.T)) == sorted(kept + unlisted)
