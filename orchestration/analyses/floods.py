"""Bulletin 17C, renewal, gradex and the GEV with a trend, on each flow station."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from oued.analytics.frequency import floods
from oued.analytics.frequency.floods.bulletin17c_method import Bulletin17C
from oued.analytics.frequency.floods.gradex_method import Gradex
from oued.analytics.frequency.floods.renewal_method import Renewal
from oued.analytics.frequency.floods.trend import TrendFit
from oued.orchestration.analyses.analysis import STATION, Data, OwnSettings, analysis
from oued.orchestration.analyses.peak_intervals import PERCEPTIONS, REPORTED, Peak, intervals_of
from oued.orchestration.analyses.results import Results, lines, too_few_years
from oued.orchestration.analyses.setting_checks import require_stations
from oued.warehouse.settings.design import FloodStation
from oued.warehouse.settings.model import Settings
from oued.warehouse.steps import DAY_MIN

_GAUGES = "select station_id from series.annual_maxima where variable in ('flow', 'peak_flow')"
_INPUTS = {
    "maxima": """
        select
            station_id, duration_min, variable,
            coalesce(list(water_year order by water_year) filter (where is_usable), []) as water_years,
            coalesce(list(value order by water_year) filter (where is_usable), []) as maxima
        from series.annual_maxima
        where variable in ('flow', 'peak_flow')
        group by station_id, variable, duration_min
    """,
    "reported": REPORTED,
    "perceptions": f"from ({PERCEPTIONS}) where station_id in ({_GAUGES})",
    "exceedances": """
        select station_id, duration_min, seuils.value, years, list(peaks.value order by peaks.value) as peaks
        from series.seuils as seuils
        inner join series.exceedances as peaks using (station_id, variable, duration_min)
        where variable = 'flow'
        group by station_id, duration_min, seuils.value, years
    """,
    "area": f"select station_id, area_km2 from series.stations where station_id in ({_GAUGES})",
    "daily_flow": """
        select station_id, water_year, value from series.fixed_day_maxima
        where variable = 'flow' and is_usable
    """,
    "daily_rain": f"""
        select gauges.station_id, water_year, value
        from own_settings as gauges
        inner join series.fixed_day_maxima as rain
            on rain.station_id = coalesce(settings ->> 'rain_station', gauges.station_id)
        where variable = 'rain' and is_usable and gauges.station_id in ({_GAUGES})
    """,
    "covariate": f"""
        select gauges.station_id, water_year, value
        from own_settings as gauges
        inner join series.annual as annual
            on annual.station_id = (settings ->> '$.covariate.station')
            and annual.variable = (settings ->> '$.covariate.variable')
        where value is not null and gauges.station_id in ({_GAUGES})
    """,
}

LAWS = {"bulletin17c": "logpearson3", "renewal": "exponential", "gradex": "gumbel", "trend": "gev"}

Fit = Bulletin17C | Renewal | Gradex | TrendFit


@dataclass(frozen=True)
class _Gauge:
    """One flow series, with its usable maxima by water year. `is_finest` of its station's long ones."""

    data: Data
    settings: Settings
    station_id: str
    variable: str
    duration_min: int
    maxima: dict[int, float]
    is_finest: bool

    @property
    def known(self) -> FloodStation:
        known: FloodStation = self.data.own[self.station_id]
        return known

    def rows(self, name: str) -> list[tuple[Any, ...]]:
        """The station's rows of an input."""
        return self.data[name].filter(station_id=self.station_id).drop("station_id").rows()

    @property
    def peaks(self) -> list[Peak]:
        """All that is known of the maxima, usable by other fits or not."""
        series = self.variable, self.duration_min
        reported = [Peak(*row[2:]) for row in self.rows("reported") if row[:2] == series]
        return reported or [Peak(year, value, value) for year, value in self.maxima.items()]


def interval_options(settings: Settings) -> dict[str, Any]:
    return {"return_periods": settings.frequency.return_periods, "level": settings.frequency.level}


def regional_skew(known: FloodStation) -> floods.RegionalSkew | None:
    if known.regional_skew is None:
        return None
    return floods.RegionalSkew(known.regional_skew, known.regional_skew_mse)


def gradex(
    rain_mm: ArrayLike,
    flow: ArrayLike,
    area_km2: float,
    duration_min: int,
    known: FloodStation,
    settings: Settings,
) -> Fit:
    return floods.gradex(
        rain_mm,
        flow,
        area_km2=area_km2,
        duration_min=duration_min,
        pivot_years=known.pivot_years,
        peak_ratio=known.peak_ratio,
        seed=settings.seed,
        **interval_options(settings),
    )


def trend(maxima: ArrayLike, covariate: ArrayLike, known: FloodStation, settings: Settings) -> Fit:
    return floods.gev_trend(
        maxima, covariate, scale_varies=known.scale_varies, seed=settings.seed, **interval_options(settings)
    )


