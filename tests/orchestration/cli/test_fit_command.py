import io
import json

import numpy as np
import polars as pl
import pytest
from lmoments3 import distr
from scipy import stats

from support.warehouses import dated

SAMPLE = stats.genextreme.rvs(-0.1, 100, 30, size=40, random_state=3).round(1)


@pytest.fixture
def fit(oued, tmp_path):
    def run(content, *arguments):
        path = content
        if isinstance(content, str):
            path = tmp_path / "values.csv"
            path.write_text(content, encoding="utf-8")
        outcome = oued("fit", path, *arguments, "--format", "csv")
        outcome.rows = pl.read_csv(io.StringIO(outcome.out)) if outcome.code == 0 else None
        return outcome

    return run


def listed(values=SAMPLE):
    return pl.DataFrame({"year": np.arange(len(values)) + 1971, "flow": values}).write_csv()


def test_a_column_gives_the_quantile_of_an_independent_library(fit):
    rows = fit(
        listed(), "--column", "flow", "--law", "gev", "--method", "lmoments", "--return-period", 100
    ).rows
    assert rows.columns == ["law", "method", "return_period_years", "value", "lower", "upper"]
    [(_, _, _, value, lower, upper)] = rows.rows()
    assert value == pytest.approx(distr.gev(**distr.gev.lmom_fit(SAMPLE)).ppf(0.99), rel=1e-5)
    assert lower < value < upper


def test_groups_are_fitted_apart_and_one_that_fails_stops_no_other(fit):
    groups = {"007": SAMPLE, 'in "mm"': 100 * SAMPLE, "flat": [5.0] * 20}
    table = pl.concat(pl.DataFrame({'the "site"': name, "q": values}) for name, values in groups.items())
    outcome = fit(
        table.write_csv(), "--column", "q", "--by", 'the "site"', "--law", "gev", "--return-period", 50
    )
    assert outcome.out.startswith('"the ""site""",law')
    assert outcome.rows[:, 0].to_list() == ["007", 'in "mm"']
    first, second = outcome.rows.select("value", "lower", "upper").to_numpy()
    assert second == pytest.approx(100 * first)
    assert "flat" in outcome.err


def test_a_record_gives_the_fit_of_its_annual_maxima(fit):
    days = np.ones((12, 365))
    days[:, 180] = SAMPLE[:12]
    options = ("--law", "gumbel", "--return-period", 10)
    from_record = fit(dated(days.ravel(), header="date,flow (l/s)"), *options)
    assert from_record.rows["value"][0] == pytest.approx(fit(listed(SAMPLE[:12]), *options).rows["value"][0])
    assert "l/s" in from_record.err
    assert "--variable" in fit(dated(days.ravel()), "--column", "value").err


def test_values_over_a_seuil_are_read_at_their_rate(fit):
    peaks = 50 + stats.expon.rvs(scale=20, size=90, random_state=1)
    options = ("--seuil", 50, "--years", 30, "--law", "exponential", "--return-period", 100)
    for reading, events in (("recurrence", 300), ("unadjusted", 100)):
        value = fit(listed(peaks), *options, "--reading", reading).rows["value"][0]
        assert value == pytest.approx(50 + (peaks.mean() - 50) * np.log(events))
    renewal = fit(listed(peaks), "--seuil", 50, "--years", 30, "--method", "renewal", "--return-period", 100)
    assert renewal.rows["value"][0] == pytest.approx(50 + (peaks.mean() - 50) * np.log(3 / -np.log(0.99)))


def test_dry_years_are_the_lower_tail_and_a_value_has_its_return_period(fit):
    options = ("--sample", "dry_years", "--law", "normal", "--method", "moments")
    dry = SAMPLE.mean() - 1.2815516 * SAMPLE.std(ddof=1)
    assert fit(listed(), *options, "--return-period", 10).rows["value"][0] == pytest.approx(dry)
    assert fit(listed(), *options, "--value", dry).rows["return_period_years"][0] == pytest.approx(10)


def test_fits_tests_and_positions_can_be_shown(fit):
    fits = fit(listed(), "--law", "all", "--selection", "bic", "--show", "fits").rows
    assert fits.height == 14
    assert fits.filter("is_selected")["bic"].to_list() == [fits["bic"].min()]
    assert fit(listed(), "--law", "gev", "--show", "tests").rows["p_value"].len() == 4
    positions = fit(listed(), "--show", "positions", "--plotting-position", "weibull").rows
    assert positions.filter(rank=1).row(0) == (1, SAMPLE.max(), pytest.approx(40 / 41), pytest.approx(41))


def test_positions_follow_the_reading_and_count_zeros(fit):
    options = ("--show", "positions", "--plotting-position", "california")
    twice = (listed([0.0, 0.0, *SAMPLE[:8]]), "--sample", "largest", "--years", 5, *options)
    assert fit(*twice).rows.filter(rank=1)["return_period_years"][0] == pytest.approx(5)
    old = fit(*twice, "--reading", "unadjusted", "--drop-repeats").rows
    assert old["value"].to_list() == [0, *sorted(SAMPLE[:8])]
    assert old["return_period_years"].to_list() == pytest.approx(9 / np.arange(9, 0, -1))


