"""The views of fitted distributions, floods and regions."""

from dataclasses import replace
from typing import Any

import polars as pl

from oued.analytics.frequency.batch import FittedBatch
from oued.analytics.frequency.bayesian.contributions import Contributions
from oued.analytics.frequency.bayesian.fits import NetworkFit
from oued.analytics.frequency.choices import RETURN_PERIODS
from oued.analytics.frequency.fitted_law import FittedLaw, usual_periods
from oued.analytics.frequency.floods.bulletin17c_method import Bulletin17C
from oued.analytics.frequency.floods.gradex_method import Gradex
from oued.analytics.frequency.floods.quantiles import FloodQuantiles
from oued.analytics.frequency.floods.renewal_method import Renewal
from oued.analytics.frequency.floods.trend import TrendFit
from oued.analytics.frequency.regional.analysis import RegionalAnalysis, Ungauged
from oued.analytics.frequency.regional.layers import LeftOut
from oued.analytics.frequency.regional.measures import Discordancy, Measures
from oued.analytics.frequency.regional.point_rain import Montana, PointRain
from oued.analytics.frequency.regional.rain_map import RainMap
from oued.analytics.frequency.results import Analysis
from oued.analytics.frequency.seuils import SeuilDiagnostics
from oued.reports.language.words import Words, capital
from oued.reports.views.view import PERIOD, Chart, View, by_period, counted, rows_of, table, taken, view

_BOUNDED = "value lower upper"
_LEVEL = 0.9


@view.register
def _fitted_law(fit: FittedLaw) -> View:
    def probability_plot() -> Any:
        from oued.reports.figures.frequency import lone_fit

        figure = lone_fit(fit, Words(), _LEVEL)
        if fit._label:
            figure.axes[0].set_ylabel(fit._label)
        return figure

    title = ": ".join(filter(None, [fit._label, capital(Words().fit(fit.law, fit.method))]))
    frame = pl.DataFrame(fit.table(usual_periods([fit._fitted.block]), level=_LEVEL))
    return View(title, frame, probability_plot, facts={"level": _LEVEL})


@view.register
def _analysis(found: Analysis) -> View:
    parts = [
        table({PERIOD: found.return_periods}, **taken(fit, f"law method {_BOUNDED} is_selected"))
        for fit in sorted(found.fits, key=lambda fit: not fit.is_selected)
    ]
    frame = pl.concat(parts).select("law", "method", pl.exclude("law", "method")) if parts else pl.DataFrame()
    failures = [f"{each.law} by {each.method}: {each.reason}" for each in found.failures]
    if not parts:
        return View("Distributions compared", frame, by_period("Value", found.level), notes=failures)
    named = frame.with_columns(fit=pl.format("{}, {}", "law", "method"))
    chart = by_period("Value", found.level, by="fit", frame=named)
    return View("Distributions compared", frame, chart, notes=failures)


@view.register
def _batch(batch: FittedBatch) -> View:
    periods = usual_periods([fitted.block for fitted in batch._blocks])
    frame = table({"row": batch.rows, PERIOD: periods}, value=batch.design_values(periods))
    return View("Design values by sample", frame, by_period("Value", None, by="row"))


@view.register
def _network(network: NetworkFit) -> View:
    parts = [
        pl.DataFrame(fit.table(RETURN_PERIODS)).select(pl.lit(name).alias("station_id"), pl.all())
        for name, fit in network.fits.items()
    ]
    frame = pl.concat(parts) if parts else pl.DataFrame()
    chart = by_period("Value", _LEVEL, by="station_id")
    return View("Design values by station", frame, chart, facts={"level": _LEVEL})


@view.register
def _contributions(found: Contributions) -> View:
    shares = taken(found, "record prior durations neighbours")
    frame = table({"source": [*shares]}, share=[*shares.values()])
    chart = Chart("source", {"share": "share"}, "Share of the precision", kind="bars", frame=frame)
    return View("What the 100-year value rests on", rows_of([found]), chart)


@view.register
def _thresholds(found: SeuilDiagnostics) -> View:
    frame, band = rows_of(found.rows), ("mean_excess_lower", "mean_excess_upper")
    chart = Chart("seuil", {"mean_excess": "mean excess"}, "Mean excess", x_label="Threshold", band=band)
    return View("Choice of a threshold", frame, chart, frame.select(pl.exclude("^.*_(lower|upper)$")))


@view.register
def _flood_quantiles(found: FloodQuantiles) -> View:
    frame = table({PERIOD: found.return_periods}, **taken(found, _BOUNDED))
    return View("Design floods", frame, by_period("Flow", found.level), facts={"level": found.level})


