from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from oued.analytics.generators import GENERATORS, Calendar, Record, Site, UnsuitableError, fit, load
from oued.analytics.generators.in_phase.annual_flows import over_the_long_record
from oued.analytics.generators.in_phase.short_equation import fit_equation
from support.catchments import cauquenes, cut, durance_and_ubaye

SITES = (Site("a", "rain"), Site("a", "temperature", allow_negative=True), Site("long"), Site("short"))
CYCLE = np.cos(2 * np.pi * np.arange(12) / 12)


def catchment(years, seed=0):
    """Visser's equations with known slopes. The short river's logarithm is 1.2 times the long one's."""
    noise = np.random.default_rng(seed).normal(size=(5, years, 12))
    rain = (10 + 2 * CYCLE + 2 * noise[0]) ** 2
    warmth = lfilter([1], [1, -0.4], (-0.5 * noise[0] + 0.75 * noise[1]).ravel()).reshape(years, 12)
    wetness = np.sqrt(rain.sum(axis=1))
    year = 0.3 * (0.8 * (wetness - wetness.mean()) / wetness.std() + 0.6 * noise[2, :, 0])
    shares = np.exp(0.6 * CYCLE + lfilter([0.25], [1, -0.5], noise[3].ravel()).reshape(years, 12))
    long = 10 * np.exp(year)[:, None] * shares / shares.mean(axis=1, keepdims=True)
    short = 0.2 * long**1.2 * np.exp(0.1 * noise[4])
    values = np.stack([rain, 12 - 8 * CYCLE + 2 * warmth, long, short], axis=-1)
    return Record(values.reshape(-1, 4), Calendar("month", 1, years, water_year_start=1), SITES)


def generated(record, runs=40, **options):
    return fit(record, "in-phase", **options).simulate(50, runs).reshape(-1, 12, len(record.sites))


def annual_link(months, first, second):
    years = months.sum(axis=1)[:, [first, second]]
    return np.corrcoef(years[np.isfinite(years).all(axis=1)].T)[0, 1]


def errors(months, truth):
    """Of the monthly means, and of the monthly sds."""
    ours, theirs = ([np.nanmean(each, axis=0), np.nanstd(each, axis=0, ddof=1)] for each in (months, truth))
    return np.abs(np.divide(ours, theirs) - 1).mean(axis=1)


@pytest.mark.parametrize("laws", ["own", "classic"])
def test_known_equations_are_recovered(laws):
    whole = catchment(400)
    fitted = fit(cut(whole, 10, 5), "in-phase", laws=laws)
    parameters, truth = fitted.parameters, whole.months()
    assert parameters["last_month"][:, 1].mean() == pytest.approx(0.4, abs=0.04)
    assert parameters["month_rain"][:, 1].mean() == pytest.approx(-0.5, abs=0.04)
    assert parameters["annual_year_rain"][0, 2] == pytest.approx(0.8, abs=0.05)
    months = fitted.simulate(50, 60).reshape(-1, 12, 4)
    assert (errors(months[..., 2], truth[..., 2]) < 0.04).all()
    assert (errors(months[..., 3], truth[..., 3]) < 0.1).all()
    for pair in ((0, 1), (0, 2), (0, 3), (2, 3)):
        assert annual_link(months, *pair) == pytest.approx(annual_link(truth, *pair), abs=0.07)


def test_the_long_record_correction_is_vissers_with_its_sign_mended():
    rain, noise = np.random.default_rng(1).normal(size=(2, 3000))
    rain[:1000] = 0.7 * rain[:1000] - 1
    flow = np.where(np.arange(3000) < 1000, 0.9 * rain + 0.4 * noise, np.nan)
    x, y = rain[:1000], flow[:1000]
    slope = np.polyfit(x, y, 1)[0]
    mean, sd, _, added = over_the_long_record(flow, rain, np.corrcoef(x, y)[0, 1])
    assert mean == pytest.approx(y.mean() + slope * (rain.mean() - x.mean()))
    assert sd**2 == pytest.approx(y.var() + slope**2 * (rain.var() - x.var()), rel=2e-3)
    assert added == 2000
    assert over_the_long_record(flow, rain, 0.03)[:2] == (0, 1)


def test_a_river_gauged_in_dry_years_gets_its_long_mean_back():
    months = catchment(80).months()[..., :3]
    truth = months[..., 2].mean()
    rain = months[..., 0].sum(axis=1)
    months[rain > np.quantile(rain, 0.6), :, 2] = np.nan
    record = Record(months.reshape(-1, 3), Calendar("month", 1, 80, water_year_start=1), SITES[:3])
    assert generated(record, long_record=False)[..., 2].mean() < 0.88 * truth
    assert generated(record)[..., 2].mean() == pytest.approx(truth, rel=0.05)


@pytest.mark.parametrize(("means", "is_moved"), [("ratio", True), ("regression", True), ("own", False)])
def test_a_short_gauge_measured_in_a_drought(means, is_moved):
    whole = catchment(60, seed=2)
    flows = whole.months()[..., 3]
    first = np.convolve(flows.mean(axis=1), np.ones(4), "valid").argmin()
    ratio = generated(cut(whole, first, 4), short_means=means)[..., 3].mean() / flows.mean()
    assert ratio == pytest.approx(1, abs=0.1) if is_moved else ratio < 0.8


