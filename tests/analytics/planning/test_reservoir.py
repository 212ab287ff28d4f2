import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from oued.analytics.planning import Conditions, Reservoir, assess, operate, reservoir_yield, sequent_peak
from support.reservoirs import CURVE, plain_loop

seeds = st.integers(0, 10_000)
shares = st.floats(0, 1)


def facing(inflows, demands=(1,), evaporation=0):
    return Conditions(
        np.datetime64("2001-01") + np.arange(np.shape(inflows)[-1]),
        inflows,
        demands,
        evaporation_mm=evaporation,
    )


def river(seed, runs=3, years=8):
    """Inflows with dry months, a summer demand, and evaporation that rain sometimes exceeds."""
    rng = np.random.default_rng(seed)
    season = np.tile(np.cos(np.arange(12) * np.pi / 6), years)
    inflows = rng.gamma(0.6, 25 * np.exp(season), (runs, 12 * years)) * (rng.random((runs, 12 * years)) > 0.1)
    demand = np.maximum(0.3 - season, 0) * rng.uniform(20, 40, inflows.shape)
    return inflows, demand, rng.normal(60 - 120 * season, 40, inflows.shape)


@given(seeds, st.floats(0, 475), shares, st.floats(0, 50), st.none() | shares)
def test_the_water_balance_closes(seed, capacity, dead_share, reserve, fill):
    inflows, demand, evaporation = river(seed)
    dead = dead_share * capacity
    done = operate(
        Reservoir(capacity, dead_hm3=dead, curve=CURVE, reserves_hm3=(0, reserve), initial_fill=fill),
        facing(inflows - 1, [2, demand], evaporation),
    )
    if fill is None:
        assert done.storage_hm3[:, -1] == pytest.approx(done.initial_storage_hm3, abs=1e-4 * capacity + 1e-9)
    change = np.diff(done.storage_hm3, prepend=done.initial_storage_hm3[:, None])
    net = done.inflow_hm3 - done.evaporation_hm3 - done.supplied_hm3.sum(axis=0) - done.spill_hm3
    assert abs(net - change).max() < 1e-9
    assert abs(net.sum(axis=1) - (done.storage_hm3[:, -1] - done.initial_storage_hm3)).max() < 1e-9
    assert (done.inflow_hm3 == inflows - 1)[done.storage_hm3 > abs(done.evaporation_hm3)].all()
    assert ((done.storage_hm3 >= 0) & (done.storage_hm3 <= capacity)).all()
    assert ((done.supplied_hm3 >= 0) & (done.shortage_hm3 >= 0)).all()
    assert (done.storage_hm3[done.spill_hm3 > 0] == capacity).all()
    for supplied, shortage, floor in zip(
        done.supplied_hm3, done.shortage_hm3, (dead, dead + reserve), strict=True
    ):
        assert (done.storage_hm3[supplied > 0] >= min(floor, capacity) - 1e-9).all()
        assert (done.storage_hm3[shortage > 0] <= floor + 1e-9).all()


@given(seeds, st.floats(0, 300), st.floats(0, 300), st.sampled_from([1, 0.9, 0.75]), st.none() | shares)
def test_more_storage_never_lowers_the_yield_without_evaporation(seed, size, more, reliability, fill):
    inflows, demand, _ = river(seed)
    small, large = (
        reservoir_yield(
            Reservoir(capacity, initial_fill=fill), facing(inflows, [demand]), reliability=reliability
        )
        for capacity in (size, size + more)
    )
    assert (large >= small).all()


@given(seeds, st.floats(0.2, 0.95))
def test_the_firm_yield_of_the_sequent_peak_is_its_draft(seed, fraction):
    inflows = river(seed, runs=1)[0][0]
    draft = fraction * inflows.mean()
    storage = float(sequent_peak(inflows, draft))
    assert reservoir_yield(Reservoir(storage + 7, dead_hm3=7), facing(inflows)) == pytest.approx(
        12 * draft, rel=1e-5
    )
    enough, short = assess(
        [Reservoir(storage), Reservoir(0.999 * storage)], facing(inflows, [draft])
    ).reliability_time
    assert enough == 1 > short


def test_a_yield_is_met_in_its_share_of_the_years_and_a_little_more_is_not():
    inflows, demand, evaporation = river(5, runs=1, years=20)
    reservoir = Reservoir(80, dead_hm3=5, curve=CURVE)
    [found] = reservoir_yield(reservoir, facing(inflows, [demand], evaporation), reliability=0.9)
    at, above = (
        assess(
            [reservoir], facing(inflows, [demand * 20 / demand.sum() * draft], evaporation)
        ).reliability_year
        for draft in (found, 1.001 * found)
    )
    assert at >= 0.9 > above


