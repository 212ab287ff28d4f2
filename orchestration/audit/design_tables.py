"""The tables of design values that are audited and explained. A study declares its own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from oued.warehouse.settings.model import STUDY_KINDS
from oued.warehouse.settings.studies.kind import Audit
from oued.warehouse.steps import DAY_MIN

# The settings of a run, flat: ("frequency", "laws") is frequency.laws.
RunSettings = dict[tuple[str, ...], Any]

_OF_YEARS = ("series.water_year_start", "series.min_completeness", "series.min_years")
_OF_PEAKS = {
    "rain": ("series.storm_gap_min", "series.drizzle_mm"),
    "flow": ("series.flood_gap_days", "series.flood_trough_ratio"),
}
_OF_A_BASIS_OF_PEAKS = {"largest": "series.largest_per_year", "seuil": "seuils", "renewal": "seuils"}
_AT_SITE = "null::varchar as study, null::varchar as catchment, null::integer as region"
_OPTIONAL = f"""
    {_AT_SITE}, null::integer as duration_min, null::integer as sample_min, null::varchar as basis,
    null::double as lower, null::double as upper, null::double as level, null::varchar as law,
    null::varchar as method
"""
# The basis of a study's value that is not fitted to one of the samples.
_NO_SAMPLE = "study"


class Series(NamedTuple):
    """What the design values of all return periods share. A study's is of a station or of a `catchment`."""

    station_id: str | None
    variable: str
    duration_min: int | None
    basis: str
    study: str | None
    catchment: str | None


class SampleKey(NamedTuple):
    station_id: str
    variable: str
    duration_min: int | None
    sample: str


@dataclass(frozen=True)
class DesignTable:
    """`values` gives the fields of `Series`, the `axis`, and value, lower, upper, level, law, method, region,
    run_id and `sample_min`, the duration of the sample. `remarks` gives the fields of `Series` and a
    `remark`. `settings` are those that can move a value; `{station}` stands for its station. Those in
    `choosing` only say which values there are.
    """

    relation: str
    values: str
    remarks: str
    samples: Callable[[Series, int | None, RunSettings], list[SampleKey]]
    settings: tuple[str, ...]
    choosing: tuple[str, ...] = ("frequency.return_periods",)
    joins_durations: bool = False
    axis: str = "return_period_years"

    def settings_of(self, series: Series, settings: RunSettings) -> RunSettings:
        names = [*self.settings, *(() if series.basis == "months" else _OF_YEARS)]
        if series.basis in _OF_A_BASIS_OF_PEAKS:
            names += [*_OF_PEAKS.get(series.variable, ()), _OF_A_BASIS_OF_PEAKS[series.basis]]
        if series.variable == "peak_flow":
            names.append("floods.keep_regulated")
        if series.variable != "rain" and not series.study:
            names.append("stations.{station}.area_km2")
        starts = [
            tuple(series.station_id if part == "{station}" else part for part in name.split("."))
            for name in names
        ]
        return {
            key: value
            for key, value in settings.items()
            if any(key[: len(start)] == start for start in starts)
        }


def _basis_as_sample(series: Series, sample_min: int | None, _: RunSettings) -> list[SampleKey]:
    if series.station_id is None or series.basis == _NO_SAMPLE:
        return []
    return [SampleKey(series.station_id, series.variable, sample_min, series.basis)]


def _flood_samples(series: Series, sample_min: int | None, settings: RunSettings) -> list[SampleKey]:
    station_id = series.station_id
    assert station_id is not None
    if series.basis == "gradex":
        gauge = settings.get(("floods", "stations", station_id, "rain_station")) or station_id
        return [
            SampleKey(station_id, "flow", DAY_MIN, "daily_maxima"),
            SampleKey(gauge, "rain", DAY_MIN, "daily_maxima"),
        ]
    sample = "seuil" if series.basis == "renewal" else "annual_maxima"
    return [SampleKey(station_id, series.variable, sample_min, sample)]