def test_a_delayed_river_is_found_with_its_slopes():
    x, noise = np.random.default_rng(0).normal(size=(2, 3000))
    y = lfilter([0, 0, 0.7], [1, -0.5], x) + lfilter([0.2], [1, -0.5], noise)
    for regressors in ("best", "classic"):
        equation = fit_equation(y, x, 1, regressors, 2)
        assert [*equation.on_own, *equation.on_long] == pytest.approx([0.5, 0, 0, 0, 0.7, 0, 0], abs=0.02)
        assert equation.line.sd == pytest.approx(0.2, rel=0.05)


def test_fierings_form_keeps_the_serial_correlation():
    shocks = np.random.default_rng(0).normal(size=(3, 20_000))
    x = lfilter([1], [1, -0.3], shocks[0])
    y = 0.6 * x + lfilter([0.5], [1, -0.8], shocks[1])
    equation = fit_equation(y, x, 1, "fiering", 0)
    drawn = equation.free_run(x) + lfilter([equation.line.sd], [1, *-equation.on_own], shocks[2])
    assert drawn.std() == pytest.approx(y.std(), rel=0.03)
    assert np.corrcoef(drawn[1:], drawn[:-1])[0, 1] == pytest.approx(
        np.corrcoef(y[1:], y[:-1])[0, 1], abs=0.02
    )


def test_every_option_keeps_the_means():
    record = cut(catchment(30), 3, 4)
    options = [option for option in GENERATORS["in-phase"].options if option.name != "uncertainty"]
    for rank in (1, -1):
        months = generated(record, 10, **{option.name: option.choices[rank] for option in options})
        assert months.mean(axis=(0, 1))[:3] == pytest.approx(record.values.mean(axis=0)[:3], rel=0.05)
        truth, measured = catchment(30).values[:, 3].mean(), np.nanmean(record.values[:, 3])
        assert 0.9 * truth < months[..., 3].mean() < 1.1 * measured


def test_two_short_gauges_keep_their_own_link_and_are_saved(tmp_path):
    record = cut(catchment(30), 3, 3)
    twins = replace(record, values=record.values[:, [0, 1, 2, 3, 3]], sites=(*SITES, Site("twin")))
    fitted = fit(twins, "in-phase")
    fitted.save(tmp_path / "model")
    values = load(tmp_path / "model").simulate(5, 2)
    np.testing.assert_array_equal(values, fitted.simulate(5, 2))
    np.testing.assert_allclose(values[..., 3], values[..., 4], rtol=1e-3)


@pytest.mark.parametrize("first", [3, 10, 17, 24])
def test_a_short_river_that_dries_up_does_so_in_the_runs(first):
    whole = catchment(30)
    truth = whole.values[:, 3] = np.maximum(whole.values[:, 3] - 1.5, 0)
    flows = generated(cut(whole, first, 5), 20)[..., 3]
    assert (flows == 0).mean() == pytest.approx((truth == 0).mean(), rel=0.5)
    assert flows.mean() == pytest.approx(truth.mean(), rel=0.2)


def test_what_cannot_be_put_in_phase_is_refused():
    whole = catchment(30)
    for record, reason in (
        (cut(whole, 0, 2), "short shares too little with any long flow record"),
        (cut(cut(whole, 0, 4), 10, 20, site=2), "shares too little"),
        (cut(cut(whole, 0, 4), 0, 6, site=2), "no long flow record for it to follow"),
        (cut(cut(whole, 0, 12, site=0), 12, 18, site=2), "shares under 5 whole years with any rain"),
        (cut(whole, 0, 4, site=0), "measured in only 4 years"),
    ):
        with pytest.raises(UnsuitableError, match=reason):
            fit(record, "in-phase")


@pytest.mark.parametrize("water_year_start", [1, 4])
def test_cauquenes_keeps_its_links_between_years(reference_data, water_year_start):
    record = cauquenes(reference_data, water_year_start)
    months, truth = generated(record), record.months()
    assert annual_link(months, 0, 1) == pytest.approx(annual_link(truth, 0, 1), abs=0.05)
    assert annual_link(months, 0, 4) == pytest.approx(annual_link(truth, 0, 4), abs=0.1)
    assert (months[..., 2] <= months[..., 3]).all()


def test_four_years_of_the_ubaye_tell_more_beside_the_durance(reference_data):
    record = durance_and_ubaye(reference_data)
    flows, found = record.months()[..., -1], []
    for first in range(17):
        hidden = np.delete(flows, slice(first, first + 4), axis=0)
        runs = generated(cut(record, first, 4), 10)[..., -1]
        found.append([errors(runs, hidden), errors(flows[first : first + 4], hidden)])
    in_phase, alone = np.mean(found, axis=0)
    assert (in_phase < 0.75 * alone).all()
