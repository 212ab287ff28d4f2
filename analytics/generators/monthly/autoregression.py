"""AR(p) on the months' normal variables, with constant or periodic coefficients (Salas et al. 1980)."""

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.interface import Option
from oued.analytics.generators.monthly.correlations import lagged, pearson
from oued.analytics.generators.monthly.model import Translated, enough_months, strangers
from oued.analytics.generators.monthly.process import Process
from oued.analytics.generators.monthly.sequence import Drawn, Observed, Year, build
from oued.analytics.generators.monthly.uncertainty import monthly_generator
from oued.analytics.generators.record import Record

_HIGHEST_ORDER = 6
_YEARS_PER_PERIODIC_LAG = 4
ORDER = Option("order", ("auto", *range(_HIGHEST_ORDER + 1)), "the number of lags; auto takes the least AIC")


def fit_autoregression(record: Record, order: int | str, periodic: bool) -> Translated:
    is_demanding = periodic and isinstance(order, int) and order > 1
    months = enough_months(record, _YEARS_PER_PERIODIC_LAG * int(order) if is_demanding else 5)
    observed = Observed.of(months)
    lags = _order_by_aic(observed, periodic) if order == "auto" else int(order)
    process, coefficients = _process(observed, lags, periodic)
    summary = f"AR({lags}) with {'periodic' if periodic else 'constant'} coefficients."
    summary = summary if lags else "Months are independent of one another."
    return Translated(process, observed.laws, summary + strangers(record), coefficients)


def _process(observed: Observed, lags: int, periodic: bool) -> tuple[Process, dict[str, Floats]]:
    months = observed.by_month()
    both_years = [month.year_before() for month in months] + months
    sites = np.arange(months[0].values.shape[1])
    # 12 × (lags + 1) × sites × sites, from lag zero.
    wanted = np.array(
        [
            [month.within(), *(month.against(both_years[12 + rank - lag]) for lag in range(1, lags + 1))]
            for rank, month in enumerate(months)
        ]
    )
    if not periodic:
        wanted[:] = wanted.sum(axis=0) / np.maximum(np.count_nonzero(wanted, axis=0), 1)

    def plan(year: Year) -> tuple[list[Drawn], list[Drawn]]:
        drawn = [year.remembered(rank * len(sites), sites) for rank in range(lags)]
        for within, *crosses in wanted:
            drawn.append(year.draw(within, sites, list(zip(reversed(drawn), crosses, strict=False))))
        return drawn[lags:], drawn[12:]

    process, year = build(plan, lags * len(sites), 12 * len(sites))
    # At several sites the coefficients are matrices, which have no place in a table by site.
    slopes = np.array(year.slopes)
    return process, {f"phi_{lag + 1}": slopes[:, :, lag] for lag in range(lags) if len(sites) == 1}


def _order_by_aic(observed: Observed, periodic: bool) -> int:
    """From least squares on each site's normal scores, over the months that have every lag."""
    scores = observed.scores().reshape(12 * len(observed.values), -1)
    years = np.isfinite(observed.values).sum(axis=0).min()
    highest = min(_HIGHEST_ORDER, years // _YEARS_PER_PERIODIC_LAG)
    aic = np.zeros(highest + 1)
    for series in scores.T:
        table = np.column_stack([series, *(lagged(series, lag) for lag in range(1, highest + 1))])
        for part in [table[month::12] for month in range(12)] if periodic else [table]:
            rows = part[np.isfinite(part).all(axis=1)]
            if len(rows) < highest + 4:
                continue
            correlation = pearson(rows, rows)[0] + 1e-9 * np.eye(highest + 1)
            for lags in range(highest + 1):
                unexplained = 1 / np.linalg.inv(correlation[: lags + 1, : lags + 1])[0, 0]
                penalty = 2 * (lags + 1) * len(rows) / (len(rows) - lags - 2)
                aic[lags] += len(rows) * np.log(max(unexplained, 1e-9)) + penalty
    return int(aic.argmin())


GENERATOR = monthly_generator(
    "ar",
    "autoregression of order p, with a law for each month",
    fit_autoregression,
    ORDER,
    Option("periodic", (False, True), "give each month its own coefficients"),
)
