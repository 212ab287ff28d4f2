"""Design values from a record, a file or plain values, by the steps of `oued fit` and `oued idf`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from oued._arguments import File, check_options, in_keywords, own_errors, source_file
from oued._reading import is_file, record_in, record_notes
from oued.analytics import frequency
from oued.analytics.frequency.bayesian.fits import BayesianFit, joint_fit
from oued.analytics.frequency.bayesian.records import Knowledge
from oued.analytics.frequency.choices import RETURN_PERIODS
from oued.analytics.frequency.fitted_law import FittedLaw
from oued.analytics.idf import design_table
from oued.analytics.idf.table import DesignTable
from oued.orchestration.analyses.samples import TOTALS, Sample
from oued.orchestration.one_file.fit import holds_record
from oued.orchestration.one_file.fit_record import record_samples
from oued.orchestration.one_file.fit_request import ANY_STATION, Request
from oued.orchestration.one_file.fit_values import listed_samples
from oued.orchestration.one_file.idf import design_table_of, read_rain, run_on_maxima
from oued.orchestration.one_file.options import settings_from, spelt_one
from oued.reports.design.lone_file import rain_cautions
from oued.reports.language.words import Words, capital
from oued.warehouse.database import rows
from oued.warehouse.errors import OuedError, listing, one_of
from oued.warehouse.readers.reading import ReadFile
from oued.warehouse.settings.design import FloodMethod, SampleName
from oued.warehouse.steps import DAY_MIN

Part = TypeVar("Part")


@own_errors()
def fit(
    data: Any,
    law: str | None = None,
    method: str | None = None,
    *,
    variable: str | None = None,
    station: str | None = None,
    duration_min: int | None = None,
    sample: str | None = None,
    seuil: float | None = None,
    years: float | None = None,
    stations: File | None = None,
    knowledge: Knowledge | None = None,
    selection: str = "prudent",
    estimator: str = "bayesian",
    water_year_start: int = 1,
    min_years: int = 10,
    keep_regulated: bool = False,
    **options: Any,
) -> FittedLaw | BayesianFit:
    """Fit a distribution to one series, as `oued fit` does, for design values and their intervals.

    From a record, the sample is taken as in a refresh: it is checked, incomplete years are left out, and the
    results are in mm or m³/s. Plain values, or a file that lists them, are fitted as they stand, in their
    own unit. Annual maxima of rain or flow get the Bayesian GEV, unless a law or a method is named.

    data: what `read` gives, the path of a file, a dated pandas series, or plain values.
    law: a distribution of `oued.analytics.frequency.LAWS`, such as "gev" or "gumbel".
    method: "bayesian", "lmoments", "moments", "likelihood" or "shape_prior".
    variable: "rain", "flow" or "peak_flow": what plain values are, or which to take from a record.
    station: the one to fit, if there are several.
    duration_min: for a record of rain, the duration in minutes. By default, a day.
    sample: "annual_maxima" (the default), "largest", "seuil", "annual_totals" or "dry_years".
    seuil: a threshold, in the unit of the results. The peaks that reach it are fitted.
    years: for plain values that are not one a year, the length of their record in years.
    stations: the path of a list of positions, with which the other stations of `data` help the fit.
    knowledge: for plain values, historical floods, covariates and priors of one's own.
    selection: what chooses among distributions: "prudent", "aic", "aicc" or "bic".
    estimator: "at_site" fits the sample alone, with no prior.
    water_year_start: the month, from 1 to 12, in which a record's years start.
    min_years: the usable years that a record must have.
    keep_regulated: whether to fit the peaks that an agency marks as regulated.
    options: for a file, those of `read`.

    >>> floods = fit("peaks.rdb")
    >>> lower, upper = floods.interval(100)
    >>> lower < floods.design_value(100) < upper
    True
    >>> fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel").law
    'gumbel'
    """
    check_options(fit, options)
    if method in get_args(FloodMethod):
        raise OuedError(f"{method} has a function of its own", "It is in oued.analytics.frequency.floods.")
    law = spelt_one("law", law, frequency.LAWS)
    method = spelt_one("method", method, ["bayesian", *frequency.METHODS])
    sample = (
        spelt_one("sample", sample, get_args(SampleName)) or ("annual_maxima", "seuil")[seuil is not None]
    )
    if seuil is not None and sample != "seuil":
        raise OuedError(f"the sample {sample} has no seuil", "Leave out --sample.")
    durations = [] if duration_min is None else [duration_min]
    choices: dict[str, Any] = {"selection": selection, "estimator": estimator}
    settings = settings_from(
        series={
            "water_year_start": water_year_start,
            "min_years": min_years,
            "rain_durations_min": durations,
        },
        frequency={"samples": [sample], "laws": law and [law], "methods": method and [method]} | choices,
        floods={"keep_regulated": keep_regulated, "stations": {ANY_STATION: {}}},
        stations={ANY_STATION: {}},
    )
    options |= _given(variable=variable, station=None if stations else station)
    file = source_file(data if is_file(data) else "the values", options)
    network = Path(stations) if stations else None
    request = Request(
        file.path, file.source, settings, seuil=seuil, years=years, durations_min=durations, stations=network
    )
    is_list = is_file(data) and not holds_record(request)
    record = None if is_list else record_in(data, options)

    def fit_values(values: ArrayLike, years: float | None, seuil: float | None, **known: Any) -> FittedLaw:
        kind: dict[str, Any] = {
            "tail": "lower" if sample == "dry_years" else "upper",
            "totals": sample in TOTALS,
        }
        return frequency.fit(values, law, method, years=years, seuil=seuil, **choices, **kind, **known)

    if record is None:
        _refuse("a record", duration_min=duration_min)
        if not is_list:
            _refuse("a record or a file", station=station, stations=stations)
            if len(getattr(data, "columns", ())) > 1:
                remedy = "Name those of a record starts_at and value, or give one column of values."
                raise OuedError(f"the frame has the columns {listing(data.columns)}", remedy)
            if sample in ("seuil", "largest") and (years is None or (sample == "seuil" and seuil is None)):
                raise OuedError("several values a year need --years, and those over a threshold --seuil")
            return fit_values(data, years, seuil, variable=variable, knowledge=knowledge)
    _refuse("plain values", knowledge=knowledge)
    samples, notes = (listed_samples(request), []) if record is None else _of_record(request, record, station)
    chosen = _one_series(samples, station, duration_min)
    if chosen.subject:
        if chosen.subject.case is None:
            raise OuedError(f"there is no Bayesian fit: {chosen.subject.notes[0]}", "Name a law.")
        beside = [each.subject for each in samples if each.station_id == chosen.station_id]
        fitted: FittedLaw = joint_fit(
            chosen.subject.case, [each.case for each in beside if each and each.case]
        )
        notes = [*chosen.subject.notes, *notes]
    else:
        _refuse("the Bayesian fit of annual maxima, of a known variable", stations=stations)
        fitted = fit_values(
            chosen.values, chosen.years if sample in ("seuil", "largest") else None, chosen.seuil
        )
    label = _label(chosen) if record else f"Value ({unit})" if (unit := options.get("unit")) else ""
    return replace(fitted, notes=(*fitted.notes, *notes), _label=label)


@own_errors()
def idf(
    data: Any,
    durations_min: Sequence[int] = (),
    *,
    station: str | None = None,
    return_periods: ArrayLike = RETURN_PERIODS,
    level: float = 0.9,
    method: str = "auto",
    step_correction: str | None = None,
    stations: File | None = None,
    estimator: str = "bayesian",
    water_year_start: int = 1,
    min_years: int = 10,
    seed: int = 1,
    **options: Any,
) -> DesignTable:
    """The intensity-duration-frequency table of one gauge, as `oued idf` gives it, in mm and mm/h.

    The design storms, the IDF formulas and the rational method of `oued.analytics.idf` take the result.

    data: rain as `read` gives it, the path of a file, a dated pandas series in mm a step, or plain annual
        maxima in mm as years × durations.
    durations_min: in minutes, those of plain maxima, or those to add to a record's usual durations.
    station: the gauge, if there are several.
    return_periods: in years.
    level: the confidence level of the intervals, between 0 and 1.
    method: "auto" fits one Bayesian model to all durations. "lmoments", "moments", "likelihood" and
        "shape_prior" fit each by itself.
    step_correction: "hershfield" or "weiss", to raise a record's maxima for the step of its readings.
    stations: the path of a list of positions, with which the other gauges of `data` help the fit.
    estimator: "at_site" uses the gauge alone, with no prior.
    water_year_start: the month, from 1 to 12, in which a record's years start.
    min_years: the usable years that a duration must have.
    seed: what the simulations behind the intervals are drawn from.
    options: for a file, those of `read`.

    >>> table = idf("rain.csv", unit="mm", return_periods=[10, 100])
    >>> bool(table.depth_at(60, 10) < table.depth_at(60, 100))
    True
    """
    check_options(idf, options)
    if options.setdefault("variable", "rain") != "rain":
        raise OuedError("an IDF table is of rain", "Leave out --variable.")
    method = spelt_one("method", method, ["auto", "bayesian", *frequency.METHODS]) or "auto"
    durations, periods = np.ravel(durations_min).tolist(), np.ravel(return_periods).tolist()
    shared: dict[str, Any] = {"return_periods": periods, "level": level, "estimator": estimator}
    options |= _given(station=None if stations else station)
    record = read_rain(source_file(data, options), durations) if is_file(data) else record_in(data, options)
    if record is None:
        _refuse("a record or a file", station=station, stations=stations, step_correction=step_correction)
        return design_table(data, durations, method=method, min_years=min_years, seed=seed, **shared)
    settings = settings_from(
        seed=seed,
        series={"water_year_start": water_year_start, "min_years": min_years},
        frequency=shared,
        idf={"method": method, "step_correction": step_correction},
    )
    if method != "bayesian" and (method, estimator) != ("auto", "bayesian"):
        _refuse("the Bayesian table", stations=stations)
    gauges = [part.station_id for part in record.channels] + [part.station_id for part in record.maxima]
    station = _one("station", gauges, station)
    run = run_on_maxima(record, settings, durations, Path(stations) if stations else None)
    with run.connection as connection:
        table = design_table_of(run, station)
        cautions = [text for _, text in rain_cautions(connection, settings.idf.step_correction != "none")]
        notes = [*map(in_keywords, cautions[1:]), *record_notes(connection, station=station)]
    return replace(table, _record_notes=tuple(notes))


def _of_record(request: Request, record: ReadFile, station: str | None) -> tuple[list[Sample], list[str]]:
    run, results, samples = record_samples(request, record)
    with run.connection as connection:
        results.write()
        notes = record_notes(connection, station=station)
        query = """
            select reason from results.skipped
            where analysis = 'file' and station_id = coalesce($station, station_id)
                and duration_min = coalesce($duration, duration_min) is not false
        """
        duration = next(iter(request.durations_min), None)
        skipped = [reason for (reason,) in rows(connection, query, station=station, duration=duration)]
    is_fitted = any(
        station in (None, each.station_id) and duration in (None, each.duration_min) for each in samples
    )
    if not samples or (skipped and not is_fitted):
        [reason, *_] = skipped or ["the record has no such sample of rain or flow"]
        raise OuedError(
            f"there is no result: {reason}", " ".join(map(Words().note, notes)), path=record.file.name
        )
    return samples, notes


def _one_series(samples: list[Sample], station: str | None, duration_min: int | None) -> Sample:
    station = _one("station", [each.station_id for each in samples], station)
    samples = [each for each in samples if each.station_id == station]
    _one("variable", [each.variable for each in samples], None)
    durations = [each.duration_min for each in samples]
    wanted = _one("duration_min", durations, duration_min or (DAY_MIN if DAY_MIN in durations else None))
    return samples[durations.index(wanted)]


def _one(keyword: str, held: Iterable[Part], wanted: Part | None) -> Part:
    choices = list(dict.fromkeys(held))
    if wanted is None and len(choices) > 1:
        raise OuedError(
            f"there are several to choose from: {listing(choices)}", f"Name one with `{keyword}`."
        )
    if wanted is not None and wanted not in choices:
        raise OuedError(f"no {keyword} is {wanted!r}", one_of(str(wanted), map(str, choices)))
    return choices[0] if wanted is None else wanted


def _label(sample: Sample) -> str:
    series = capital(Words().series(str(sample.variable), sample.duration_min))
    return f"{series} ({'mm' if sample.variable == 'rain' else 'm³/s'})"


def _given(**keywords: object) -> dict[str, object]:
    return {name: value for name, value in keywords.items() if value is not None}


def _refuse(owner: str, **keywords: object) -> None:
    """Whoever gives a keyword believes that it changes the result."""
    for name in _given(**keywords):
        raise OuedError(f"`{name}` is for {owner}", "Leave it out.")
