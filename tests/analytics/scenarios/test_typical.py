import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from oued.analytics.generators import fit
from oued.analytics.scenarios import River, typical, typical_scenarios
from support import published_scenarios as published
from support.colorado import RIVER, colorado

FORK = {"left": "mouth", "right": "mouth"}
STATIONS = ["mouth", "left", "right"]


def ensemble(runs=300, years=20, stations=1, seed=0):
    rng = np.random.default_rng(seed)
    wetness = rng.lognormal(0, 0.3, (runs, years, stations)).repeat(12, axis=1)
    return wetness * rng.lognormal(2, 0.4, wetness.shape)


def chosen_from(flows, *river, **options):
    return typical_scenarios(flows, flows.reshape(-1, flows.shape[2]), *river, **options)


def test_the_factors_are_those_published_for_the_grande_baleine(monkeypatch):
    table = published.criteria_table()
    monkeypatch.setattr(
        typical, "run_criteria", lambda *_, **__: dict(zip(published.CRITERIA, table.T + 9, strict=True))
    )
    found = chosen_from(ensemble(runs=100), criteria=published.CRITERIA)
    assert found.loadings == pytest.approx(published.LOADINGS * [1, 1, -1], abs=0.015)
    # Their equation 43: the scores are the standardised criteria times A (AᵀA)⁻¹.
    standard = table / table.std(axis=0, ddof=1)
    assert found.scores == pytest.approx(standard @ np.linalg.pinv(found.loadings).T)


@pytest.mark.parametrize(
    ("options", "per_m3_s"),
    [
        ({}, 1 + 2 + 4),
        ({"aggregation": "routed"}, 7 + 2 + 4),
        ({"aggregation": "energy", "heads_m": {"mouth": 10, "left": 100}}, (70 + 200) * 9.81 / 3600),
    ],
)
def test_each_aggregation_is_the_same_from_total_flows_as_from_local_ones(options, per_m3_s):
    shape = ensemble(runs=30)
    local = chosen_from(shape * [1, 2, 4], River(STATIONS, FORK, "local"), **options)
    total = chosen_from(shape * [7, 2, 4], River(STATIONS, FORK, "total"), **options)
    days = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    assert local.annual[0, 0] == pytest.approx(per_m3_s * shape[0, :12, 0] @ days * 86400 / 1e6)
    assert total.annual == pytest.approx(local.annual)
    assert total.chosen.tolist() == local.chosen.tolist()


def test_the_nearest_run_is_that_of_least_mahalanobis_distance():
    names = ["mean", "sd"]
    found = chosen_from(ensemble(), criteria=names, axes="criteria", classes=[4, 2], representative="nearest")
    points = np.column_stack([found.criteria[name] for name in names])
    assert len(found.chosen) == 8
    for scenario, run in enumerate(found.chosen):
        [members] = np.nonzero(found.scenario_of == scenario)
        centre = points[members].mean(axis=0, keepdims=True)
        distances = cdist(points[members], centre, "mahalanobis", VI=np.linalg.inv(np.cov(points.T)))
        assert run == members[distances.argmin()]


def test_chosen_cuts_give_their_weights():
    found = chosen_from(ensemble(), criteria=["mean"], axes="criteria", classes=[[0.05, 0.3]])
    assert found.weights == pytest.approx([0.05, 0.25, 0.7])
    assert found.criteria["mean"][found.chosen[0]] < np.quantile(found.criteria["mean"], 0.05)


@pytest.mark.parametrize("seed", range(3))
def test_runs_sorted_by_their_mean_alone_still_have_the_ensemble_s_droughts(seed):
    found = chosen_from(ensemble(1000, seed=seed), criteria=["mean"], axes="criteria", classes=[5])
    assert abs(found.fidelity["adjusted_range"].relative_error) < 0.05
    assert abs(found.fidelity["run_deficit_max"].relative_error) < 0.05


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(9, 80), st.sampled_from(["balanced", "nearest"]))
def test_each_run_has_one_scenario_whatever_the_unit(seed, runs, representative):
    flows = ensemble(runs, years=12, seed=seed)
    found = chosen_from(flows, representative=representative)
    assert found.weights == pytest.approx(np.bincount(found.scenario_of) / runs)
    assert (found.classes[found.chosen][found.scenario_of] == found.classes).all()
    assert (found.flow_m3_s == flows[found.chosen]).all()
    assert (np.diff(found.criteria["mean"][found.chosen]) >= 0).all()
    assert chosen_from(flows * 35.3, representative=representative).chosen.tolist() == found.chosen.tolist()


