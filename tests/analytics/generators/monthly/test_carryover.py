import numpy as np
import pytest
from scipy.signal import lfilter

from oued.analytics.generators import fit
from oued.analytics.generators.monthly.memory import FADING, memory_of
from support import rivers
from support.monthly import ensemble, fitted, lognormal, parma_scores


def years_with_slow_share(share, years, sites=1, seed=0):
    quick, shocks = np.random.default_rng(seed).normal(size=(2, years + 50, sites))
    slow = lfilter([np.sqrt(1 - FADING**2)], [1, -FADING], shocks, axis=0)
    return (np.sqrt(share) * slow + np.sqrt(1 - share) * quick)[50:]


@pytest.mark.parametrize("share", [0.0, 0.5])
def test_a_long_record_gives_its_slow_share_and_the_variance_of_its_mean(share):
    memory = memory_of(years_with_slow_share(share, 3000))
    assert memory.slow_share == pytest.approx(share, abs=0.06)
    assert memory.inflation == pytest.approx(1 + 2 * share * FADING / (1 - FADING), abs=0.5)


def test_a_region_shows_a_memory_that_one_river_cannot_but_copies_of_one_do_not():
    region = years_with_slow_share(0.6, 40, sites=30)
    alone = [memory_of(region[:, [site]]).slow_share for site in range(30)]
    assert np.mean(alone) + 0.1 < memory_of(region).slow_share < 0.6
    assert memory_of(region[:, :1] * np.arange(1, 31)).slow_share == pytest.approx(alone[0])


def test_droughts_outlast_those_of_persistent_where_the_record_has_long_ones():
    months = lognormal(0.6 * years_with_slow_share(0.6, 1500)[:, None] + parma_scores(1500, [0.3]))

    def five_years_on(values):
        totals = values.sum(axis=2)
        return np.corrcoef(totals[:, 5:].ravel(), totals[:, :-5].ravel())[0, 1]

    recorded = five_years_on(months[None])
    assert five_years_on(ensemble(fitted("carryover", months))) == pytest.approx(recorded, abs=0.05)
    assert five_years_on(ensemble(fitted("persistent", months))) < recorded - 0.06


def test_runs_differ_by_the_doubt_about_the_mean_but_a_long_one_keeps_the_mean():
    months = lognormal(parma_scores(20, [0.5]))
    doubting, sure = (fitted("carryover", months, uncertainty=flag) for flag in (True, False))
    variances = [ensemble(model, 100, 600).mean(axis=(1, 2)).var() for model in (doubting, sure)]
    of_the_mean = months.mean(axis=1).var(ddof=1) / 20
    assert 1 < (variances[0] - variances[1]) / of_the_mean < 2.5
    assert ensemble(doubting, 30_000, 1).mean(axis=(0, 1)) == pytest.approx(months.mean(axis=0), rel=0.025)


def test_twin_stations_stay_twins():
    values = ensemble(fitted("carryover", lognormal(parma_scores(30, [0.6])) * [1, 3]), 20, 5)
    assert values[..., 1] == pytest.approx(3 * values[..., 0], rel=1e-3)


@pytest.mark.parametrize("constant", [0.0, 4.0])
def test_a_constant_site_stays_constant(constant):
    months = lognormal(parma_scores(12, [0.6])) * [1, 0] + [0, constant]
    assert ensemble(fitted("carryover", months), 5, 3)[..., 1] == pytest.approx(constant)


def test_storage_and_dry_years_on_rivers_that_it_was_not_chosen_on(reference_data):
    verdicts, hidden_verdicts = [], []
    for days in rivers.river_set(reference_data, "report").values():
        record = days.at("month")
        months = rivers.record_and_runs(fit(record, "carryover"), record, 400)
        found = rivers.storage(months, 0.7), rivers.storage(months, 0.9), rivers.driest_year(months)
        verdicts.append([rivers.verdict(statistic) for statistic in found])
        both = rivers.halves(record)
        for seen, hidden in (both, both[::-1]):
            months = rivers.record_and_runs(fit(seen, "carryover"), hidden, 400)
            hidden_verdicts += [rivers.verdict(rivers.storage(months, draft))[1] for draft in (0.7, 0.9)]
    ratios, sides = np.transpose(verdicts)
    assert np.nanmedian(ratios[:2], axis=1) == pytest.approx(1, abs=0.07)
    assert np.abs(sides).mean(axis=1).max() <= 0.08
    assert np.abs(hidden_verdicts).mean() <= 0.12
