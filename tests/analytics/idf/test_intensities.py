from itertools import combinations

import numpy as np
import pytest

from oued.analytics.idf import (
    IntensityTable,
    at_site_table,
    design_table,
    fit_curve,
    step_factor,
)
from support.published_idf import DURATIONS, INTENSITIES, PERIODS, published


def test_beni_ourtilane_s_falling_depths_are_noticed():
    assert published("beni_ourtilane").defects == (
        "depth falls from 60 to 120 min at 50 years",
        "depth falls from 60 to 120 min at 100 years",
    )
    assert published("batna_1max_gumbel").defects == ()


def test_bir_mourad_reis_s_copied_columns_are_noticed_and_no_others():
    copies = {
        (a, b): published(a).durations_copied_from(published(b)) for a, b in combinations(INTENSITIES, 2)
    }
    found = {pair[1]: durations for pair, durations in copies.items() if durations}
    assert found == {"bir_mourad_reis": (15, 30, 60, 120, 180)}


def test_rows_come_in_any_order_and_may_leave_gaps():
    table = IntensityTable.from_rows([10, 2, 2], [60, 60, 15], [20, 12, 30])
    np.testing.assert_array_equal(table.intensity_mm_h, [[30, np.nan], [12, 20]])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (([2, 2], [60, 60], [5, 6]), "one station at a time"),
        (([2, 2], [30, 60], [5, -1]), "2 years and 60 min is -1"),
        (([1, 2], [60, 60], [5, 6]), "above 1"),
        (([2, 2], [0, 60], [5, 6]), "positive numbers of minutes"),
    ],
)
def test_faulty_rows_are_refused(rows, message):
    with pytest.raises(ValueError, match=message):
        IntensityTable.from_rows(*rows)


def test_gumbel_moments_give_batna_s_published_table():
    # Kasmi (2012) gives the mean and deviation of each duration's 24 maxima, not the maxima.
    means, sds = (
        [9.2, 14.3, 18.3, 22.2, 24.5, 29.4, 35.5, 43.4],
        [3.8, 7.2, 9.4, 10.7, 10.3, 10.3, 11.7, 15.7],
    )
    scores = np.geomspace(1, 20, 24)[:, None]
    maxima = means + (scores - scores.mean()) / scores.std(ddof=1) * sds
    table = at_site_table(maxima, DURATIONS, return_periods=PERIODS, law="gumbel", method="moments")
    assert table.intensity_mm_h == pytest.approx(published("batna_1max_gumbel").intensity_mm_h, rel=0.03)


def test_maxima_finer_than_their_record_are_refused():
    with pytest.raises(ValueError, match="30 min is finer"):
        at_site_table(np.ones((12, 2)), [30, 60], step_min=60)


def test_step_factors_are_hershfield_s_and_weiss_s():
    assert step_factor([60, 120, 1440], 60) == pytest.approx([1.13, 1.046, 1.001], abs=5e-4)
    assert step_factor([60, 120, 180], 60, step_correction="weiss") == pytest.approx(
        [1.143, 1.067, 1.043], abs=5e-4
    )


def test_a_step_correction_spares_the_daily_gauge_and_follows_the_curve(goerlitz):
    plain, corrected = (
        at_site_table(*goerlitz, step_min=5, step_correction=name, daily_maxima_mm=goerlitz[0][:, 8])
        for name in (None, "hershfield")
    )
    assert corrected.depth_mm[0] == pytest.approx(plain.depth_mm[0] * 1.13)
    assert corrected.daily_mm == pytest.approx(plain.daily_mm)
    assert "hershfield" in fit_curve(corrected, "M2").notes_at(60)[0]


@pytest.mark.parametrize("years", [12, 25])
def test_the_table_for_models_has_the_design_table_s_own_fits(goerlitz, years):
    maxima, durations = goerlitz[0][:years], goerlitz[1]
    own = design_table(maxima, durations, draws=100, estimator="at_site").at_site_mm
    assert at_site_table(maxima, durations).depth_mm == pytest.approx(own)
