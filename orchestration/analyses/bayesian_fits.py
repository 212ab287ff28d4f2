"""The Bayesian fits of samples of annual maxima, as rows of the result tables."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.frequency.bayesian.estimates import METHOD, NO_FIT, Case, Estimate, estimate
from oued.analytics.frequency.bayesian.network import Neighbours
from oued.analytics.frequency.bayesian.priors import HABITS
from oued.analytics.frequency.bayesian.records import record_of
from oued.analytics.frequency.bayesian.remarks import notes_of, reason_of
from oued.analytics.frequency.cautions import high_bound_note
from oued.analytics.frequency.tabulating import curve_periods
from oued.orchestration.analyses.analysis import Data
from oued.orchestration.analyses.bayesian_inputs import Known, Sources
from oued.orchestration.analyses.curves import CURVES, curve_columns
from oued.orchestration.analyses.results import Results, lines
from oued.orchestration.analyses.samples import Sample, Subject
from oued.warehouse.settings.design import Frequency
from oued.warehouse.settings.model import Settings

YEARS = """
    select station_id, variable, duration_min,
        list(water_year order by water_year) as water_years, list(value order by water_year) as maxima
    from series.annual_maxima
    where variable in ('rain', 'flow', 'peak_flow') and is_usable
    group by station_id, variable, duration_min
"""
# Each holds its draws, some 30 kB.
_AT_ONCE = 300


def is_left_to_oued(frequency: Frequency) -> bool:
    """Whoever names a law, a method or a criterion, or reproduces an old study, gets just that."""
    names_nothing = not (frequency.laws or frequency.methods or frequency.drop_repeats)
    return names_nothing and frequency.estimator == "bayesian" and frequency.selection == "prudent"


def is_wanted(frequency: Frequency) -> bool:
    return "annual_maxima" in frequency.samples and (
        is_left_to_oued(frequency) or METHOD in frequency.methods
    )


def with_subjects(samples: Sequence[Sample], data: Data, settings: Settings) -> list[Sample]:
    """Samples of annual maxima from the warehouse, each with all else that is known of it."""
    known = Sources(data, settings.floods.keep_regulated)
    by_year = {row[:3]: row[3:] for row in data["years"].iter_rows()}
    found = []
    for sample in samples:
        series = sample.station_id, str(sample.variable), sample.duration_min or 0
        years, maxima = by_year[series]
        own = known.known(data.own[sample.station_id], series, years, np.array(maxima))
        found.append(with_subject(sample, np.array(maxima), own, known.neighbours(*series)))
    return found


def with_subject(sample: Sample, values: Floats, known: Known, neighbours: Neighbours | None) -> Sample:
    try:
        record = record_of(
            np.where(known.is_kept, values, np.nan), HABITS[str(sample.variable)], known.knowledge
        )
    except ValueError as error:
        return replace(sample, subject=Subject(None, (str(error),), ()))
    gauge = sample.station_id if sample.variable == "rain" else None
    case = Case(record, neighbours, gauge, sample.duration_min or 0)
    return replace(sample, subject=Subject(case, known.notes, known.covariates))


def estimates_of(samples: Sequence[Sample], settings: Settings) -> Iterator[Estimate | None]:
    """One for each sample, a few stations at a time. Those of a station follow one another."""
    first = 0
    for last in range(1, len(samples) + 1):
        if last == len(samples) or (
            last - first >= _AT_ONCE and samples[last].station_id != samples[last - 1].station_id
        ):
            cases = [sample.subject and sample.subject.case for sample in samples[first:last]]
            found = iter(estimate([case for case in cases if case], settings.frequency.draws, settings.seed))
            yield from (next(found) if case else None for case in cases)
            first = last


def add_fit(results: Results, sample: Sample, found: Estimate | None, settings: Settings) -> None:
    """The sample has a `subject`. A fit that succeeded is the selected one."""
    assert sample.subject is not None
    case, notes, covariates = sample.subject
    key = sample.key | {"law": "gev", "method": METHOD, "is_selected": found is not None}
    if found is None:
        reason = NO_FIT if case else notes[0]
        results.add_row("results.fits", **key, size=len(sample.values), events_per_year=1.0, reason=reason)
        return
    record, level, periods = (
        found.record,
        settings.frequency.level,
        np.array(settings.frequency.return_periods),
    )
    figures = found.figures(periods, level) / sample.unit
    notes = (*notes_of(found, covariates, sample.unit), *notes, *high_bound_note(periods, *figures[[0, 2]]))
    results.add_row(
        "results.fits",
        **key,
        size=len(record.values) + record.zeros,
        zeros=record.zeros,
        events_per_year=1.0,
        **found.criteria(sample.unit),
        reason=reason_of(found),
        parameters=json.dumps(found.parameters(sample.unit)),
        notes=lines(notes),
    )
    for period, row in zip(periods.tolist(), figures.T.tolist(), strict=True):
        named = dict(zip(("value", "lower", "upper", "expected"), row, strict=True))
        results.add_row("results.quantiles", **key, level=level, return_period_years=period, **named)
    dense = curve_periods(periods)
    results.add(CURVES, curve_columns(dense, found.values(dense)[None] / sample.unit), **key)
    shares = vars(found.contributions).copy()
    named = {f"{name}_share": shares.pop(name) for name in ("record", "prior", "durations", "neighbours")}
    series = {name: key[name] for name in ("station_id", "variable", "duration_min")}
    results.add_row(
        "results.contributions", **series, **named, neighbours=shares.pop("neighbour_count"), **shares
    )
