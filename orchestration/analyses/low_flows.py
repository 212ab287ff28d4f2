"""Return periods of each river's annual minima: over some days, and of the lowest month."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from oued.analytics.frequency import LAWS, METHODS
from oued.analytics.hydrology.low_flow_laws import LowFlowFrequency, in_order, low_flow_frequencies
from oued.analytics.hydrology.low_flows import sample_notes
from oued.orchestration.analyses.analysis import SERIES, Data, analysis
from oued.orchestration.analyses.results import Results, lines, too_few_years
from oued.orchestration.analyses.setting_checks import require_known, require_stations
from oued.orchestration.pipeline.task import Inputs, Run
from oued.warehouse.settings.model import Settings
from oued.warehouse.steps import DAY_MIN

# A station whose years are all unusable has a row too, so that it is told why it has no result.
MINIMA = """
    select
        station_id,
        'flow' as variable,
        duration_days,
        coalesce(list(value order by water_year) filter (where is_fitted), []) as flows,
        coalesce(list(last_day order by water_year) filter (where is_fitted), []) as last_days,
        coalesce(list(water_year order by water_year) filter (where is_fitted and not is_usable), [])
            as gappy_years
    from series.annual_minima
    group by station_id, duration_days
"""
LOW_FLOW_METHODS = [name for name, method in METHODS.items() if method.log_prior is None]


@dataclass(frozen=True)
class Minima:
    """A row of MINIMA."""

    station_id: str
    variable: str | None
    duration_days: int | None
    flows: Sequence[float]
    last_days: Sequence[np.datetime64] = ()
    gappy_years: Sequence[int] = ()


def _compute(data: Data, settings: Settings, results: Results) -> None:
    samples = [Minima(*row) for row in data["minima"].rows()]
    fit_minima(long_enough(samples, settings, results), settings, results)


def long_enough(samples: Sequence[Minima], settings: Settings, results: Results) -> list[Minima]:
    """Those that have enough years. The others are skipped."""
    kept = []
    for sample in samples:
        if reason := too_few_years(len(sample.flows) - len(sample.gappy_years), settings):
            days = sample.duration_days
            reason = reason if days else f"lowest month: {reason}"
            results.skip(reason, sample.station_id, sample.variable, days and days * DAY_MIN)
        else:
            kept.append(sample)
    return kept


def fit_minima(samples: Sequence[Minima], settings: Settings, results: Results) -> None:
    """The samples are sorted by station, then by duration."""
    frequency = settings.frequency
    fits = low_flow_frequencies(
        [sample.flows for sample in samples],
        frequency.return_periods,
        law=settings.low_flows.law,
        method=settings.low_flows.method,
        level=frequency.level,
        draws=frequency.draws,
        seed=settings.seed,
    )
    pairs = zip(samples, fits, strict=True)
    for _, group in groupby(pairs, lambda pair: (pair[0].station_id, pair[0].duration_days is None)):
        own_samples, own_fits = zip(*group, strict=True)
        for sample, fit in zip(own_samples, in_order(own_fits), strict=True):
            _add(results, sample, fit)


def _add(results: Results, sample: Minima, fit: LowFlowFrequency) -> None:
    key = {name: getattr(sample, name) for name in ("station_id", "variable", "duration_days")}
    key |= {name: getattr(fit, name) for name in ("law", "method", "level", "zero_probability")}
    key["notes"] = lines([*fit.notes, *sample_notes(sample.last_days, sample.gappy_years)])
    results.add_row(
        "results.low_flow_fits",
        **key,
        parameters=json.dumps(fit.parameters),
        years=fit.years,
        zero_lower=fit.zero_lower,
        zero_upper=fit.zero_upper,
    )
    prefix = f"{sample.duration_days}Q" if sample.duration_days else "QMNA"
    columns = (fit.return_periods, fit.value, fit.lower, fit.upper)
    for period, value, lower, upper in zip(*(column.tolist() for column in columns), strict=True):
        figures = {"value": value, "lower": lower, "upper": upper if upper < np.inf else None}
        results.add_row(
            "results.low_flow_quantiles",
            **key,
            statistic=f"{prefix}{period:g}",
            return_period_years=period,
            **figures,
        )


def _check_settings(inputs: Inputs) -> None:
    settings = inputs.settings.low_flows
    require_known(inputs, ("low_flows", "law"), "law", [settings.law], LAWS)
    require_known(inputs, ("low_flows", "method"), "method for minima", [settings.method], LOW_FLOW_METHODS)


def _check_stations(run: Run) -> None:
    for station_id in run.settings.low_flows.stations:
        require_stations(run, ("low_flows", "stations", station_id), [station_id])


TASK = analysis(
    "low_flows",
    _compute,
    subject="low_flows",
    inputs={"minima": MINIMA},
    per=SERIES,
    writes=("results.low_flow_quantiles", "results.low_flow_fits"),
    needs="complete day or month of flow",
    uses=(
        "low_flows.law",
        "low_flows.method",
        "frequency.return_periods",
        "frequency.level",
        "frequency.draws",
        "seed",
        "series.min_years",
    ),
    check_settings=_check_settings,
    check_stations=_check_stations,
)
