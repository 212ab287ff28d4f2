"""The design values of all analyses as one table."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from oued.reports.language.words import Words
from oued.reports.text.summaries import duration_text
from oued.warehouse.database import Connection, rows

# A rain gauge's maxima are left to its IDF table, which makes the durations agree.
DESIGN_VALUES = """
    with gauged as (
        select station_id, variable, duration_min, count(*)::integer as years
        from series.annual_maxima where is_usable group by all
    ),
    estimates as (
        select station_id, 'idf' as analysis, 'rain' as variable, duration_min, 'annual_maxima' as sample,
            law, method, years, level, notes, run_id,
            return_period_years, depth_mm as value, lower_mm as lower, upper_mm as upper
        from results.idf
        union all
        select fits.station_id, 'frequency', fits.variable, fits.duration_min, fits.sample,
            fits.law, fits.method, round(size / events_per_year)::integer,
            level, notes, quantiles.run_id, return_period_years, value, lower, upper
        from results.quantiles as quantiles
        inner join results.fits as fits
            on (fits.station_id, fits.variable, fits.sample, fits.law, fits.method)
                = (quantiles.station_id, quantiles.variable, quantiles.sample, quantiles.law,
                    quantiles.method)
            and fits.duration_min is not distinct from quantiles.duration_min
        where quantiles.is_selected and (
            fits.variable <> 'rain' or fits.duration_min is null
            or fits.station_id not in (select station_id from results.idf)
        )
        union all
        select station_id, 'floods', variable, duration_min, null, law, method, years,
            level, notes, floods.run_id, return_period_years, value, lower, upper
        from results.floods as floods
        left join results.flood_fits using (station_id, variable, duration_min, law, method)
        left join gauged using (station_id, variable, duration_min)
        union all
        select fits.station_id, 'low_flows', fits.variable, 1440 * fits.duration_days, 'annual_minima',
            quantiles.law, quantiles.method, years, quantiles.level, fits.notes, quantiles.run_id,
            return_period_years, value, lower, upper
        from results.low_flow_quantiles as quantiles
        inner join results.low_flow_fits as fits
            on fits.station_id = quantiles.station_id
            and fits.duration_days is not distinct from quantiles.duration_days
    )
    select station_id, analysis, variable, duration_min, sample, unit, law, method, years, level, notes,
        run_id, return_period_years, value, lower, upper
    from estimates
    inner join meta.variables using (variable)
"""
_WORDS = Words()


@dataclass(frozen=True)
class Curve:
    """One series' value, lower and upper bound by return period. The other fields are as in the query."""

    points: dict[float, tuple[float | None, float | None, float | None]]
    station_id: str
    analysis: str
    variable: str
    duration_min: int | None
    sample: str | None
    unit: str
    law: str
    method: str
    years: int | None
    level: float | None
    notes: str | None
    run_id: int

    @property
    def label(self) -> str:
        sample = _WORDS.name("sample", self.sample or "")
        if self.duration_min is None:
            return "lowest month" if self.analysis == "low_flows" else sample
        duration = duration_text(self.duration_min) if self.duration_min else "peak"
        if self.analysis == "floods":
            return f"{duration}, {_WORDS.name('method', self.method)}"
        return f"{duration}, {sample}" if self.analysis == "frequency" else duration

    @property
    def fit_label(self) -> str:
        return (
            _WORDS.name("law", self.law) if self.analysis == "floods" else _WORDS.fit(self.law, self.method)
        )


def curves_of(connection: Connection, station_ids: Sequence[str]) -> dict[str, list[Curve]]:
    query = f"from ({DESIGN_VALUES}) where station_id in (select unnest($ids::varchar[])) order by all"
    curves = defaultdict(list)
    for key, group in groupby(rows(connection, query, ids=list(station_ids)), lambda row: row[:-4]):
        curves[key[0]].append(Curve({row[-4]: row[-3:] for row in group}, *key))
    return curves