def test_the_storage_is_that_of_a_dry_season():
    flows = np.tile(np.repeat([0.0, 20], 6), (5, 3))[..., None] * np.arange(2, 7)[:, None, None]
    found = typical_scenarios(flows, np.full(12, 10), criteria=["mean"], classes=[2], draft_fraction=0.5)
    assert found.criteria["storage"] == pytest.approx(5 * 181 * 0.0864)


def test_a_gap_in_one_season_does_not_shift_the_threshold():
    record = np.tile(np.repeat([1.0, 9], 6), 4)
    whole = typical_scenarios(ensemble(30), record).threshold
    record[:6] = np.nan
    assert typical_scenarios(ensemble(30), record).threshold == pytest.approx(whole)


def test_what_the_scenarios_miss_is_said():
    found = chosen_from(ensemble(40, stations=3), River(STATIONS, {"left": "mouth"}))
    drier = (found.criteria["mean"] < found.criteria["mean"][found.chosen].min()).mean()
    assert found.fidelity["mean"].share_below == drier
    notes = " ".join(found.notes)
    assert "draw more runs" in notes
    assert "mouth, right are taken to be on separate rivers" in notes
    assert "off the record's" not in notes
    wetter = typical_scenarios(1.2 * ensemble(40), ensemble(40).ravel())
    assert "+20 % off the record's" in " ".join(wetter.notes)
    mistaken = chosen_from(ensemble(40, stations=3), River(STATIONS, FORK, "total"))
    assert "loses water, on average, in the reach above mouth" in mistaken.notes[-1]


@pytest.mark.parametrize(
    ("flows", "options", "message"),
    [
        (ensemble(20, stations=2), {}, "need a River"),
        (ensemble(5), {}, "9 classes are too many"),
        (ensemble(20)[:, :100], {}, "whole years"),
        (np.ones((20, 48, 1)), {"criteria": ["mean", "sd"]}, "all the runs have the same mean, sd"),
        (ensemble(20), {"criteria": ["mean"]}, "give 1 factor"),
        (ensemble(20), {"criteria": ["skew"]}, "not a criterion"),
        (ensemble(20), {"classes": [[0.6, 0.4]]}, "rising shares"),
        (ensemble(20), {"aggregation": "energy"}, "needs heads_m"),
    ],
)
def test_what_cannot_be_sorted_is_refused(flows, options, message):
    with pytest.raises(ValueError, match=message):
        chosen_from(flows, **options)


def test_nine_scenarios_stand_for_a_thousand_runs_of_the_colorado(reference_data):
    """benchmarks/scenarios.py takes more seeds, and the other aggregations."""
    record = colorado(reference_data)
    fitted = fit(record, "persistent")
    for seed in range(1, 4):
        flows = fitted.simulate(years=50, runs=1000, seed=seed)
        found = typical_scenarios(flows, record.values, RIVER, water_year_start=10)
        lees_ferry = flows[..., -1].reshape(1000, 50, 12) @ [
            31,
            30,
            31,
            31,
            28.25,
            31,
            30,
            31,
            30,
            31,
            31,
            30,
        ]
        ranges = np.ptp((lees_ferry - lees_ferry.mean(axis=1, keepdims=True)).cumsum(axis=1), axis=1)
        assert len(found.chosen) == 9
        assert found.weights @ lees_ferry[found.chosen].mean(axis=1) == pytest.approx(
            lees_ferry.mean(), rel=0.01
        )
        assert found.weights @ ranges[found.chosen] == pytest.approx(ranges.mean(), rel=0.05)
        assert found.threshold == pytest.approx(14.71 * 1233.48, rel=0.005)
