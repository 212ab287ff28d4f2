"""A gauge of a few years on its own past and on a long gauge, with one equation for all months.

Visser (1971, equations 12 to 22), with the variants that O'Donnell proposed in the same report.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.in_phase.equations import Line, Term, root_of
from oued.analytics.generators.in_phase.marginals import log_shift
from oued.analytics.generators.in_phase.short_equation import LONG_LAGS, LONGEST_DELAY, OWN_LAGS, fit_equation
from oued.analytics.generators.in_phase.short_seasons import (
    cycle_of,
    harmonics_worth_fitting,
    spent_on,
    uncensored,
)
from oued.analytics.generators.interface import UnsuitableError
from oued.analytics.generators.monthly.correlations import lagged, pearson
from oued.analytics.generators.monthly.laws import is_constant
from oued.analytics.generators.record import Site
from oued.analytics.generators.saving import saved_as

_FEWEST_MONTHS, _FEWEST_OF_EACH = 30, 2
_SHIFT_SHARES = (0, 0.03, 0.1, 0.3, 1)
_SLACKS = {1: 1.2, 2: 1.4}
_TRIAL_RUNS = 20


@saved_as("in-phase-short-gauge")
@dataclass(frozen=True, eq=False)
class ShortGauge:
    """With y = log(flow + `shift`) − `season`, and x likewise at the long gauge of rank `leader`:

    y = Σ `on_own` × y of 1, 2 months before + Σ `on_long` × x of 0, 1... months before + `noise_sd` × noise.
    """

    leader: int
    shift: float
    season: Floats
    long_shift: float
    long_season: Floats
    long_floor: float
    on_own: Floats
    on_long: Floats
    noise_sd: float
    floor: float

    def draw(self, past: Floats, long_flows: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """runs × years × 12, and the `past` with which to go on: runs × the last months' y and x."""
        x = np.log(np.maximum(long_flows[..., self.leader] + self.long_shift, self.long_floor))
        x = np.hstack([past[:, OWN_LAGS:], (x - self.long_season).reshape(len(past), -1)])
        forcing = self.noise_sd * noise.reshape(len(past), -1)
        for lag, slope in enumerate(self.on_long):
            forcing += slope * x[:, LONG_LAGS - lag : x.shape[1] - lag]
        y = np.hstack([past[:, :OWN_LAGS], forcing]).T.copy()
        for step in range(OWN_LAGS, len(y)):
            y[step] += self.on_own[0] * y[step - 1] + self.on_own[1] * y[step - 2]
        flows = np.exp(y[OWN_LAGS:].T.reshape(noise.shape) + self.season) - self.shift
        return np.maximum(flows, self.floor), np.hstack([y[-OWN_LAGS:].T, x[:, -LONG_LAGS:]])


def fit_short_gauges(
    months: Floats, sites: Sequence[Site], long_months: Floats, long_sites: Sequence[Site], **options: str
) -> tuple[tuple[ShortGauge, ...], Floats, list[Term]]:
    """The gauges, the root of the correlation between their noises, and their equations."""
    gauges, residuals = [], []
    equations: list[Term] = []
    for rank, site in enumerate(sites):
        gauge, line, facts = _fit(months[..., rank], site, long_months, **options)
        gauges.append(gauge)
        residuals.append(line.residuals)
        equations += _terms(gauge, site, long_sites[gauge.leader], facts)
    table = np.column_stack(residuals)
    return tuple(gauges), root_of(pearson(table, table)[0]), equations


def _fit(
    flows: Floats, site: Site, long_months: Floats, **options: str
) -> tuple[ShortGauge, Line, dict[str, float]]:
    """Near-dry months stretch the logarithms downwards, and normal noise would mirror that as floods.

    So the flows are shifted, by as little as keeps the runs plausible.
    """
    leader, delay, link = _leader(flows, site, long_months)
    for share in _SHIFT_SHARES:
        gauge, line, facts = _fit_shifted(flows, site, long_months, leader, delay, share, **options)
        if _is_plausible(gauge, flows, long_months, is_moved=options["short_means"] != "own"):
            break
    return gauge, line, facts | {"record_correlation": link, "delay_months": delay}


def _is_plausible(gauge: ShortGauge, flows: Floats, long_months: Floats, *, is_moved: bool) -> bool:
    """Over the long record, its mean and root mean square grow little more than the long gauge's own."""
    whole = np.where(np.isnan(long_months), np.nanmean(long_months, axis=0), long_months)
    noise = np.random.default_rng(0).standard_normal((_TRIAL_RUNS, len(whole), 12))
    past = np.zeros((_TRIAL_RUNS, OWN_LAGS + LONG_LAGS))
    drawn, _ = gauge.draw(past, np.broadcast_to(whole, (_TRIAL_RUNS, *whole.shape)), noise)
    long_flows = whole[..., gauge.leader]
    is_shared = np.isfinite(flows + long_months[..., gauge.leader])

    def growth(later: Floats, shared: Floats, order: int) -> float:
        return float(np.mean(np.abs(later) ** order) / np.mean(np.abs(shared) ** order)) ** (1 / order)

    return all(
        growth(drawn, flows[is_shared], order)
        <= slack * max(growth(long_flows, long_flows[is_shared], order), 0 if is_moved else 1)
        for order, slack in _SLACKS.items()
    )


