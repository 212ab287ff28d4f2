"""M0, the model of the Algerian water agency (ANRH): short rain as a share of the daily gauge's maximum."""

from collections.abc import Mapping, Sequence

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.idf.intensities import IntensityTable
from oued.analytics.idf.models.base import Estimate, by_period

_AGENCY_PERIODS = (5, 10, 20, 100)


def daily_parameters(a: float, b: float, years: Floats, daily_mm: Floats) -> dict[str, float]:
    daily = {f"daily_{period:g}": float(depth) for period, depth in zip(years, daily_mm, strict=True)}
    return {"a": float(a), "b": float(b), **daily}


class FromDaily:
    """depth = Pjmax(T) a t^b, with Pjmax the fixed-clock daily maximum in mm (Kasmi 2012, IV.4.1).

    ln(depth/Pjmax) is regressed on ln t for T = 5, 10, 20 and 100 years, or for every return period
    when the table lacks one of those, and a and b are averaged. The errors are relative in any case.
    """

    name = "M0"
    equation = "daily_T a t^(b - 1)"

    def fit(self, tables: Sequence[IntensityTable], *, relative: bool) -> list[Estimate]:
        return [self._regress(table) for table in tables]

    def intensity(self, parameters: Mapping[str, float], hours: Floats, years: Floats) -> Floats:
        daily = by_period(parameters, "daily", years, self.name)
        return daily * parameters["a"] * hours ** (parameters["b"] - 1)

    def _regress(self, table: IntensityTable) -> Estimate:
        if table.daily_mm is None:
            raise ValueError(
                "M0 needs the maxima of a fixed-clock daily gauge, which the sliding 24 h maxima "
                "overstate: give them, or choose another model"
            )
        years, log_hours = table.return_periods, np.log(table.durations_min / 60)
        shares = np.log(table.depth_mm.T / table.daily_mm[:, None])
        if np.isin(_AGENCY_PERIODS, years).all():
            shares = shares[np.isin(years, _AGENCY_PERIODS)]
        known = np.isfinite(shares)
        if (known.sum(axis=1) < 2).any():
            raise ValueError("M0 needs two durations for each return period: fill the table's gaps")
        b, log_a = np.array(
            [np.polyfit(log_hours[k], row[k], 1) for row, k in zip(shares, known, strict=True)]
        ).T
        return Estimate(daily_parameters(np.exp(log_a).mean(), b.mean(), years, table.daily_mm))


M0 = FromDaily()
