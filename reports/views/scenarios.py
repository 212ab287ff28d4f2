"""The view of typical scenarios."""

import polars as pl

from oued.analytics.scenarios.typical import Scenarios
from oued.reports.views.view import Chart, View, counted, table, view


@view.register
def _scenarios(found: Scenarios) -> View:
    criteria = {name: found.criteria[name][found.chosen] for name in found.used}
    frame = table(
        {"scenario": counted(found.chosen)}, position=found.chosen, weight=found.weights, **criteria
    )
    sums = (found.annual[found.chosen] - found.threshold).cumsum(axis=1)
    curves = table({"scenario": counted(sums), "year": counted(sums.T)}, departure=sums)
    label = "Cumulative departure from the record's mean"
    chart = Chart("year", {"departure": ""}, label, x_label="Year", by="scenario", frame=curves)
    return View("Typical scenarios", frame, chart, frame.select(pl.nth(range(min(frame.width, 8)))))