def test_laws_and_methods_answer_to_their_usual_names(fit):
    laws = ("--law", "LP3", "--law", "Log-Normal", "--law", "genextreme")
    rows = fit(listed(), *laws, "--method", "MLE", "--return-period", 10).rows
    assert rows["law"].to_list() == ["logpearson3", "lognormal", "gev"]
    assert set(rows["method"]) == {"likelihood"}


def test_stations_are_never_pooled_in_silence_and_notes_name_theirs(fit):
    years = [*range(1971, 2001), *range(1971, 1981)]
    both = pl.DataFrame({"station": ["old"] * 30 + ["short"] * 10, "year": years, "q": SAMPLE}).write_csv()
    assert "Note: short: gev: only 10 values" in fit(both, "--by", "station").err
    assert fit(both, "--station", "old").rows.equals(fit(listed(SAMPLE[:30])).rows)
    twice = pl.DataFrame(
        {"date": [f"1{at % 7}/0{1 + at % 9}/{1980 + at // 2}" for at in range(40)], "q": SAMPLE}
    )
    assert "40 values fall in 20 years" in fit(twice.write_csv()).err


def test_maxima_by_duration_are_fitted_duration_by_duration(fit):
    table = pl.DataFrame({"year": range(1971, 2011), "1 h": SAMPLE / 4, "6 h": SAMPLE / 2}).write_csv()
    rows = fit(table, "--variable", "rain", "--unit", "mm", "--law", "gev", "--return-period", 10).rows
    assert rows["duration_min"].to_list() == [60, 360]
    assert rows["value"][1] == pytest.approx(2 * rows["value"][0])


def test_an_option_that_changes_nothing_is_pointed_out(fit):
    assert "nothing depends on --water-year-start" in fit(listed(), "--water-year-start", 9).err
    assert "nothing depends" not in fit(listed()).err


def test_a_records_parameters_and_seuils_are_in_the_unit_of_its_file(fit):
    days = np.ones((12, 365))
    days[:, 50:350:100] = SAMPLE[:36].reshape(12, 3)
    record = dated(days.ravel(), header="date,flow (l/s)")
    [parameters] = fit(record, "--law", "normal", "--show", "fits").rows["parameters"]
    assert json.loads(parameters)["mean"] == pytest.approx(days.max(axis=1).mean())
    for seuil, excess in fit(record, "--show", "seuils").rows.select("seuil", "mean_excess").rows():
        assert excess == pytest.approx(days[days > seuil + 1e-9].mean() - seuil)
    assert "is for rain" in fit(record, "--duration", 4320).err


def test_gradex_takes_a_column_of_rain_from_a_list_and_from_a_record(fit):
    rain, flow = SAMPLE[:12], SAMPLE[12:24] / 20
    options = ("--column", "flow (m3/s)", "--rain", "p", "--area", 86.4, "--method", "gradex")
    from_list = fit(pl.DataFrame({"p": rain, "flow (m3/s)": flow}).write_csv(), *options).rows["value"]
    rise = distr.gum.lmom_fit(rain)["scale"] * np.diff(stats.gumbel_r.ppf([0.9, 0.99]))[0]
    assert from_list[5] - from_list[2] == pytest.approx(rise)
    days = ["0,1"] * (12 * 365 + 3)
    days[180::365] = [f"{depth},{peak}" for depth, peak in zip(rain, flow, strict=True)]
    from_record = fit(dated(days, header="date,p,flow (m3/s)"), *options).rows["value"]
    assert from_record.to_list() == pytest.approx(from_list.to_list())


def test_a_trend_is_found_along_the_years(fit):
    rows = fit(listed(SAMPLE + 4 * np.arange(40)), "--method", "trend", "--show", "fits").rows
    found = json.loads(rows["parameters"][0])
    assert found["location_slope"] == pytest.approx(4, abs=0.8)
    assert found["p_value"] < 0.01


@pytest.mark.parametrize(
    ("options", "expected"), [((), 25000.13), (("--regional-skew", -0.5, "--regional-skew-mse", 0), 20222.74)]
)
def test_big_sandy_gives_the_floods_of_peakfqsa(fit, reference_data, options, expected):
    path = reference_data / "network/peaks/big_sandy/TestCase02.spc"
    rows = fit(path, "--method", "bulletin17c", "--return-period", 100, *options).rows
    assert rows["value"][0] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (listed(), ("--law", "gumble"), "Did you mean gumbel"),
        (listed(), ("--level", 90), "--level"),
        (listed(), ("--return-period", 1), "--return-period"),
        (listed(), ("--column", "q"), "no column 'q'"),
        (listed(), ("--seuil", 100), "--years"),
        (listed(), ("--regional-skew", 0.1), "--method bulletin17c"),
        (listed(), ("--method", "bulletin17c", "--law", "gev"), "its own law"),
        (listed(), ("--method", "bulletin17c", "--sample", "low_flows"), "its own sample"),
        (listed(), ("--seuil", 100, "--years", 10, "--value", 50), "under the seuil"),
        (listed(), ("--level", 0.999), "raise draws"),
        (listed([7.0] * 20), (), "there is no result"),
        (listed(SAMPLE[:3]), (), "there is no result"),
        (listed() + "2011,1O5\n", (), "line 42: '1O5'"),
    ],
    ids=lambda value: "" if isinstance(value, str) and "\n" in value else None,
)
def test_a_mistake_gets_a_message(fit, content, arguments, message):
    outcome = fit(content, *arguments)
    assert outcome.code == 1
    assert message in outcome.err
