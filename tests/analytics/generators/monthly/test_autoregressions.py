from dataclasses import replace

import numpy as np
import pytest

from oued.analytics.generators import GENERATORS, Record, Site, UnsuitableError, fit
from support.monthly import correlate, ensemble, fitted, lognormal, parma_scores, pooled

PHI = np.linspace(0.1, 0.85, 12)
PAIR = [[1, 0.7], [0.7, 1]]


def test_monte_carlo_keeps_the_links_between_sites_and_no_memory():
    record = lognormal(parma_scores(50, [0.7], correlation=PAIR))
    got = pooled(ensemble(fitted("monte-carlo", record)))
    assert got["cross"] == pytest.approx(pooled(record[None])["cross"], abs=0.02)
    assert np.abs(got["lag_one"]).max() < 0.03


def test_thomas_fiering_keeps_each_months_lag_one_and_dry_share():
    record = np.maximum(lognormal(parma_scores(60, [PHI], correlation=PAIR)) - 0.4, 0)
    values = ensemble(fitted("thomas-fiering", record))
    got, wanted = pooled(values), pooled(record[None])
    for name in ("lag_one", "cross"):
        assert got[name] == pytest.approx(wanted[name], abs=0.035)
    assert (values == 0).mean(axis=(0, 1)) == pytest.approx((record == 0).mean(axis=0), abs=0.015)


@pytest.mark.parametrize(("name", "options"), [("thomas-fiering", {"lags": 2}), ("ar", {"periodic": True})])
def test_periodic_coefficients_are_recovered(name, options):
    scores = parma_scores(3000, [PHI, -0.3])
    found = fitted(name, lognormal(scores, 0.2), **options).parameters
    sd = scores.std(axis=0)
    assert found["phi_1"] == pytest.approx(PHI[:, None] * np.roll(sd, 1) / sd, abs=0.06)
    assert found["phi_2"] == pytest.approx(-0.3 * np.roll(sd, 2) / sd, abs=0.06)
    assert "phi_3" not in found


def test_constant_coefficients_and_their_order_are_recovered():
    model = fitted("ar", lognormal(parma_scores(500, [0.5, -0.2, 0.3])))
    assert model.summary == "AR(3) with constant coefficients."
    for lag, phi in enumerate([0.5, -0.2, 0.3], 1):
        assert model.parameters[f"phi_{lag}"] == pytest.approx(phi, abs=0.04)
        assert np.ptp(model.parameters[f"phi_{lag}"]) < 0.005


def test_the_slope_on_rain_is_recovered():
    # Flow = 0.6 × last month's + 0.5 × rain + noise, all of unit variance.
    rain, noise = (parma_scores(1500, [], seed=seed).ravel() for seed in (1, 2))
    flow = 0.5 * rain + np.sqrt(1 - 0.36 - 0.25) * noise
    for step in range(1, len(flow)):
        flow[step] += 0.6 * flow[step - 1]
    record = Record.from_months(lognormal(np.c_[flow, rain].reshape(-1, 12, 2)))
    with pytest.raises(UnsuitableError, match="both rain and another"):
        GENERATORS["thomas-fiering"].fit(record, rain=True)
    record = replace(record, sites=(Site("A", "flow"), Site("A", "rain")))
    model = fit(record, "thomas-fiering", rain=True)
    assert model.parameters["rain_slope"][:, 0] == pytest.approx(0.5, abs=0.06)
    got, wanted = pooled(ensemble(model)), pooled(record.months()[None])
    for name in ("lag_one", "cross"):
        assert got[name] == pytest.approx(wanted[name], abs=0.03)


def test_a_planted_trend_and_cycle_are_found_and_not_carried_beyond_the_record():
    cycle = 10 * np.exp(np.cos(np.arange(12) * np.pi / 6) + 0.3 * np.sin(np.arange(12) * np.pi / 3))[:, None]
    growth = 1 + 0.01 * (np.arange(61) - 30)[:, None, None]
    record = cycle * growth * np.exp(0.1 * parma_scores(61, [0.5], seed=3))
    model = fitted("trend-cycle", record)
    assert "2 harmonics. AR(1)" in model.summary
    assert model.parameters["trend_per_year"] == pytest.approx(0.01 * cycle, rel=0.1)
    years = ensemble(model, 201, 300).mean(axis=(0, 2, 3)) / record.mean()
    assert years[[0, 70, 100, 130, 200]] == pytest.approx([0.7, 0.7, 1, 1.3, 1.3], abs=0.035)
    assert ensemble(fitted("trend-cycle", record, trend="end")).mean() / record.mean() == pytest.approx(
        1.3, abs=0.03
    )


def test_persistence_is_seldom_taken_for_a_trend():
    scores = parma_scores(50, [0.9], correlation=np.eye(60))
    model = fitted("trend-cycle", lognormal(scores, 0.2), order=0)
    assert (model.inner.growth != 0).mean() < 0.12
    assert correlate(scores[1:].sum(axis=1), scores[:-1].sum(axis=1)).mean() > 0.35
