"""Each fit tabulated at many return periods, for the SQL macros: they then need no distribution's formula."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from oued.analytics.arrays import Floats
from oued.analytics.frequency import Samples
from oued.analytics.frequency.fitted import fit_block
from oued.analytics.frequency.results import Analysis
from oued.analytics.frequency.tabulating import curve_periods
from oued.orchestration.analyses.results import Results

CURVES = "results.curves"


def add_curves(results: Results, keys: pl.DataFrame, batch: Samples, analyses: Sequence[Analysis]) -> None:
    """`keys` and `analyses` have an entry for each sample of the batch."""
    periods = curve_periods(analyses[0].return_periods)
    fits = pl.DataFrame(
        [
            (row, fit.law, fit.method, fit.is_selected)
            for row, found in enumerate(analyses)
            for fit in found.fits
        ],
        {"row": pl.Int64, "law": pl.String, "method": pl.String, "is_selected": pl.Boolean},
        orient="row",
    )
    for block in batch.blocks():
        for (law, method), wanted in fits.filter(pl.col("row").is_in(block.rows)).group_by(
            "law", "method", maintain_order=True
        ):
            # An analysis keeps no fit, and making one again is little beside its thousand draws.
            fitted, _ = fit_block(block.take(np.isin(block.rows, wanted["row"])), str(law), str(method))
            # Peaks that come less than once a year give no value for the shortest periods.
            is_read = fitted.block.event_probability(periods) < 1
            curves = curve_columns(periods, np.where(is_read, fitted.quantiles(periods), np.nan))
            results.add(CURVES, keys[wanted["row"]].hstack(wanted.drop("row")).hstack(curves))


def curve_columns(periods: Floats, curves: Floats) -> pl.DataFrame:
    """A row for each of the `curves`."""
    lists = {"return_periods": np.tile(periods, (len(curves), 1)), "quantiles": curves}
    return pl.DataFrame(lists).select(pl.all().arr.to_list())
