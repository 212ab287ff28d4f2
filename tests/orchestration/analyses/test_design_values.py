"""Samples, floods and storms as a refresh gives them."""

import json

import numpy as np
import pytest

from oued.orchestration.analyses import design_storms
from oued.orchestration.pipeline.task import Inputs
from oued.warehouse.errors import OuedError
from support.commands import published
from support.warehouses import dated, flow, rain, write_project

YEARS = 20


def river():
    """Six floods a year, 30 days apart, with exponential heights over a base flow."""
    rng = np.random.default_rng(5)
    days = np.repeat(rng.uniform(1, 2, (YEARS, 1)), 365, axis=1)
    days[:, 40:220:30] = 10 + rng.exponential(20, (YEARS, 6))
    return days


def test_each_sample_is_read_at_its_own_rate(query):
    days = river()
    settings = """
        seuils.fixed = [{variable = "flow", value = 10}]
        [frequency]
        samples = ["annual_maxima", "largest", "seuil"]
        laws = ["exponential"]
        methods = ["moments"]
        draws = 100
    """
    sql = """
        select sample, size, events_per_year, value
        from results.fits inner join results.quantiles using (station_id, sample, law, method)
        where return_period_years = 50
    """
    found = {name: rest for name, *rest in query(sql, flow(dated(days.ravel())), settings=settings)}
    two_largest = np.sort(days, axis=1)[:, -2:]
    mean, sd = two_largest.mean(), two_largest.std(ddof=1)
    assert found["largest"] == [2 * YEARS, 2, pytest.approx(mean - sd + sd * np.log(2 * 50))]
    assert found["seuil"] == [
        6 * YEARS,
        6,
        pytest.approx(10 + (days[days >= 10].mean() - 10) * np.log(6 * 50)),
    ]
    assert found["annual_maxima"][:2] == [YEARS, 1]


def test_seuil_diagnostics_give_the_mean_excess(query):
    days = river()
    sql = "select seuil, mean_excess from results.seuil_diagnostics"
    found = query(sql, flow(dated(days.ravel())), settings='frequency.samples = ["seuil"]')
    assert len(found) >= 6
    assert [excess for _, excess in found] == pytest.approx(
        [days[days > seuil].mean() - seuil for seuil, _ in found]
    )


def test_historical_floods_count_only_with_their_perception(query):
    peaks = {
        "text": "water_year,peak flow (m3/s)\n"
        + "".join(f"{1981 + at},{q}\n" for at, q in enumerate(river().max(1)))
    }
    peaks |= {"station": "a", "variable": "peak_flow"}
    known = "[floods.stations.a]\nhistorical = [{year = 1900, lower = 400}]\n"
    sql = "select parameters, notes from results.flood_fits where method = 'bulletin17c'"
    [(parameters, notes)] = query(sql, peaks, settings=known)
    assert json.loads(parameters)["years"] == YEARS
    assert "1 historical flood(s) left out" in notes
    [(parameters, _)] = query(
        sql, peaks, settings=known + "perceptions = [{first_year = 1881, last_year = 1980, lower = 300}]"
    )
    assert json.loads(parameters)["years"] == YEARS + 100


