"""The normed PCA of each series' complete water years × twelve months."""

from collections import defaultdict

import numpy as np
import polars as pl

from oued.analytics.multivariate import pca
from oued.analytics.units import water_years
from oued.orchestration.analyses.analysis import SERIES, Data, analysis
from oued.orchestration.analyses.results import Results, too_few_years
from oued.orchestration.analyses.synthetic.months import months_query
from oued.warehouse.settings.model import Settings

Columns = dict[str, np.ndarray]


def _compute(data: Data, settings: Settings, results: Results) -> None:
    """One frame for all the series: a frame for each would cost more than its analysis."""
    series, parts = data["months"], defaultdict(list)
    rows = zip(*series["station_id", "variable", "months", "month_values"], strict=True)
    for row, (station_id, variable, months, values) in enumerate(rows):
        with results.attempt(station_id, variable):
            if months is None:
                raise ValueError(f"{station_id} has no complete month of {variable}")
            for table, columns in _tables(months.to_numpy(), values.to_numpy(), settings).items():
                parts[table].append(columns | {"row": np.full(len(columns["component"]), row)})
    for table, each in parts.items():
        joined = {name: np.concatenate([columns[name] for columns in each]) for name in each[0]}
        results.add(table, series.select(SERIES)[joined.pop("row")].hstack(pl.DataFrame(joined)))


def _tables(months: np.ndarray, values: np.ndarray, settings: Settings) -> dict[str, Columns]:
    start = settings.series.water_year_start
    years, counts = np.unique(water_years(months, start), return_counts=True)
    is_complete = counts == 12
    if reason := too_few_years(int(is_complete.sum()), settings, "complete"):
        raise ValueError(reason)
    found = pca(values[is_complete.repeat(counts)].reshape(-1, 12))
    components = np.arange(1, len(found.eigenvalues) + 1)

    def cells(label: str, labels: np.ndarray, name: str, matrix: np.ndarray) -> Columns:
        keys = {"component": components.repeat(len(labels)), label: np.tile(labels, len(components))}
        return keys | {name: matrix.T.ravel()}

    return {
        "results.pca_components": {
            "component": components,
            "eigenvalue": found.eigenvalues,
            "variance_share": found.variance_shares,
            "years": np.full(len(components), len(found.scores)),
        },
        "results.pca_loadings": cells(
            "month", np.roll(np.arange(1, 13), 1 - start), "loading", found.loadings
        ),
        "results.pca_scores": cells("water_year", years[is_complete], "score", found.scores),
    }


TASK = analysis(
    "pca",
    _compute,
    subject="records",
    inputs={"months": months_query("'rain', 'flow', 'pet'")},
    per=SERIES,
    writes=("results.pca_components", "results.pca_loadings", "results.pca_scores"),
    needs="rain, flow or PET by the month or finer",
    uses=("series.min_years", "series.water_year_start"),
)
