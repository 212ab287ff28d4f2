"""Each month regressed on those before it (Thomas and Fiering 1962), and on its rain if asked.

The regression is between normal variables, so there is no negative flow to clip. A month is dry when its
variable falls under a threshold, which keeps each month's chance of being dry and lets dry months cluster.
"""

from dataclasses import replace

import numpy as np

from oued.analytics.generators.interface import Option, UnsuitableError
from oued.analytics.generators.monthly.autoregression import fit_autoregression
from oued.analytics.generators.monthly.model import Translated, enough_months, strangers
from oued.analytics.generators.monthly.sequence import EVERY_SITE, Drawn, Observed, Year, build
from oued.analytics.generators.monthly.uncertainty import monthly_generator
from oued.analytics.generators.record import Record


def fit_thomas_fiering(record: Record, lags: int, rain: bool) -> Translated:
    return _on_rain(record, lags) if rain else fit_autoregression(record, lags, periodic=True)


def _on_rain(record: Record, lags: int) -> Translated:
    """Rain follows its own past. The other sites follow theirs, and the month's rain at every gauge."""
    is_rain = np.array([site.variable == "rain" for site in record.sites])
    if is_rain.all() or not is_rain.any():
        raise UnsuitableError("rain as a regressor needs a record with both rain and another variable")
    observed = Observed.of(enough_months(record, 4 * (lags + 1)))
    months = observed.by_month()
    both_years = [month.year_before() for month in months] + months
    sites, gauges, rivers = np.arange(len(is_rain)), np.flatnonzero(is_rain), np.flatnonzero(~is_rain)

    def plan(year: Year) -> tuple[list[Drawn], list[Drawn]]:
        drawn = [year.remembered(rank * len(sites), sites) for rank in range(lags)]
        for rank, month in enumerate(months):
            past = [(drawn[-lag], month.against(both_years[12 + rank - lag])) for lag in range(1, lags + 1)]
            own = [(Drawn(each.rows[gauges], gauges), cross[gauges][:, gauges]) for each, cross in past]
            rain = year.draw(month[gauges].within(), gauges, own)
            given = [
                (replace(rain, sites=np.full(len(gauges), EVERY_SITE)), month[rivers].against(month[gauges]))
            ]
            given += [(Drawn(each.rows[rivers], rivers), cross[rivers][:, rivers]) for each, cross in past]
            flow = year.draw(month[rivers].within(), rivers, given)
            drawn.append(Drawn(np.vstack([rain.rows, flow.rows])[np.argsort([*gauges, *rivers])], sites))
        return drawn[lags:], drawn[12:]

    process, year = build(plan, lags * len(sites), 12 * len(sites))
    on_rain = np.full((12, len(sites)), np.nan)
    on_rain[:, rivers] = np.array(year.slopes[1::2])[..., : len(gauges)].sum(axis=2)
    summary = f"Periodic AR({lags}), with the month's rain as a regressor." + strangers(record)
    return Translated(process, observed.laws, summary, {"rain_slope": on_rain})


GENERATOR = monthly_generator(
    "thomas-fiering",
    "each month regressed on the one or two before, dry months included",
    fit_thomas_fiering,
    Option("lags", (1, 2), "the number of earlier months in the regression"),
    Option("rain", (False, True), "regress the other variables on the same month's rain as well"),
)