def test_a_station_with_two_flow_records_gets_one_gradex_and_its_history_on_the_finer(query):
    days = river().ravel()
    sources = flow(dated(days)), flow(dated(days.repeat(2), step_min=720)), rain(dated(days - days // 2))
    settings = """
        stations.a.area_km2 = 30
        [floods.stations.a]
        historical = [{year = 1950, lower = 400}]
        perceptions = [{first_year = 1901, last_year = 2000, lower = 300}]
    """
    sql = """
        select method, duration_min, (parameters->>'years')::integer from results.flood_fits
        where method <> 'renewal' order by all
    """
    assert query(sql, *sources, settings=settings) == [
        ("bulletin17c", 720, YEARS + 100),
        ("bulletin17c", 1440, YEARS),
        ("gradex", 1440, None),
    ]


def test_a_trend_may_move_the_scale_and_says_whether_it_is_significant(query):
    settings = 'floods = {methods = ["trend"], stations.a.scale_varies = true}'
    sql = "select parameters, notes from results.flood_fits"
    [(parameters, notes)] = query(sql, flow(dated(river().ravel())), settings=settings)
    assert json.loads(parameters)["log_scale_slope"] != 0
    assert "the trend is not significant" in notes


def test_a_level_that_the_draws_cannot_reach_is_a_mistake_in_the_settings(query):
    with pytest.raises(OuedError, match="raise draws to 4000"):
        query("from results.quantiles", flow(dated([1, 2])), settings="frequency.level = 0.999")


def test_a_study_of_an_unknown_station_is_an_error(query):
    with pytest.raises(OuedError, match=r"floods\.stations: 'rivver' is not a station\. Did you mean river"):
        query(
            "from results.floods",
            flow(dated([1, 2]), "river"),
            settings="floods.stations.rivver.peak_ratio = 1.2",
        )


def test_the_demos_ten_year_flood_by_each_method(demo):
    found = dict(published(demo, "select method, value from results.floods where return_period_years = 10"))
    sql = "select value from results.quantiles where station_id = 'gorge' and sample = 'annual_maxima'"
    [(fitted,)] = published(demo, f"{sql} and is_selected and return_period_years = 10")
    assert [found["bulletin17c"], found["gradex"]] == pytest.approx([fitted] * 2, rel=0.15)
    [(renewal,)] = published(
        demo,
        """
        select seuil + avg(excess) * ln(count(*) / 39 / -ln(0.9)) from series.exceedances
        where station_id = 'gorge' and excess > 0 group by seuil
        """,
    )
    assert found["renewal"] == pytest.approx(renewal)


def test_the_demos_storm_and_culvert_come_from_its_design_table(demo):
    sql = "select duration_min, depth_mm from results.idf where station_id = 'port'"
    depths = dict(published(demo, f"{sql} and return_period_years = 10"))
    assert published(
        demo, "select sum(depth_mm), max(depth_mm) from results.design_storms where station_id = 'port'"
    ) == [pytest.approx((depths[180], depths[10]))]
    [(lower, peak, upper)] = published(
        demo,
        "select lower_m3_s, flow_m3_s, upper_m3_s from results.rational_peaks where return_period_years = 10",
    )
    assert lower < peak < upper
    assert depths[30] * 2 < peak * 3.6 / (0.7 * 0.8) < depths[15] * 4


def test_only_the_gauge_with_a_region_has_marked_short_durations(demo):
    marked = "select distinct station_id, notes like '%regional%' from results.idf where is_regional"
    assert published(demo, marked) == [("plain", True)]
    assert published(demo, "select min(duration_min) from results.idf where station_id = 'ridge'") == [
        (1440,)
    ]


def test_a_recorder_gets_every_model_with_m0_and_held_out_years(demo):
    sql = "select model, is_best from results.idf_models where station_id = 'port' and held_out_rank > 0"
    found = dict(published(demo, sql))
    assert {f"M{number}" for number in range(13)} <= set(found)
    assert sum(found.values()) == 1


def test_odd_maxima_get_a_note_or_a_reason_and_no_absurd_storm(query):
    usual = np.random.default_rng(1).gumbel(20, 4, 24).round(1)

    def maxima(station, short, long):
        years = enumerate(zip(short, long, strict=True), start=1981)
        rows = "".join(f"{year},{a},{b},{a + b}\n" for year, (a, b) in years)
        return rain("year,30 min,1 h,6 h\n" + rows, station)

    sources = maxima("swapped", 3 * usual, usual), maxima("slip", [*usual, 300], [*(usual + 1), 390])
    settings = """
        frequency.return_periods = [1e6]
        storms = [{name = "s", station = "slip", return_period_years = 1e6, duration_min = 60, step_min = 30}]
    """
    sql = """
        select (select count(*) from results.design_storms),
            (select reason from results.skipped where analysis = 'design_storms'),
            (select min(notes) from results.idf where station_id = 'swapped')
    """
    [(*_, notes)] = query(sql, *sources, settings=settings)
    assert "the record contradicts the other durations" in notes
    [(steps, reason, notes)] = query(sql, *sources, settings=f'{settings}frequency.estimator = "at_site"')
    assert steps == 0
    assert "gross error" in reason
    assert "over 30 min is 42 % under its own fit" in notes


@pytest.mark.parametrize(("periods", "message"), [([25], "no 25-year rain"), ([10, 20], "'s' stands twice")])
def test_a_storm_that_cannot_be_drawn_or_told_apart_is_a_mistake(tmp_path, periods, message):
    storm = (
        '[[storms]]\nname = "s"\nstation = "a"\nduration_min = 60\nstep_min = 5\nreturn_period_years = {}\n'
    )
    project = write_project(tmp_path, settings="".join(map(storm.format, periods)))
    with pytest.raises(OuedError, match=message):
        design_storms.TASK.check_settings(Inputs.of(project))


def test_the_models_heed_a_lowered_min_years(query):
    depths = np.random.default_rng(1).gumbel(20, 4, (8, 1)) * [1, 1.3, 2]
    rows = "".join(f"{1981 + at},{a:.1f},{b:.1f},{c:.1f}\n" for at, (a, b, c) in enumerate(depths))
    source = rain("year,30 min,1 h,6 h\n" + rows, "short")
    settings = 'series.min_years = 8\nidf.models = ["M2"]'
    assert query("select model from results.idf_models", source, settings=settings) == [("M2",)]
