"""A reading that is implausible as a whole is refused. True extremes and extreme climates are not."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oued.warehouse.errors import OuedError
from support.typed_tables import notes_of, only_values, read_path
from support.warehouses import dated, flow

START = datetime(2001, 1, 1)


def synthetic_rain(seed=1, count=1100, wet_share=0.3, mean_mm=7.0):
    rng = np.random.default_rng(seed)
    is_wet = np.convolve(rng.random(count + 1), [0.5, 0.5], "valid")
    return (rng.gamma(0.7, mean_mm / 0.7, count) * (is_wet > np.quantile(is_wet, 1 - wet_share))).round(1)


def record(values, header="rain (mm)", step_min=1440):
    return dated(list(values), step_min=step_min, header=f"date,{header}")


@given(
    st.integers(0, 10_000),
    st.sampled_from([(0.01, 2), (0.15, 0.3), (0.3, 7), (0.85, 40)]),
    st.sampled_from([0, 1800]),
)
def test_any_climate_loads_with_a_true_extreme(tmp_path_factory, seed, climate, extreme):
    values = synthetic_rain(seed, 1100, *climate)
    values[500] += extreme
    (path := tmp_path_factory.getbasetemp() / "climate.csv").write_text(record(values))
    assert list(only_values(read_path(path)).values()) == pytest.approx(values)


@pytest.mark.parametrize(
    ("values", "header", "cause"),
    [
        (synthetic_rain() * 100, "rain (mm)", "more than anywhere on Earth.*0.1mm"),
        ((synthetic_rain() / 25.4).round(2), "rain (mm)", "--unit in"),
        (synthetic_rain() / 1000, "rain (mm)", "metres"),
        (synthetic_rain() + 283, "temperature (°C)", "often 28. °C"),
    ],
    ids=["hundredths", "inches", "metres", "kelvins"],
)
def test_a_wrong_unit_is_refused_unless_the_user_insists(read, values, header, cause):
    with pytest.raises(OuedError, match=cause):
        read(record(values, header))
    assert len(only_values(read(record(values, header), insist=True))) == len(values)


@pytest.mark.parametrize(
    ("step_min", "period"),
    [
        (1440, lambda at: 0),
        (1440, lambda at: at.year + (at.month >= 10)),
        (1440, lambda at: (at.year, at.month)),
        (1440, lambda at: (at - START).days // 7),
        (60, lambda at: (at - timedelta(hours=9)).date()),
    ],
    ids=["never", "water year", "month", "week", "at nine"],
)
def test_a_running_total_with_any_reset_is_told_and_gives_its_rain_back(read, refusal, step_min, period):
    values = synthetic_rain(3, 1500, 0.25, 7 if step_min == 1440 else 1)
    values[0], totals, last = 0, [], None
    for at, value in enumerate(values):
        now = period(START + timedelta(minutes=step_min * at))
        totals.append(round(value + (totals[-1] if now == last else 0), 1))
        last = now
    assert "running total" in refusal(record(totals, step_min=step_min))
    found = only_values(read(record(totals, step_min=step_min), running_total=True))
    assert [value for value in found.values() if value] == pytest.approx(values[values > 0])


def test_a_total_that_is_emptied_now_and_then_and_one_that_wavers(refusal):
    values = synthetic_rain(4, 3000, 0.1, 1)
    assert "running total" in refusal(record((values.cumsum() % 37).round(1), step_min=60))
    noise = np.random.default_rng(1).normal(0, 0.03, 3000)
    assert "running total" in refusal(record((50 + values.cumsum() + noise).round(2), step_min=60))


def test_wet_minutes_of_one_tip_as_a_rule_are_no_wavering_total(read):
    rng = np.random.default_rng(1)
    minutes, depths = rng.geometric(0.01, 900).cumsum(), 0.2 * rng.geometric(0.75, 900)
    rows = [
        [START + timedelta(minutes=int(at)), round(mm, 1)] for at, mm in zip(minutes, depths, strict=True)
    ]
    assert sum(only_values(read([["time", "rain (mm)"], *rows])).values()) == pytest.approx(depths.sum())


def test_rain_that_fell_during_a_gap_in_a_total_is_no_step_s(read):
    found = read(record([0, 1, 1, None, None, 9, 10, None, 10]), running_total=True)
    assert list(only_values(found).values()) == [0, 1, 0, 1, 0]
    assert found.rejected["text"].to_list() == ["8.0"]


@pytest.mark.parametrize(
    ("header", "code", "remedy"),
    [
        ("rain (mm)", 888, "--missing 888"),
        ("rain (mm)", 99.9, "--missing 99.9"),
        ("rain (mm)", -1, "--trace -1"),
        ("stage (m)", -777, "--missing -777"),
        ("flow (m3/s)", 5000, "--missing 5000"),
    ],
)
def test_a_code_that_could_be_a_value_is_asked_about(read, refusal, header, code, remedy):
    values = synthetic_rain()
    values[40::50] = code
    assert "line 42: " in (said := refusal(record(values, header)))
    assert remedy in said
    assert len(only_values(read(record(values, header), missing=[code]))) == 1100 - 22


@pytest.mark.parametrize(
    ("header", "code"), [("rain (mm)", 8888), ("rain (mm)", -88), ("flow (l/s)", -1), ("temp (°C)", 777)]
)
def test_a_code_that_cannot_be_a_value_is_missing(read, header, code):
    values = synthetic_rain(mean_mm=3)
    values[40::50] = code
    found = read(record(values, header))
    assert len(only_values(found)) == 1100 - 22
    assert f"{code} was read as missing" in notes_of(found)
    assert found.layout.missing == (str(code),)


def test_a_code_that_the_titles_declare_is_missing(read):
    values = synthetic_rain()
    values[7] = 888
    assert len(only_values(read(f"No data value: 888\n{record(values)}"))) == 1099


def test_nines_among_a_few_values_are_asked_about(refusal):
    assert "--missing 999" in refusal(record([3, 999, 0, 999, 12]))


def test_flow_is_held_against_its_area_wherever_that_is_given(query):
    litres, sql = flow(record(4000 + synthetic_rain(), "value")), "select count(*) from raw.readings"
    with pytest.raises(OuedError, match=r"mm a year from 250 km².*l/s"):
        query(sql, litres, settings="[stations.a]\narea_km2 = 250")
    with pytest.raises(OuedError, match="from 250 km²"):
        query(sql, litres, {"text": "station,area_km2\na,250\n"})
    for source, area in (
        (litres | {"unit": "l/s"}, 250),
        (litres | {"insist": True}, 250),
        (litres, 100_000),
    ):
        assert query(sql, source, settings=f"[stations.a]\narea_km2 = {area}") == [(1100,)]


def test_floods_are_held_against_their_area(query):
    text = "year,value\n" + "".join(f"{1990 + at},{30_000 + 900 * at}\n" for at in range(9))
    peaks = {"text": text, "station": "a", "variable": "peak_flow", "unit": "m3/s"}
    with pytest.raises(OuedError, match="usual flood"):
        query("from raw.maxima", peaks, settings="[stations.a]\narea_km2 = 250")
    assert (
        len(query("from raw.maxima", peaks | {"unit": "ft3/s"}, settings="[stations.a]\narea_km2 = 250")) == 9
    )