def add_flood(results: Results, series: dict[str, Any], method: str, fit: Fit) -> None:
    key = series | {"law": LAWS[method], "method": method}
    found = fit.quantiles
    parameters = {
        name: value for name, value in vars(fit).items() if not name.endswith(("quantiles", "notes"))
    }
    results.add_row("results.flood_fits", **key, parameters=json.dumps(parameters), notes=lines(fit.notes))
    for at, period in enumerate(found.return_periods):
        row = {name: getattr(found, name)[at] for name in ("value", "lower", "upper")}
        results.add_row("results.floods", **key, return_period_years=period, **row, level=found.level)


def _bulletin17c(gauge: _Gauge) -> Fit:
    known, are_peaks = gauge.known, gauge.variable == "peak_flow"
    if not gauge.is_finest:
        # The settings' flows are peaks, which would pass for giants among longer means.
        known = known.model_copy(update={"historical": (), "perceptions": (), "low_outlier_threshold": None})
    in_files = [floods.Perception(*span) for span in gauge.rows("perceptions")] if are_peaks else []
    found = intervals_of(gauge.peaks, in_files, known, keep_regulated=gauge.settings.floods.keep_regulated)
    if known.historical and known.perceptions and not are_peaks:
        found.notes.append(
            f"the historical floods are taken as means over {gauge.duration_min} min, like the record"
        )
    fit = floods.bulletin17c(
        list(found.gauged.values()),
        list(found.gauged),
        floods=found.floods,
        perceptions=found.perceptions,
        regional_skew=regional_skew(known),
        low_outlier_threshold=known.low_outlier_threshold,
        errors=gauge.settings.floods.bulletin17c_errors,
        **interval_options(gauge.settings),
    )
    return replace(fit, notes=(*fit.notes, *found.notes))


def _renewal(gauge: _Gauge) -> Fit:
    for duration_min, seuil, years, peaks in gauge.rows("exceedances"):
        if duration_min == gauge.duration_min:
            return floods.renewal(peaks, seuil=seuil, years=years, **interval_options(gauge.settings))
    raise ValueError("it needs the floods over a seuil, from a continuous record")


def _gradex(gauge: _Gauge) -> Fit:
    known = gauge.known
    [(area_km2,)] = gauge.rows("area")
    rain, flow = dict(gauge.rows("daily_rain")), dict(gauge.rows("daily_flow"))
    if not (rain and flow and area_km2):
        raise ValueError(
            "it needs daily flow, the catchment's area_km2, and its daily rain "
            "(a rain_station; on one file, --area and --rain)"
        )
    years = sorted(rain.keys() | flow.keys())
    maxima = [[by_year.get(year, np.nan) for year in years] for by_year in (rain, flow)]
    return gradex(maxima[0], maxima[1], area_km2, DAY_MIN, known, gauge.settings)


def _trend(gauge: _Gauge) -> Fit:
    covariate: list[float] = list(gauge.maxima)
    if gauge.known.covariate:
        by_year = dict(gauge.rows("covariate"))
        covariate = [by_year.get(year, np.nan) for year in gauge.maxima]
    return trend(list(gauge.maxima.values()), covariate, gauge.known, gauge.settings)


_METHODS: dict[str, Callable[[_Gauge], Fit]] = {
    "bulletin17c": _bulletin17c,
    "renewal": _renewal,
    "gradex": _gradex,
    "trend": _trend,
}


def _compute(data: Data, settings: Settings, results: Results) -> None:
    fitted, with_gradex = set(), set()
    for station_id, duration_min, variable, years, values in data["maxima"].iter_rows():
        maxima = dict(zip(years, values, strict=True))
        gauge = _Gauge(data, settings, station_id, variable, duration_min, maxima, station_id not in fitted)
        if reason := too_few_years(len(maxima), settings):
            if not settings.floods.keep_regulated and any(peak.mark == "regulated" for peak in gauge.peaks):
                reason += "; regulated or urban peaks count only with floods.keep_regulated"
            results.skip(reason, station_id, variable, duration_min)
            continue
        fitted.add(station_id)
        for method in settings.floods.methods:
            series = {"station_id": station_id, "variable": variable, "duration_min": duration_min}
            if method in ("gradex", "renewal") and variable != "flow":
                continue
            if method == "gradex":
                # It works on daily flow whatever the step, so a station with several records gets it once.
                if station_id in with_gradex:
                    continue
                with_gradex.add(station_id)
                series["duration_min"] = DAY_MIN if gauge.known.peak_ratio == 1 else 0
            with results.attempt(station_id, variable, duration_min, part=method):
                add_flood(results, series, method, _METHODS[method](gauge))


def _known_of(settings: Settings, station_id: str) -> FloodStation:
    return settings.floods.stations.get(station_id, FloodStation())


TASK = analysis(
    "floods",
    _compute,
    subject="floods",
    inputs=_INPUTS,
    per=STATION,
    writes=("results.floods", "results.flood_fits"),
    needs="flow by the day or finer, or no annual peaks that floods.methods can use",
    uses=(
        "floods.methods",
        "floods.bulletin17c_errors",
        "floods.keep_regulated",
        "frequency.return_periods",
        "frequency.level",
        "seed",
        "series.min_years",
    ),
    own=OwnSettings(("floods.stations",), _known_of),
    check_stations=lambda run: require_stations(run, ("floods", "stations"), run.settings.floods.stations),
)
