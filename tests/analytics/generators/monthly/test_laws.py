import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from oued.analytics.generators.monthly.correlations import after_laws, before_laws, pearson, repaired
from oued.analytics.generators.monthly.laws import NODES, Laws
from oued.analytics.generators.monthly.transforms import normalised

EVEN = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)[:, None]
AMOUNTS = st.sampled_from([0.0, 1.0, 2.5]) | st.integers(1, 10**6).map(lambda count: count / 100)


def both_kinds(sample):
    return Laws.smoothed(sample[:, None]), Laws.matching(normalised(sample[None]).shapes, sample[None])


@given(st.lists(AMOUNTS, min_size=5, max_size=60).map(np.array), st.sampled_from([0, 2]))
def test_a_law_rises_and_has_its_samples_mean_sd_and_zeros(sample, offset):
    sample = sample - offset
    for laws in both_kinds(sample):
        assert (np.diff(laws.quantiles) >= -1e-9 * np.abs(laws.quantiles).max()).all()
        assert laws.mean == pytest.approx(sample.mean(), rel=1e-6, abs=1e-9)
        assert laws.sd == pytest.approx(sample.std(ddof=1), rel=0.01, abs=1e-9)
        if sample.min() >= 0:
            assert laws.quantiles.min() >= 0
            assert (laws.from_normal(EVEN[::20]) == 0).mean() == pytest.approx(
                (sample == 0).mean(), abs=0.005
            )


@given(st.lists(st.lists(AMOUNTS, min_size=5, max_size=12), min_size=2, max_size=4), st.sampled_from([0, 2]))
def test_a_month_is_normalised_alike_alone_and_among_others_with_gaps(samples, offset):
    rows = np.array([[np.nan] * (13 - len(sample)) + sample for sample in samples]) - offset
    together = normalised(rows)
    for rank, sample in enumerate(samples):
        alone = normalised(rows[[rank], -len(sample) :])
        assert together.names[rank] == alone.names[0]
        assert together.scores[rank, -len(sample) :] == pytest.approx(alone.scores[0], abs=1e-6)
        assert together.shapes[rank] == pytest.approx(alone.shapes[0], rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("law", [stats.gamma(2), stats.lognorm(0.7), stats.norm(10, 1)])
def test_the_tails_go_beyond_the_record_about_as_often_as_the_truth_does(law):
    samples = law.rvs((40, 300), random_state=1)
    values = Laws.smoothed(samples).from_normal(np.broadcast_to(EVEN[::50], (4000, 300)))
    assert 41 * (values > samples.max(axis=0)).mean() == pytest.approx(1, abs=0.5)
    assert 41 * (values < samples.min(axis=0)).mean() == pytest.approx(1, abs=0.5)
    assert np.quantile(values, 0.995, axis=0).mean() == pytest.approx(law.ppf(0.995), rel=0.1)


def test_correlations_under_log_normal_laws_follow_the_closed_form():
    first, second = (Laws(np.exp(spread * NODES)[None]).terms for spread in (0.5, 1.0))
    for normal in (-0.5, 0.3, 0.95):
        wanted = np.full((1, 1), np.expm1(0.5 * normal) / np.sqrt(np.expm1(0.25) * np.expm1(1)))
        assert after_laws(np.full((1, 1), normal), first, second) == pytest.approx(wanted, abs=1e-4)
        assert before_laws(wanted, first, second) == pytest.approx(normal, abs=1e-4)


def test_correlations_use_the_rows_that_each_pair_shares():
    columns = np.random.default_rng(0).normal(size=(30, 3)).cumsum(axis=1)
    columns[:9, 0], columns[25:, 1], columns[:, 2] = np.nan, np.nan, 0.1
    correlation, counts = pearson(columns, columns)
    assert correlation[0, 1] == pytest.approx(np.corrcoef(columns[9:25, :2].T)[0, 1])
    assert counts[0, 1] == 16
    assert not correlation[2].any()


def test_the_repair_gives_highams_published_example():
    # Higham (2002), IMA Journal of Numerical Analysis 22, section 4.
    nearest = repaired(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert nearest[0] == pytest.approx([1, 0.7607, 0.1573], abs=1e-4)