def _fit_shifted(
    flows: Floats,
    site: Site,
    long_months: Floats,
    leader: int,
    delay: int,
    share: float,
    *,
    season: str,
    regressors: str,
    short_means: str,
) -> tuple[ShortGauge, Line, dict[str, float]]:
    long_flows = long_months[..., leader]
    shift, long_shift = log_shift(flows) + share * float(np.nanmean(np.abs(flows))), log_shift(long_flows)
    logs, long_logs = np.log(flows + shift), np.log(long_flows + long_shift)
    is_shared = np.isfinite(logs + long_logs)
    # Both cycles are those of the shared months, so that a wet spell is taken off both alike.
    shared = [np.where(is_shared, each, np.nan) for each in (logs, long_logs)]
    harmonics = {"means": 6, "cosine": 1}.get(season) or harmonics_worth_fitting(*shared)
    if not site.allow_negative:
        shared[0] = uncensored(shared[0], shared[1], is_shared & (flows == 0), harmonics)
        logs = np.where(is_shared, shared[0], logs)
    own_cycle, shared_cycle = (cycle_of(each, harmonics) for each in shared)
    y, x = (logs - own_cycle).ravel(), (long_logs - shared_cycle).ravel()
    equation = fit_equation(y, x, spent_on(harmonics), regressors, delay)
    line = equation.line
    noise_sd = line.sd * _widening(float(equation.on_own.sum()), line.count)

    # x counts from its long cycle when generating. What the shared years lacked is then given to y's.
    long_cycle = cycle_of(long_logs, harmonics)
    cycle = {
        "regression": own_cycle + equation.response(long_cycle - shared_cycle),
        "ratio": own_cycle + long_cycle - shared_cycle,
        "own": cycle_of(logs, harmonics),
    }[short_means]
    gauge = ShortGauge(
        leader=leader,
        shift=shift,
        season=cycle,
        long_shift=long_shift,
        long_season=long_cycle,
        # A logarithm has no floor, and the equation was never tried far below the long gauge's record.
        long_floor=float(np.nanmin(long_flows) + long_shift) / 10,
        on_own=equation.on_own,
        on_long=equation.on_long,
        noise_sd=noise_sd,
        floor=-np.inf if site.allow_negative else 0.0,
    )
    return gauge, line, {"shared_months": int(is_shared.sum()), "harmonics": harmonics}


def _leader(flows: Floats, site: Site, long_months: Floats) -> tuple[int, int, float]:
    """The long gauge and the delay at which the departures are best correlated, and that correlation."""
    if is_constant(flows[np.isfinite(flows)]):
        raise UnsuitableError(f"the flow of {site.station_id} never changes")
    logs, found = np.log(flows + log_shift(flows)), []
    for rank, long_flows in enumerate(np.moveaxis(long_months, -1, 0)):
        is_shared = np.isfinite(flows + long_flows)
        is_enough = is_shared.sum() >= _FEWEST_MONTHS and is_shared.sum(axis=0).min() >= _FEWEST_OF_EACH
        if not is_enough or is_constant(long_flows[is_shared]) or is_constant(flows[is_shared]):
            continue
        y, x = (
            (each - cycle_of(np.where(is_shared, each, np.nan), 6)).ravel()
            for each in (logs, np.log(long_flows + log_shift(long_flows)))
        )
        links = pearson(y[:, None], np.column_stack([lagged(x, lag) for lag in range(LONGEST_DELAY + 1)]))[0]
        found.append((rank, int(links.argmax()), float(links.max())))
    if not found:
        raise UnsuitableError(
            f"{site.station_id} shares too little with any long flow record: it needs {_FEWEST_MONTHS} "
            f"months, with each calendar month {_FEWEST_OF_EACH} times"
        )
    return max(found, key=lambda each: each[2])


def _widening(memory: float, count: int) -> float:
    """A persistent sample understates its sd by this factor, beyond what n − 1 mends."""
    lags = np.arange(1, count)
    lost = 2 * ((1 - lags / count) * max(memory, 0) ** lags).sum() / max(count - 1, 1)
    return float(1 / np.sqrt(1 - min(lost, 0.5)))


def _terms(gauge: ShortGauge, site: Site, leader: Site, facts: dict[str, float]) -> Iterator[Term]:
    def term(name: str, value: float, on: Site | None = None, season: int | None = None) -> Term:
        return Term(site, "short_flow", season, name, float(value), on)

    for season in range(12):
        yield term("log_mean", gauge.season[season], season=season)
        yield term("long_log_mean", gauge.long_season[season], leader, season)
    yield from (term(f"own_lag_{lag}", slope) for lag, slope in enumerate(gauge.on_own, 1) if slope)
    yield from (term(f"long_lag_{lag}", slope, leader) for lag, slope in enumerate(gauge.on_long) if slope)
    yield term("noise_sd", gauge.noise_sd)
    yield term("shift", gauge.shift)
    yield term("long_shift", gauge.long_shift, leader)
    yield from (term(name, value, leader) for name, value in facts.items())