_IDF = DesignTable(
    "results.idf",
    f"""
    select station_id, 'rain' as variable, duration_min, 'annual_maxima' as basis, return_period_years,
        depth_mm as value, lower_mm as lower, upper_mm as upper, level, law, method, run_id,
        if(is_regional, {DAY_MIN}, duration_min) as sample_min, {_AT_SITE}
    from results.idf
    """,
    f"""
    select distinct station_id, 'rain' as variable, duration_min, 'annual_maxima' as basis, concat_ws(
        chr(10),
        if(
            method = 'bayesian',
            'the design table fits one smooth model to all the durations',
            'the design table fits this law to each duration by idf.method, then keeps them consistent'
        ),
        format('{{}} usable years, from the record of step {{}}', years, step),
        notes
    ) as remark, {_AT_SITE}
    from results.idf
    """,
    _basis_as_sample,
    (
        "frequency.estimator",
        "priors",
        "idf.method",
        "idf.step_correction",
        "idf.regions",
        "series.rain_durations_min",
    ),
    joins_durations=True,
)
_QUANTILES = DesignTable(
    "results.quantiles",
    f"""
    select station_id, variable, duration_min, sample as basis, return_period_years,
        value, lower, upper, level, law, method, run_id, duration_min as sample_min, {_AT_SITE}
    from results.quantiles
    where is_selected
    """,
    f"""
    select station_id, variable, duration_min, sample as basis, case
        when is_selected then concat_ws(chr(10), 'selected: ' || reason, 'parameters: ' || parameters, notes)
        when parameters is null then format('{{}} by {{}} failed: {{}}', law, method, reason)
        else format('also fitted: {{}} by {{}}', law, method)
    end as remark, {_AT_SITE}
    from results.fits
    order by is_selected desc, law, method
    """,
    _basis_as_sample,
    (
        *(
            f"frequency.{key}"
            for key in ("estimator", "laws", "methods", "selection", "reading", "drop_repeats")
        ),
        "priors",
        "floods.stations.{station}.historical",
        "floods.stations.{station}.perceptions",
    ),
    choosing=("frequency.return_periods", "frequency.samples"),
)
_FLOODS = DesignTable(
    "results.floods",
    f"""
    select station_id, variable, duration_min, method as basis, return_period_years,
        value, lower, upper, level, law, method, run_id, duration_min as sample_min, {_AT_SITE}
    from results.floods
    """,
    f"""
    select station_id, variable, duration_min, method as basis, {_AT_SITE},
        concat_ws(chr(10), 'the method sets the law', 'parameters: ' || parameters, notes) as remark
    from results.flood_fits
    """,
    _flood_samples,
    ("floods.stations.{station}", "floods.bulletin17c_errors"),
    choosing=("frequency.return_periods", "floods.methods"),
)
_LOW_FLOW_SERIES = f"""
    station_id, variable, duration_days * {DAY_MIN} as duration_min,
    if(duration_days is null, 'lowest_months', 'low_flows') as basis
"""
_LOW_FLOWS = DesignTable(
    "results.low_flow_quantiles",
    f"""
    select {_LOW_FLOW_SERIES}, return_period_years,
        value, lower, upper, level, law, method, run_id, duration_min as sample_min, {_AT_SITE}
    from results.low_flow_quantiles
    """,
    f"""
    select {_LOW_FLOW_SERIES}, concat_ws(
        chr(10), 'parameters: ' || parameters, 'chance of no flow: ' || round(zero_probability, 3), notes
    ) as remark, {_AT_SITE}
    from results.low_flow_fits
    """,
    _basis_as_sample,
    (
        *(
            f"low_flows.{key}"
            for key in ("law", "method", "durations_days", "year_start", "tolerated_gap_days")
        ),
        "low_flows.stations.{station}.year_start",
    ),
    joins_durations=True,
)
_MONTHS = f"station_id, variable, null::integer as duration_min, 'months' as basis, {_AT_SITE}"
STORAGE_YIELD = DesignTable(
    "results.storage_yield",
    f"""
    select {_MONTHS}, draft_fraction, storage_hm3 as value, lower_hm3 as lower, upper_hm3 as upper,
        null::double as level, 'none' as law, 'sequent peak' as method, run_id, duration_min as sample_min
    from results.storage_yield
    """,
    f"""
    select {_MONTHS}, format(
        'a draft of {{:g}} is {{:.4g}} m3/s', draft_fraction, draft_m3_s
    ) || coalesce(
        ', drawn down from ' || strftime(drawdown_first_month, '%Y-%m')
        || ' to ' || strftime(drawdown_last_month, '%Y-%m'), ''
    ) || coalesce('. ' || replace(notes, chr(10), ' '), '') as remark
    from results.storage_yield
    order by draft_fraction
    """,
    _basis_as_sample,
    (),
    choosing=(),
    axis="draft_fraction",
)


def _of_study(section: str, relation: str, audit: Audit) -> DesignTable:
    """The columns that the study's query leaves out are null, but for its basis and method."""
    values = f"""
        select * replace (
            coalesce(basis, '{_NO_SAMPLE}') as basis, coalesce(method, '{section}') as method
        ) from (({audit.values}) union all by name select {_OPTIONAL} where false)
    """
    remarks = audit.remarks or f"select *, '' as remark from ({values}) where false"
    return DesignTable(relation, values, remarks, _basis_as_sample, (section, *audit.settings))


# A warehouse that an earlier release wrote may lack these.
STUDY_TABLES = {
    relation: _of_study(section, relation, audit)
    for section, kind in STUDY_KINDS.items()
    for relation, audit in kind.audits.items()
}
DESIGN_TABLES = {
    table.relation: table
    for table in (_IDF, _QUANTILES, _FLOODS, _LOW_FLOWS, *STUDY_TABLES.values(), STORAGE_YIELD)
}
# What the audit keeps of them all.
HISTORY = f"""
    from audit.design_values
    union all by name
    select run_id, '{STORAGE_YIELD.relation}' as relation, station_id, 'flow' as variable, 'months' as basis,
        draft_fraction, change, old_storage_hm3 as old_value, new_storage_hm3 as new_value, causes, detail
    from audit.storage_yield
"""