@view.register
def _floods(found: Bulletin17C | Gradex | Renewal) -> View:
    names = {Bulletin17C: "Bulletin 17C", Gradex: "the gradex method", Renewal: "the renewal method"}
    chart = by_period("Flow (m³/s)" if isinstance(found, Gradex) else "Flow", found.quantiles.level)
    return replace(view(found.quantiles), title=f"Design floods by {names[type(found)]}", chart=chart)


@view.register
def _trend(fit: TrendFit) -> View:
    moving = view(fit.quantiles)
    frame = moving.frame.with_columns(stationary_value=fit.stationary_quantiles.value)
    chart = by_period("Value", fit.quantiles.level, {"stationary_value": "without a trend"})
    return replace(moving, title=f"Design values with a trend, at {fit.at:g}", frame=frame, chart=chart)


@view.register
def _region(region: RegionalAnalysis) -> View:
    axes: dict[str, Any] = {"station_id": region.sites.names, PERIOD: region.return_periods}
    frame = table(axes, **taken(region.design_values, _BOUNDED), at_site=region.at_site)
    growth = table({PERIOD: region.return_periods}, **taken(region.growth, _BOUNDED))
    chart = replace(by_period("Design value over the mean", region.level), frame=growth)
    facts = {"verdict": region.measures.verdict, "H1": region.measures.heterogeneity[0]}
    return View("Regional frequency analysis", frame, chart, facts=facts)


@view.register
def _ungauged(found: Ungauged) -> View:
    axes = {"catchment": counted(found.index_value.value), PERIOD: found.return_periods}
    frame = table(axes, **taken(found.design_values, _BOUNDED))
    return View("Catchments without a gauge", frame, by_period("Value", found.level, by="catchment"))


@view.register
def _discordancy(found: Discordancy) -> View:
    frame = table(
        {"site": counted(found.values)}, discordancy=found.values, is_discordant=found.is_discordant
    )
    series = {"discordancy": "discordancy"}
    return View("Discordancy of the sites", frame, Chart("site", series, "Discordancy", kind="bars"))


@view.register
def _measures(found: Measures) -> View:
    frame = table(
        {"law": [*found.z]}, z=[*found.z.values()], l_kurtosis=[found.law_kurtosis[law] for law in found.z]
    )
    facts = {f"H{rank}": value for rank, value in enumerate(found.heterogeneity.tolist(), start=1)}
    chart = Chart("law", {"z": "Z"}, "Z: a distribution fits within ±1.64", kind="bars")
    return View("Tests of a region", frame, chart, facts={"verdict": found.verdict} | facts)


@view.register
def _left_out(found: LeftOut) -> View:
    longest = found.return_periods.max()
    frame = table(
        {"station_id": found.names, PERIOD: found.return_periods},
        **taken(found, "at_site_mm estimate_mm inverse_distance_mm is_within"),
    )
    series = {"estimate_mm": "from the others", "at_site_mm": "its own"}
    chart = Chart(
        "station_id",
        series,
        f"{longest:g}-year depth (mm)",
        kind="bars",
        frame=frame.filter(pl.col(PERIOD) == longest),
    )
    return View("Each gauge left out in turn", frame, chart)


@view.register
def _rain_map(found: RainMap) -> View:
    errors = {
        name: [getattr(each, name) for each in found.left_out.values()]
        for name in ("rmse", "inverse_distance_rmse")
    }
    frame = table({"duration_min": [*found.left_out], PERIOD: found.return_periods}, **errors)
    chart = Chart("duration_min", {"rmse": ""}, "Relative RMS error", by=PERIOD)
    return View("Rain map: errors at gauges left out", frame, chart)


@view.register
def _point_rain(rain: PointRain) -> View:
    axes = {"point": counted(rain.latitude), "duration_min": rain.durations_min, PERIOD: rain.return_periods}
    places = {
        name: each[:, None, None] for name, each in taken(rain, "latitude longitude elevation_m").items()
    }
    frame = table(axes, **places, **taken(rain, "depth_mm lower_mm upper_mm expected_mm"))
    shown = frame.drop_nulls("depth_mm")
    point = shown["point"][0] if shown.height else 1
    chart = Chart(
        "duration_min",
        {"depth_mm": ""},
        f"Depth at point {point} (mm)",
        band=("lower_mm", "upper_mm"),
        level=rain.level,
        by=PERIOD,
        frame=shown.filter(point=point),
    )
    return View("Design rain between the gauges", frame, chart)


@view.register
def _montana(found: Montana) -> View:
    axes = {"point": counted(found.a), PERIOD: found.return_periods}
    chart = Chart(PERIOD, {"a": ""}, "a: intensity over one hour (mm/h)", by="point")
    return View("Montana's formula", table(axes, **taken(found, "a b worst_error")), chart)
