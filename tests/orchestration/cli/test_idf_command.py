import io
import json

import numpy as np
import polars as pl
import pytest

from support.commands import published
from support.runs import rainy_days
from support.warehouses import dated

PERIODS, DURATIONS = np.meshgrid([5, 10, 20, 100], [15, 30, 60, 120, 360, 1440])


@pytest.fixture
def idf(oued):
    def run(*arguments):
        outcome = oued("idf", *arguments, "--format", "csv")
        assert outcome.code == 0, outcome.err
        return pl.read_csv(io.StringIO(outcome.out))

    return run


@pytest.fixture
def intensities(tmp_path):
    """i = 20 T^0.2 / (t + 0.25)^0.7, which is M3."""
    table = {"return_period_years": PERIODS.ravel(), "duration_min": DURATIONS.ravel()}
    table["intensity_mm_h"] = (20 * PERIODS**0.2 / (DURATIONS / 60 + 0.25) ** 0.7).ravel()
    pl.DataFrame(table).write_csv(tmp_path / "table.csv")
    return tmp_path / "table.csv"


def test_the_model_behind_a_table_is_found(idf, intensities):
    rows = idf(intensities, "--models")
    assert rows.columns[:6] == ["model", "rmse_mm_h", "r2", "slope", "intercept", "parameters"]
    assert {f"M{number}" for number in range(1, 13)} <= set(rows["model"])
    [best] = rows.filter("is_best").to_dicts()
    assert best["model"] == "M3"
    assert json.loads(best["parameters"]) == pytest.approx({"a": 20, "b": 0.2, "c": 0.25, "d": 0.7}, rel=1e-4)


@pytest.mark.parametrize(
    "method", [["chicago"], ["alternating_block"], ["double_triangle", "--storm-intense", 30]]
)
def test_a_storm_holds_the_design_depth(idf, intensities, method):
    storm = idf(
        intensities, "--return-period", 10, "--storm-duration", 120, "--storm-step", 15, "--storm", *method
    )
    assert storm["starts_min"].to_list() == list(range(0, 120, 15))
    assert storm["depth_mm"].sum() == pytest.approx(2 * 20 * 10**0.2 / 2.25**0.7)


def test_the_rational_method(idf, intensities):
    peaks = idf(intensities, "--runoff-coefficient", 0.6, "--area", 2, "--concentration", 30)
    assert peaks["flow_m3_s"][1] == pytest.approx(0.6 * 20 * 10**0.2 / 0.75**0.7 * 2 / 3.6)


def test_a_lone_record_gives_the_table_of_its_project_but_for_its_neighbours(idf, demo):
    record = (demo / "data/airfield_hourly.csv.gz", "--water-year-start", 9)
    query = "select at_site_mm, depth_mm, lower_mm, upper_mm from results.idf where station_id = 'airfield'"
    plain, depth, lower, upper = np.array(
        published(demo, f"{query} order by duration_min, return_period_years")
    ).T
    assert idf(*record, "--method", "lmoments")["depth_mm"][:6].to_numpy() == pytest.approx(
        plain[:6], rel=0.02
    )
    alone = idf(*record)["depth_mm"].to_numpy()
    assert np.all((lower < alone) & (alone < upper))
    assert alone == pytest.approx(depth, rel=0.2)


def test_a_duration_finer_than_the_record_needs_regional_coefficients_and_is_marked(idf, oued, demo):
    gauge = (demo / "data/daily_rain.csv", "--column", "ridge", "--unit", "mm", "--return-period", 10)
    refused = oued("idf", *gauge, "--duration", 120)
    assert refused.code == 1
    assert "--regional-a" in refused.err
    daily = idf(*gauge)
    assert not daily["is_regional"].any()
    regional = (*gauge, "--duration", 120, "--regional-a", 0.492, "--regional-b", 0.284)
    for rows in (idf(*regional), idf(*regional, "--step-correction", "weiss")):
        assert rows["is_regional"][0]
        assert rows["depth_mm"][0] == pytest.approx(daily["depth_mm"][0] * 0.492 * 2**0.284, rel=0.02)


def test_a_duration_asked_alone_is_its_row_of_the_whole_table(idf, demo):
    gauge = (demo / "data/daily_rain.csv", "--column", "ridge", "--unit", "mm")
    assert idf(*gauge, "--duration", 2880).equals(idf(*gauge).filter(duration_min=2880))


