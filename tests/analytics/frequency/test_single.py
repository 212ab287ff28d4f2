import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from oued.analytics.frequency import PLOTTING_POSITIONS, Samples, analyse, fit, fit_many, plotting_positions

SAMPLE = stats.genextreme.rvs(-0.1, 50, 12, size=40, random_state=1).round()
PEAKS = stats.genpareto.rvs(0.1, 20, 8, size=90, random_state=2)


@pytest.mark.parametrize(
    "column",
    [
        [*SAMPLE, None],
        pd.Series([*SAMPLE, None], dtype="Int64"),
        pd.Series([*SAMPLE, pd.NA], dtype=object),
        pd.DataFrame({"rain": SAMPLE}),
        pl.Series([*SAMPLE, None]).cast(pl.Decimal(8, 1)),
        pl.DataFrame({"rain": [*SAMPLE, None]}),
    ],
)
def test_any_column_gives_the_fit_of_analyse(column):
    expected, table = analyse([SAMPLE])[0].selected, fit(column).table()
    assert (tuple(table["value"]), tuple(table["upper"])) == (expected.value, expected.upper)


def test_a_number_gives_a_number_and_an_array_an_array():
    fitted = fit(SAMPLE, "gumbel")
    law = stats.gumbel_r(*fitted.parameters.values())
    assert isinstance(fitted.design_value(100), float)
    assert fitted.design_value(100) == pytest.approx(fitted.quantile(0.99)) == pytest.approx(law.ppf(0.99))
    assert fitted.cdf([[60, 70]]) == pytest.approx(law.cdf([[60, 70]]))
    assert fitted.return_period([90, 120]) == pytest.approx(1 / law.sf([90, 120]))
    lower, upper = fitted.interval(100)
    assert fitted.interval(100, level=0.99)[0] < lower < law.ppf(0.99) < upper
    assert f"{upper:.5g}" in repr(fitted)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit([4.2] * 9), "cannot fit gev by lmoments: the values to fit all equal 4.2"),
        (lambda: fit([-1, 2, 3, 4, 5], "gamma"), "only values above zero"),
        (lambda: fit(["1,5", "2,5"]), "not all numbers"),
        (lambda: fit(pd.date_range("2000", periods=9)), "dates"),
        (lambda: fit(np.ones((9, 2))), "one column"),
        (lambda: fit(PEAKS, seuil=20), "needs `years`"),
        (lambda: fit(PEAKS - 20, seuil=20, years=30), "not the excesses"),
        (lambda: fit(PEAKS, seuil=20, years=30).return_period(10), "under the seuil"),
        (lambda: fit(SAMPLE).quantile(100), "use design_value"),
        (lambda: fit(SAMPLE).design_value(0.99), "too short"),
        (lambda: fit_many([SAMPLE]).design_values([1]), "too short"),
        (lambda: fit(SAMPLE, "gev", "shape_prior", tail="lower"), "maxima only"),
        (lambda: analyse(pd.DataFrame({"a": SAMPLE})), "frame.columns"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_zeros_are_an_atom_beside_the_law_of_the_rest():
    mixed, wet = fit([0] * 60 + [*SAMPLE], "gamma"), fit(SAMPLE, "gamma")
    assert mixed.parameters == wet.parameters | {"zero_share": 0.6}
    assert mixed.cdf([-1, 0, 60]) == pytest.approx([0, 0.6, 0.6 + 0.4 * wet.cdf(60)])
    assert mixed.design_value([2, 100]) == pytest.approx([0, wet.design_value(40)])
    assert fit([0] * 10 + [*SAMPLE], tail="lower").return_period(0) == pytest.approx(5)


@pytest.mark.parametrize("law", ["gev", "gumbel"])
def test_minima_are_the_maxima_of_the_opposites(law):
    cold, warm = fit(-SAMPLE, law, "lmoments", tail="lower"), fit(SAMPLE, law)
    assert cold.design_value(50) == pytest.approx(-warm.design_value(50))
    assert cold.interval(50) == pytest.approx([-bound for bound in warm.interval(50)[::-1]])


def test_one_law_serves_the_wet_and_the_dry_years_of_totals():
    totals = stats.gamma.rvs(20, 0, 35, size=45, random_state=3)
    wet, dry = fit(totals, totals=True), fit(totals, totals=True, tail="lower")
    assert (wet.law, wet.parameters) == ("pearson3", dry.parameters)
    assert dry.design_value(10) == pytest.approx(wet.quantile(0.1))
    assert (
        fit(totals, "gev", totals=True, tail="lower").parameters == fit(totals, "gev", totals=True).parameters
    )


@pytest.mark.parametrize(
    ("reading", "chance"), [("recurrence", 1 / 30), ("annual", -np.log(0.9) / 3), ("unadjusted", 1 / 10)]
)
def test_each_reading_of_three_peaks_a_year(reading, chance):
    fitted = fit(PEAKS, "exponential", seuil=20, years=30, reading=reading)
    expected = 20 - (PEAKS.mean() - 20) * np.log(chance)
    assert fitted.design_value(10) == pytest.approx(expected)
    assert fitted.return_period(expected) == pytest.approx(10)


def test_over_a_seuil_the_default_is_the_pareto_law_from_that_seuil():
    fitted = fit(PEAKS, method="likelihood", seuil=20, years=30)
    shape, _, scale = stats.genpareto.fit(PEAKS, floc=20)
    assert fitted.parameters == pytest.approx({"location": 20, "scale": scale, "shape": shape}, abs=1e-3)
    assert fitted.aic == pytest.approx(4 - 2 * fitted.log_likelihood)


def test_dropping_repeats_lowers_the_rate_with_the_size():
    (analysis,) = analyse(Samples([SAMPLE], events_per_year=2, drop_repeats=True))
    assert (analysis.size, analysis.events_per_year) == (len(set(SAMPLE)), len(set(SAMPLE)) / 20)


def test_the_seven_plotting_positions():
    offsets = {
        "weibull": 0,
        "chegodayev": 0.3,
        "tukey": 1 / 3,
        "cunnane": 0.4,
        "gringorten": 0.44,
        "hazen": 0.5,
    }
    assert {*offsets, "california"} == set(PLOTTING_POSITIONS)
    for name, a in offsets.items():
        assert plotting_positions(40, formula=name) == pytest.approx(
            stats.mstats.plotting_positions(range(40), a, a).data
        )
    assert plotting_positions(4, formula="california").tolist() == [0.25, 0.5, 0.75, 1]
    assert fit(SAMPLE).observed(formula="weibull")["return_period_years"][-1] == pytest.approx(41)
    assert fit(PEAKS, years=30).observed(formula="california")["return_period_years"][-1] == pytest.approx(30)
    assert fit(SAMPLE, tail="lower").observed(formula="hazen")["return_period_years"][0] == pytest.approx(80)


def test_a_batch_keeps_its_order_and_leaves_out_what_fails():
    samples = [SAMPLE, [1, 1], SAMPLE[:20], SAMPLE[1:]]
    batch = fit_many(samples, "gev", "likelihood")
    assert (batch.rows.tolist(), list(batch.failures)) == ([0, 2, 3], [1])
    alone = [fit(samples[row], "gev", "likelihood") for row in batch.rows]
    assert batch.parameters["shape"].tolist() == [one.parameters["shape"] for one in alone]
    assert batch.intervals([100])[1][:, 0].tolist() == [one.interval(100)[1] for one in alone]
    assert fit_many([[1, 1]]).intervals([10, 100])[0].shape == (0, 2)


def test_an_outlier_is_pointed_out():
    assert "far from all the others" in fit([*SAMPLE, 9999]).notes[0]
    assert "far from all the others" in fit([*SAMPLE, -9999, -9999], "gumbel").notes[0]


def test_the_first_return_period_with_a_bound_of_no_use_is_named():
    short = fit([41, 35, 52, 47, 38, 60, 44, 33, 55, 49, 39, 43, 58, 75, 98, 36])
    table = short.table()
    first = table["return_period_years"][table["upper"] > 3 * table["value"]][0]
    assert first < 100
    assert short.notes[-1].startswith(f"from {first:g} years an upper bound is over 3 times")
    assert fit(SAMPLE, "gumbel").notes == ()


def test_a_dry_year_that_the_record_does_not_bound_is_pointed_out():
    totals = [610, 455, 720, 380, 665, 590, 540, 700, 635, 510, 570, 680]
    dry = fit(totals, "pearson3", totals=True, tail="lower")
    assert dry.interval(100)[0] < dry.design_value(100) / 3
    assert "how dry such a year can be" in dry.notes[-1]


def test_a_batch_takes_the_law_of_its_kind_of_sample():
    over = Samples([PEAKS], seuils=min(PEAKS), events_per_year=len(PEAKS) / 30)
    alone = fit(PEAKS, seuil=min(PEAKS), years=30)
    assert fit_many(over).design_values([100])[0, 0] == alone.design_value(100)
