"""Staged disaggregation (Grygier and Stedinger 1990): the sum over all sites by the year, then by the
month, then each month's sum shared among the sites.
"""

import numpy as np

from oued.analytics.generators.interface import UnsuitableError
from oued.analytics.generators.monthly.condensed import split_condensed
from oued.analytics.generators.monthly.disaggregation import (
    ANNUAL_ORDER,
    FEWEST_WHOLE_YEARS,
    Disaggregated,
    Months,
    annual_autoregression,
    centred_on,
    month_weights,
    observe,
    unbiased,
)
from oued.analytics.generators.monthly.sequence import EVERY_SITE, Drawn, Year, build
from oued.analytics.generators.monthly.uncertainty import monthly_generator
from oued.analytics.generators.record import Record


def fit_staged(record: Record, annual_order: int | str) -> Disaggregated:
    if len({site.variable for site in record.sites}) > 1:
        raise UnsuitableError("the sites are added up, so they must all have the same variable")
    months, site_years = observe(record)
    sums = record.months().sum(axis=2)
    if (together := np.isfinite(sums).all(axis=1).sum()) < FEWEST_WHOLE_YEARS:
        raise UnsuitableError(f"all sites share {together} whole years, and {FEWEST_WHOLE_YEARS} are needed")
    if np.nanmin(sums) < 0 and not all(site.allow_negative for site in record.sites):
        raise UnsuitableError("the sum of the sites goes below zero, which some of them cannot")
    basin = centred_on(months.laws.mean.reshape(12, -1).sum(axis=1), sums)
    weights = month_weights(record.calendar, [record.sites[0].is_total])
    annual = centred_on(site_years.laws.mean.sum(keepdims=True), (sums[..., None] * weights).sum(axis=1))
    draw_annual, annual_name = annual_autoregression(annual, annual_order)
    sites, all_sites = np.arange(len(record.sites)), np.array([EVERY_SITE])
    each, targets = months.by_month(), Months.of(basin)

    def plan(year: Year) -> tuple[list[Drawn], list[Drawn]]:
        whole = draw_annual(year, year.remembered(0, all_sites))
        totals = split_condensed(year, targets, whole, year.remembered(1, all_sites))
        drawn = [year.remembered(2, sites)]
        befores = [each[-1].year_before(), *each[:-1]]
        for month, before, total, observed in zip(each, befores, totals, basin.by_month(), strict=True):
            given = [(total, month.against(observed)), (drawn[-1], month.against(before))]
            drawn.append(year.draw(month.within(), sites, given))
        return [*drawn[1:], *totals, whole], [whole, totals[-1], drawn[-1]]

    process, _ = build(plan, 2 + len(sites), 13 + 12 * len(sites))
    summary = f"The sum of the sites follows an {annual_name}, and is split over months, then over sites."
    return unbiased(record, process, [months, basin, annual], summary)


GENERATOR = monthly_generator(
    "staged",
    "the year of all sites together, split over months and then over sites",
    fit_staged,
    ANNUAL_ORDER,
)