def test_one_table_among_several_and_one_return_period_can_be_chosen(idf, intensities):
    one = pl.read_csv(intensities)
    wetter = one.with_columns(pl.col("intensity_mm_h") * 2, case=pl.lit("wet"))
    pl.concat([one.with_columns(case=pl.lit("dry")), wetter]).write_csv(intensities)
    catchment = ("--runoff-coefficient", 0.6, "--area", 2, "--concentration", 30, "--return-period", 10)
    [peak] = idf(intensities, "--by", "case", "--station", "wet", *catchment).to_dicts()
    assert peak["case"] == "wet"
    assert peak["intensity_mm_h"] == pytest.approx(40 * 10**0.2 / 0.75**0.7)


def test_the_step_correction_is_applied_and_recorded(idf, oued, demo):
    gauge = (demo / "data/daily_rain.csv", "--column", "ridge", "--unit", "mm", "--duration", 1440)
    corrected = (*gauge, "--step-correction", "hershfield")
    assert (idf(*corrected)["depth_mm"] / idf(*gauge)["depth_mm"]).to_numpy() == pytest.approx(1.13)
    assert "raised by 13.0 %" in oued("idf", *corrected).err


def test_goerlitz_gives_one_table_from_its_record_and_from_its_published_maxima(
    idf, reference_data, tmp_path
):
    folder = reference_data / "network/rain_subhourly"
    pl.read_csv(folder / "goerlitz_01684_annual_maxima.csv").filter(pl.col("year") > 1992).write_csv(
        tmp_path / "m.csv"
    )
    from_maxima = idf(tmp_path / "m.csv", "--unit", "mm")
    durations = [
        part for duration in from_maxima["duration_min"].unique() for part in ("--duration", duration)
    ]
    from_record = idf(folder / "goerlitz_01684_5min.csv.gz", "--unit", "mm", *durations)
    # The record also has 3 hours, which the published maxima lack, and each duration informs the others.
    assert from_record["depth_mm"].to_numpy() == pytest.approx(from_maxima["depth_mm"].to_numpy(), rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--model", "M13"), "--model: 'M13'"),
        (("--storm", "chicago", "--return-period", 10), "--storm-duration: this option is needed"),
        (("--storm", "chicago", "--return-period", 10, "--storm-duration", 60, "--storm-step", 5), "15"),
        (("--regional-a", 30, "--regional-b", 0.3), "t in hours"),
        (("--unit", "in/h"), "in mm/h"),
        (("--duration", 5), "taken as it stands"),
    ],
)
def test_a_mistake_gets_a_message(oued, intensities, arguments, message):
    outcome = oued("idf", intensities, *arguments)
    assert outcome.code == 1
    assert message in outcome.err


def test_a_daily_gauges_column_serves_m0_and_stays_out_of_the_sliding_day(idf, tmp_path):
    daily = np.random.default_rng(2).gumbel(35, 10, 25)
    hours = {"30 min": 0.5, "1 h": 1, "6 h": 6, "24 h": 24}
    table = pl.DataFrame({"year": np.arange(1980, 2005), "Pjmax": daily})
    table = table.with_columns(pl.Series(name, daily * 0.49 * span**0.28) for name, span in hours.items())
    table.write_csv(tmp_path / "both.csv")
    table.drop("Pjmax").write_csv(tmp_path / "sliding.csv")
    found = json.loads(idf(tmp_path / "both.csv", "--unit", "mm", "--model", "M0")["parameters"][0])
    assert (found["a"], found["b"]) == pytest.approx((0.49, 0.28))
    assert idf(tmp_path / "both.csv", "--unit", "mm").equals(idf(tmp_path / "sliding.csv", "--unit", "mm"))


def test_a_record_without_a_result_says_how_it_was_read(oued, tmp_path):
    showers = [
        f"2001-{month:02}-01 {hour:02}:00,{1 + hour % 3}" for month in range(1, 13) for hour in range(20)
    ]
    (tmp_path / "rain.csv").write_text("\n".join(["time,rain (mm)", *showers]))
    outcome = oued("idf", tmp_path / "rain.csv")
    assert outcome.code == 1
    assert "give --wet-only" in outcome.err


@pytest.mark.parametrize("options", [(), ("--step-correction", "weiss")])
def test_a_short_daily_record_has_the_warnings_of_its_page(oued, tmp_path, options):
    (tmp_path / "rain.csv").write_text(dated(rainy_days(12), header="date,rain (mm)"))
    said = oued("idf", tmp_path / "rain.csv", *options).err
    assert all(words in said for words in ("From 12 usable years", "Short record", "Beyond 24 years"))
    assert ("Daily readings" in said) == (not options)
