"""The views of principal components, clusters and regressions."""

import numpy as np
import polars as pl

from oued.analytics.multivariate.clustering import Clusters
from oued.analytics.multivariate.network import NetworkPca
from oued.analytics.multivariate.pca import Pca
from oued.analytics.multivariate.regression import Prediction, Regression
from oued.analytics.multivariate.residuals import Diagnostics
from oued.analytics.multivariate.varimax import Varimax
from oued.reports.views.view import Chart, View, counted, table, taken, view


@view.register
def _pca(found: Pca) -> View:
    shares = {"variance_share": found.variance_shares, "cumulative_share": found.variance_shares.cumsum()}
    frame = table({"component": counted(found.eigenvalues)}, eigenvalue=found.eigenvalues, **shares)
    series = {"variance_share": "each", "cumulative_share": "cumulative"}
    return View(
        "Principal components", frame, Chart("component", series, "Share of variance", x_label="Component")
    )


def _factors(values: np.ndarray) -> dict[str, np.ndarray]:
    return {f"factor_{rank}": column for rank, column in enumerate(values.T, start=1)}


@view.register
def _network(found: NetworkPca) -> View:
    by_columns = found.stations == "columns"
    places = found.rotated_loadings if by_columns else found.rotated_scores
    names = found.pca.columns if by_columns else counted(places)
    regions = {"region": found.regions.labels, "silhouette": found.regions.silhouettes}
    frame = table({"station_id": names}, **regions, **_factors(places))
    y = "factor_2" if found.components > 1 else "silhouette"
    chart = Chart(
        "factor_1",
        {y: ""},
        y.replace("_", " ").capitalize(),
        x_label="Factor 1",
        kind="points",
        by="region",
        frame=frame.sort("region"),
    )
    return View("Regions of a network", frame, chart)


@view.register
def _varimax(found: Varimax) -> View:
    factors = _factors(found.loadings)
    frame = table({"column": counted(found.loadings)}, **factors)
    series = {name: name.replace("_", " ") for name in [*factors][:4]}
    return View("Loadings after varimax", frame, Chart("column", series, "Loading", kind="bars"))


@view.register
def _clusters(found: Clusters) -> View:
    frame = table({"point": counted(found.labels)}, cluster=found.labels, silhouette=found.silhouettes)
    chart = Chart(
        "point",
        {"silhouette": ""},
        "Silhouette",
        x_label="Point",
        kind="points",
        by="cluster",
        frame=frame.sort("cluster"),
    )
    return View("Clusters", frame, chart)


@view.register
def _regression(fit: Regression) -> View:
    frame = table(
        {"term": fit.terms},
        coefficient=fit.coefficients,
        standard_error=fit.standard_errors,
        **taken(fit, "lower upper"),
        term_p_value=fit.p_values,
        variance_inflation=fit.variance_inflation,
    )
    points = pl.DataFrame({"fitted": fit._fitted, "observed_points": fit._fitted + fit.diagnostics.residuals})
    series = {"line": "perfect fit", "observed_points": f"{fit.points} values, R² {fit.r2:.2f}"}
    shown = points.fill_nan(None).drop_nulls().sort("fitted").with_columns(line="fitted")
    return View("Regression", frame, Chart("fitted", series, "Observed", x_label="Fitted", frame=shown))


@view.register
def _diagnostics(found: Diagnostics) -> View:
    frame = table(
        {"row": counted(found.residuals)},
        residual=found.residuals,
        studentised_residual=found.studentised_residuals,
        **taken(found, "leverage cooks_distance"),
    )
    chart = Chart(
        "leverage", {"studentised_residual": "row"}, "Studentised residual", x_label="Leverage", kind="points"
    )
    return View("Residuals of a regression", frame, chart)


@view.register
def _prediction(found: Prediction) -> View:
    columns = taken(found, "value lower upper mean_lower mean_upper is_extrapolated")
    chart = Chart(
        "row", {"value": "prediction"}, "Response", x_label="Row", kind="points", band=("lower", "upper")
    )
    return View("Predictions", table({"row": counted(found.value)}, **columns), chart)
