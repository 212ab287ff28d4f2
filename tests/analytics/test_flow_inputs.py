"""What callers give to hydrology, multivariate and planning: any container, a frame's names, and mistakes."""

from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
import polars as pl
import pytest

from oued.analytics import hydrology as h
from oued.analytics import multivariate as m
from oued.analytics import planning as p
from oued.analytics.scenarios import River
from support.containers import in_each_container
from support.hydrographs import AREA_KM2, stormy_river

RNG = np.random.default_rng(1)
DAYS = np.arange("2001-01-01", "2004-01-01", dtype="datetime64[D]")
MONTHS = np.arange("2001-01", "2007-01", dtype="datetime64[M]")


def gappy(values):
    holed = np.array(values, dtype=float)
    holed.flat[holed.size // 3] = np.nan
    return holed


RAIN = gappy(RNG.gamma(0.1, 30, len(DAYS)))
FLOW = gappy(0.1 + np.convolve(np.nan_to_num(RAIN) * (RAIN > 20), 0.85 ** np.arange(90))[: len(DAYS)])
HOURLY_RAIN, HOURLY_FLOW = stormy_river(0.05, seed=1, storms=3)
WHOLE = RNG.lognormal(0, 0.5, (72, 1)) * RNG.lognormal(0, 0.1, (72, 4))
TABLE = gappy(WHOLE)
MONTHLY, ANNUAL, RUNS = TABLE[:, 0], gappy(WHOLE[:20, 0]), TABLE.T
DECADES = np.arange("1981-01", "2021-01", dtype="datetime64[M]").astype("datetime64[D]")
DECADES_RAIN = gappy(np.random.default_rng(1).gamma(3, 20, len(DECADES)))
FALL, STORM = 9 * np.exp(-0.1 * np.arange(8)), np.array([2.0, 30, 9])


def numbers(*values):
    return np.array(values, dtype=float)


def scheme(held):
    crop = p.Crop(held(numbers(0.5, 1, 0.8)), first_month=4, growth=held(numbers(0.3, 0.6)))
    return p.Scheme(500, [crop], build_up=held(numbers(0.2, 0.7)), uptake=held(numbers(0.5, 0.8)))


def conditions(held):
    valley = p.Irrigation(scheme(held), held(100 * WHOLE[:, 1]), held(20 * MONTHLY))
    demands = [held(WHOLE[:, 2] / 2), valley]
    return p.Conditions(held(MONTHS), held(RUNS), demands, evaporation_mm=held(50 * MONTHLY))


def reservoir(held):
    curve = held(numbers([0, 0, 0], [10, 1, 5], [20, 2, 20]))
    return p.Reservoir(3, curve=curve, reserves_hm3=held(numbers(0, 1)))


def response(held):
    given = {"rain_mm": held(HOURLY_RAIN), "area_km2": AREA_KM2, "step_min": 60, "losses": "phi_index"}
    return h.catchment_response(held(HOURLY_FLOW), **given)


def cascade(held):
    sizes = [numbers(0, 40), numbers(3, 19), numbers(50, 50), numbers(1, 8), numbers(2, 14)]
    names = ("storage_hm3", "dam_cost_millions", "head_m", "capacity_mw", "plant_cost_millions")
    site = p.CascadeSite("a", **dict(zip(names, map(held, sizes), strict=True)))
    market = {"demand_mw": held(np.linspace(1, 2, 12)), "shortage_cost_per_mwh": 200, "tolerance": 0.5}
    return p.size_cascade(held(4 * WHOLE[:12, :2].T), held(numbers(0.3, 0.7)), River(["a"]), [site], **market)


def on_years(test):
    return lambda held: test(held(ANNUAL), held(np.arange(1981, 2001)))


CALLS = {
    "spi": lambda held: h.spi(held(DECADES), held(DECADES_RAIN)),
    "spei": lambda held: h.spei(held(DECADES), held(DECADES_RAIN), held(np.full(len(DECADES), 50.0))),
    "ssi": lambda held: h.ssi(held(DECADES), held(DECADES_RAIN / 10)),
    "drought_events": lambda held: h.drought_events(h.spi(held(DECADES), held(DECADES_RAIN))),
    "annual_low_flows": lambda held: h.annual_low_flows(held(DAYS), held(FLOW), 7),
    "base_flow": lambda held: h.base_flow(held(FLOW)),
    "catchment_response": lambda held: response(held).design_flood(held(STORM), 60),
    "coincidence_rate": lambda held: h.coincidence_rate(held(RAIN), held(FLOW)),
    "composite_sd": lambda held: h.composite_sd(held(STORM), held(STORM), correlations=held(np.eye(3))),
    "cross_validate_infill": lambda held: h.cross_validate_infill(
        held(MONTHS), held(MONTHLY), held(WHOLE[:, 1:]), "flow"
    ),
    "fit_low_flows": lambda held: h.fit_low_flows(held(ANNUAL), return_periods=held(STORM), draws=100),
    "fit_recession": lambda held: h.fit_recession([held(FALL)]).flow_after(held(STORM)),
    "fit_unit_hydrograph": lambda held: h.fit_unit_hydrograph([(held(STORM), held(FALL))], 60),
    "flood_events": lambda held: h.flood_events(held(FLOW), rain_mm=held(RAIN), base_m3_s=held(FLOW / 9)),
    "flow_duration": lambda held: h.flow_duration(held(FLOW), held(numbers(0.1, 0.95))),
    "infill": lambda held: h.infill(held(MONTHS), held(MONTHLY), held(WHOLE[:, 1:]), "flow").values,
    "Losses": lambda held: h.Losses.matching("phi_index", held(STORM), 9, 60).effective(held(STORM), 60),
    "low_flow_spells": lambda held: h.low_flow_spells(held(DAYS), held(FLOW), 1),
    "lowest_months": lambda held: h.lowest_months(held(DAYS), held(FLOW)),
    "mean_dry_spell_days": lambda held: h.mean_dry_spell_days(held(RAIN)),
    "recession_spells": lambda held: h.recession_spells(held(FLOW)),
    "UnitHydrograph": lambda held: h.UnitHydrograph(held(FALL), 60, 60).flood(held(STORM)),
    "water_balance": lambda held: h.water_balance(held(TABLE), held(numbers(1, -1, 2, 1))),
    **{test.__name__: on_years(test) for test in (h.mann_kendall, h.pettitt, h.snht, h.wald_wolfowitz)},
    "network_pca": lambda held: m.network_pca(held(TABLE), stations="columns"),
    "pca": lambda held: m.pca(held(WHOLE)),
    "regress": lambda held: m.regress(held(MONTHLY), held(WHOLE[:, 1:])).predict(held(TABLE[:, :3])),
    "varimax": lambda held: m.varimax(held(WHOLE[:5, :2])),
    "appraise": lambda held: p.appraise(
        [reservoir(held)],
        conditions(held),
        p.Economics(held(numbers([0, 5], [9, 8])), benefit_per_ha=0.01, life_years=6),
    ),
    "assess": lambda held: p.assess([reservoir(held)], conditions(held).with_area(900).with_mean_demand()),
    "blaney_criddle": lambda held: p.blaney_criddle(held(MONTHS), held(MONTHLY), latitude=35),
    "divertible": lambda held: p.divertible(
        held(MONTHLY), prior_rights_m3_s=held(WHOLE[:, 1] / 2), capacity_m3_s=1, daily_m3_s=held(RUNS)
    ),
    "hargreaves": lambda held: p.hargreaves(held(MONTHS), held(MONTHLY), held(RUNS + 9), latitude=35),
    "irrigation_demand": lambda held: p.irrigation_demand(
        held(MONTHS), scheme(held), held(99 * MONTHLY), held(RUNS), is_new=True
    ),
    "operate": lambda held: p.operate(reservoir(held), conditions(held)),
    "penman_monteith": lambda held: p.penman_monteith(
        held(MONTHS), held(MONTHLY), held(MONTHLY + 9), latitude=35, elevation_m=9, wind_m_s=held(MONTHLY)
    ),
    "Reservoir": lambda held: reservoir(held).level_m(held(MONTHLY)),
    "reservoir_yield": lambda held: p.reservoir_yield(reservoir(held), conditions(held)),
    "sequent_peak": lambda held: p.sequent_peak(held(RUNS), held(MONTHLY / 2)),
    "size_cascade": cascade,
    "storage_yield": lambda held: p.storage_yield(
        held(MONTHS), held(MONTHLY), draft_fractions=held(numbers(0.5, 0.9))
    ),
    "volumes": lambda held: p.volumes(held(MONTHS), held(RUNS)),
}


def assert_same(found, expected):
    if is_dataclass(expected):
        for field in fields(expected):
            if field.name not in ("columns", "terms"):
                assert_same(getattr(found, field.name), getattr(expected, field.name))
    elif isinstance(expected, tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif np.asarray(expected).dtype.kind == "f":
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-10, strict=True)
    else:
        np.testing.assert_equal(found, expected)


@pytest.fixture(scope="module")
def from_numpy():
    return {name: call(np.copy) for name, call in CALLS.items()}


def test_every_public_name_is_tried():
    made_on_the_way = {"CascadeSite", "Conditions", "Crop", "Economics", "Irrigation", "Scheme"}
    assert {*CALLS, *made_on_the_way} == {*h.__all__, *m.__all__, *p.__all__}


@in_each_container
@pytest.mark.parametrize("name", CALLS)
def test_each_container_gives_what_numpy_does(name, held, from_numpy):
    assert_same(CALLS[name](held), from_numpy[name])


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_names_its_columns(frame):
    table = frame(dict(zip("abc", WHOLE.T[1:], strict=True)))
    assert m.pca(table).columns == h.water_balance(table, [1, 1, 1]).terms == ("a", "b", "c")
    assert h.infill(MONTHS, MONTHLY, table["b"], "flow").neighbours[23:25] == ((), ("b",))
    with pytest.raises(ValueError, match="column void has fewer"):
        m.pca(frame({"a": MONTHLY, "void": MONTHLY * np.nan}), allow_gaps=True)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_regression_reads_a_frame_by_name(frame):
    table = frame(dict(zip("yabc", WHOLE.T, strict=True)))
    fit = m.regress(table["y"], table[["a", "b"]])
    assert fit.terms == ("intercept", "a", "b")
    assert fit.predict(table[["c", "b", "a"]]).value == pytest.approx(fit.predict(WHOLE[:, 1:3]).value)
    with pytest.raises(ValueError, match="lack b"):
        fit.predict(table[["a", "c"]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: h.annual_low_flows(DAYS, FLOW, min_completeness=90), "such as 0.9"),
        (lambda: h.base_flow(FLOW, daily_constant=0.9), "for a filter"),
        (lambda: h.infill(np.arange(72), MONTHLY, WHOLE, "flow"), "give dates"),
        (lambda: h.mean_dry_spell_days([3, -9999, 0]), "falls to -9999"),
        (lambda: m.pca(WHOLE).reconstruct(-1), "4 components"),
        (lambda: m.pca(pd.DataFrame(WHOLE, columns=list("abca"))), "two columns are called 'a'"),
        (lambda: m.regress(MONTHLY, pd.DataFrame({"month": MONTHS, "x": MONTHLY})), "not all numbers"),
        (lambda: p.assess(p.Reservoir(1), conditions(np.copy)), r"write \[reservoir\]"),
        (lambda: p.Conditions(MONTHS, MONTHLY, MONTHLY.tolist()), r"write \[demand\]"),
        (lambda: p.Conditions(MONTHS[::2], 1, [1]).in_usable_years(), "follow one another"),
        (lambda: p.Crop([1, None]), "none missing"),
        (lambda: p.Economics([(0, 1)], discount_rate=5), "0.05 for 5 %"),
        (lambda: p.sequent_peak(pd.DataFrame(MONTHLY), 1), "last axis"),
        (lambda: p.storage_yield(MONTHS, np.where(np.arange(72) % 12, 1, np.nan)), "1 of the year"),
        (lambda: p.volumes(DAYS, FLOW), "average a finer record"),
        (lambda: p.volumes(MONTHS, pd.DataFrame(MONTHLY)), "last axis"),
    ],
)
def test_a_mistake_that_would_give_a_wrong_number_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