def test_a_huge_reservoir_does_not_live_off_its_first_filling():
    inflows = np.tile([[10.0], [12.0]], 120)
    found = assess([Reservoir(1000)], facing(inflows, [11]))
    assert found.reliability_volume.ravel() == pytest.approx([10 / 11, 1])
    # The lake settles at the area whose evaporation takes what is left over: 2 hm³ from 10 km².
    done = operate(Reservoir(475, dead_hm3=0, curve=CURVE), facing(inflows[1, :12], [10], 200))
    assert done.storage_hm3 == pytest.approx(46 + 84 * 4 / 5, rel=0.01)


def test_indicators_worked_by_hand():
    demand = np.tile([0, 0, 10, 10, 10, 10, 10, 10, 0, 0, 0, 0], 3)
    inflows = np.full(36, 10.0)
    # Two spells: one of two months, and one that the idle winter does not end.
    inflows[[3, 4, 7, 14]] = 8, 4, 9, 7
    found = assess([Reservoir(0)], facing(inflows, [demand]))
    assert {name: value.item() for name, value in vars(found).items()} == pytest.approx(
        {
            "reliability_time": 14 / 18,
            "reliability_volume": 168 / 180,
            "reliability_year": 1 / 3,
            "resilience": 2 / 4,
            "vulnerability": (0.6 + 0.3) / 2,
            "shortage_hm3": 4,
            "worst_year_shortage": 9 / 60,
        }
    )


def test_a_sweep_gives_what_a_plain_loop_gives():
    series = river(3, runs=70)
    inflows, demand, evaporation = series
    sizes = (20, 130, 470)
    found = assess(
        [Reservoir(size, dead_hm3=10, curve=CURVE, initial_fill=1) for size in sizes],
        facing(inflows, [demand], evaporation),
    )
    for rank, size in enumerate(sizes):
        expected = [plain_loop(*run, size, 10) for run in np.stack(series, axis=1).tolist()]
        for name, values in vars(found).items():
            assert values[rank, 0] == pytest.approx([run[name] for run in expected], nan_ok=True), name


def test_a_lake_drawn_down_evaporates_as_the_continuous_equation_says():
    _, areas, volumes = np.array(CURVE).T
    exact = solve_ivp(lambda _, held: -25 - 0.2 * np.interp(held, volumes, areas), (0, 12), [400], rtol=1e-8)
    done = operate(Reservoir(400, dead_hm3=0, curve=CURVE, initial_fill=1), facing(np.zeros(12), [25], 200))
    assert done.evaporation_hm3.sum() == pytest.approx(100 - exact.y[0, -1], rel=0.01)
    assert Reservoir(400, dead_hm3=0, curve=CURVE).level_m([8, 88]) == pytest.approx([110, 125])


def test_a_reserve_keeps_the_town_supplied_through_a_drought():
    def served(reserve):
        reservoir = Reservoir(60, reserves_hm3=(0, reserve), initial_fill=1)
        return operate(reservoir, facing(np.zeros(12), [1, 10])).supplied_hm3.sum(axis=(1, 2)).tolist()

    assert served(0) == [6, 54]
    assert served(7) == [12, 48]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Reservoir(10, dead_hm3=11), "dead storage"),
        (lambda: Reservoir(500, curve=CURVE), "curve ends at 475"),
        (lambda: Reservoir(9, curve=[(level, 100 * area, held) for level, area, held in CURVE]), "km²"),
        (lambda: operate(Reservoir(9), facing(np.ones(12), [1], 100)), "give the reservoir a curve"),
        (lambda: operate(Reservoir(9), facing(np.ones(13))), "whole years"),
        (lambda: assess([Reservoir(9)], facing(np.repeat([1, np.nan], 12))), "lacks 12 months"),
        (lambda: facing(np.ones(12), np.ones(12)), r"write \[demand\]"),
        (lambda: operate(Reservoir(9), facing(np.ones(24), [np.ones(12)])), "24 months, but 12"),
        (lambda: operate(Reservoir(9), facing(np.ones((2, 12)), [np.ones((3, 12))])), "the same runs"),
        (lambda: operate(Reservoir(9), facing(np.ones(12), [-1])), "demand is negative"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
