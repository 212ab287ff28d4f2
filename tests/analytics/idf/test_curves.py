import numpy as np
import pytest
from scipy import stats

from oued.analytics.idf import MODELS, IntensityTable, at_site_table, fit_curve, regional_curve
from support.published_idf import BEST_RMSE, DURATIONS, INTENSITIES, PERIODS, published

HOURS, YEARS = np.array(DURATIONS) / 60, np.array(PERIODS)[:, None]
LN, Y = np.log(YEARS), stats.gumbel_r.isf(1 / YEARS)
# Batna's daily gauge has mean 36.4 mm and sd 13.8 mm; Kasmi (2012) fits a Gumbel law by moments.
BATNA_DAILY = 36.4 + 13.8 * np.sqrt(6) / np.pi * (Y[:, 0] - np.euler_gamma)

EXACT = {
    "M2": ((6 * LN + 13) * HOURS**-0.6, {"a1": 6, "a2": 13, "b": 0.6}),
    "M3": (30 * YEARS**0.2 / (HOURS + 0.3) ** 0.8, {"a": 30, "b": 0.2, "c": 0.3, "d": 0.8}),
    "M5": (9 * (2 + Y) / (HOURS - 0.1) ** 0.7, {"a": 9, "b": 2, "c": -0.1, "d": 0.7}),
    "M6": (9 * (2 + Y) / (HOURS * (1 + (2 / HOURS) ** 0.6)), {"a": 9, "b": 2, "c": 2, "d": 0.6}),
    "M7": ((12 + 6 * LN) / HOURS ** (1 / (1.7 - 0.05 * LN)), {"a": 12, "b": 6, "c": 1.7, "d": -0.05}),
    "M8": ((12 + 6 * LN) / (HOURS + 0.4) ** (1 / (1.2 + 0.02 * LN)), {"c": 1.2, "d": 0.02, "e": 0.4}),
    "M11": (32 * YEARS**0.2 / (HOURS + 0.6), {"c": 32, "f": 0.6, "m": 0.2}),
    "M12": (32 * YEARS**0.2 / (HOURS**0.8 + 0.6), {"c": 32, "e": 0.8, "f": 0.6, "m": 0.2}),
    "montana_per_period": (YEARS * HOURS ** -(0.5 + YEARS / 1000), {"a_20": 20, "b_20": 0.52}),
    "talbot_per_period": (YEARS / (HOURS + YEARS / 100), {"c_50": 50, "d_50": 0.5}),
    "talbot_montana": (
        (14 + 7 * LN) * np.where(HOURS <= 1.5, 1.5**-0.7 * 2 / (HOURS + 0.5), HOURS**-0.7),
        {"a": 14, "b": 0.3, "d": 0.5, "g": 7, "p": 1.5},
    ),
    "duration_gev": (
        stats.genextreme.isf(1 / YEARS, -0.15, 20, 6) / (HOURS + 0.1) ** 0.7,
        {"mu": 20, "sigma": 6, "xi": 0.15, "theta": 0.1, "eta": 0.7},
    ),
}


@pytest.mark.parametrize("case", INTENSITIES)
def test_the_twelve_models_reach_the_best_known_rmse(case):
    table = published(case)
    fitted = [fit_curve(table, f"M{number}").on_grid(table) for number in range(1, 13)]
    errors = np.sqrt(np.mean((fitted - table.intensity_mm_h) ** 2, axis=(1, 2)))
    assert errors == pytest.approx(BEST_RMSE[case], abs=1e-4)


def test_batna_s_m4_has_the_published_parameters_and_its_jump_is_marked():
    curve = fit_curve(published("batna_1max_gumbel"), "M4")
    assert curve.parameters == pytest.approx(
        {"a": 14.52, "b": 0.188, "d": 1.33, "g": 7.156, "k": 2.125}, rel=0.003
    )
    assert curve.intensity_at(30.001, 10) / curve.intensity_at(30, 10) == pytest.approx(1.14, abs=0.005)
    assert curve.defects == ("intensity rises with duration at 30 min",)


def test_the_continuous_form_fits_batna_as_well_without_the_jump():
    table = published("batna_1max_gumbel")
    curve = fit_curve(table, "talbot_montana")
    assert curve.on_grid(table) == pytest.approx(fit_curve(table, "M4").on_grid(table), rel=1e-4)
    assert curve.defects == ()


def test_batna_s_m0_has_the_published_coefficients():
    parameters = fit_curve(published("batna_1max_gumbel", daily_mm=BATNA_DAILY), "M0").parameters
    assert (parameters["a"], parameters["b"]) == pytest.approx((0.492, 0.284), abs=0.005)


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("model", EXACT)
def test_known_parameters_are_recovered_from_a_table_with_a_gap(model, relative):
    cells, truth = EXACT[model][0].copy(), EXACT[model][1]
    cells[1, 4] = np.nan
    found = fit_curve(IntensityTable(cells.T, DURATIONS, PERIODS), model, relative=relative).parameters
    assert {name: found[name] for name in truth} == pytest.approx(truth, rel=1e-4)


def test_the_duration_gev_recovers_its_parameters_from_annual_maxima():
    growth = stats.genextreme.rvs(-0.15, 20, 6, size=(1500, HOURS.size), random_state=0)
    table = at_site_table(growth * HOURS / (HOURS + 0.1) ** 0.7, DURATIONS)
    assert fit_curve(table, "duration_gev").parameters == pytest.approx(EXACT["duration_gev"][1], rel=0.1)


@pytest.mark.parametrize("model", MODELS)
def test_a_change_of_unit_changes_only_the_unit(model):
    cells = np.array(INTENSITIES["beni_ourtilane"])
    tables = [
        IntensityTable(cells.T * k, DURATIONS, PERIODS, daily_mm=BATNA_DAILY * k) for k in (1, 1 / 25.4)
    ]
    millimetres, inches = (fit_curve(table, model).on_grid(table) for table in tables)
    assert inches * 25.4 == pytest.approx(millimetres, rel=1e-4)


def test_mostaganem_s_pole_is_marked_once_the_curve_is_offered_across_it():
    curve = fit_curve(published("mostaganem", step_min=1), "M3")
    assert -5 < curve.parameters["c"] * 60 < -1
    assert not any("not finite" in defect for defect in curve.defects)
    longer = curve.offered_for(1, 1440)
    assert "not finite" in longer.defects[0]
    assert "extrapolated" in longer.notes[0]
    with pytest.raises(ValueError, match="no finite, positive intensity"):
        longer.intensity_at(1, 10)


def test_a_falling_depth_is_marked():
    assert fit_curve(published("batna_1max_gumbel"), "M3").defects[0].startswith("depth falls")


def test_only_the_regional_curve_goes_finer_than_its_record_and_says_so():
    fitted = fit_curve(published("batna_1max_gumbel"), "M2")
    for too_fine in (lambda: fitted.depth_at(5, 10), lambda: fitted.offered_for(5, 60)):
        with pytest.raises(ValueError, match="5 min is finer"):
            too_fine()
    regional = regional_curve([54.4, 79.7], [10, 100], a=0.492, b=0.284)
    assert regional.depth_at(30, 100) == pytest.approx(79.7 * 0.492 * 0.5**0.284)
    assert "finer than the record" in regional.notes_at(30)[0]
    assert regional.notes_at(1440) == ()
    with pytest.raises(ValueError, match="only for return periods of 10, 100"):
        regional.depth_at(30, 50)
