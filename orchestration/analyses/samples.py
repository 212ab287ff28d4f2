"""The samples that laws are fitted to, as the warehouse gives them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from oued.analytics.frequency import Samples
from oued.analytics.frequency.bayesian.estimates import Case
from oued.warehouse.settings.design import Frequency

# Each gives the series, its values, its usable years and its seuil.
_TOTALS = """
    select station_id, variable, null::integer as duration_min,
        list(value order by value) filter (where value is not null), count(value), null::double as seuil
    from series.annual
    where variable in ('rain', 'flow')
    group by station_id, variable
"""
QUERIES = {
    "annual_maxima": """
        select station_id, variable, duration_min, list(value order by value) filter (where is_usable),
            count(*) filter (where is_usable), null::double as seuil
        from series.annual_maxima
        where variable in ('rain', 'flow', 'peak_flow')
        group by station_id, variable, duration_min
    """,
    "largest": """
        select station_id, variable, duration_min, list(largest.value order by largest.value), years,
            null::double as seuil
        from series.largest as largest
        inner join series.seuils using (station_id, variable, duration_min)
        where is_usable
        group by station_id, variable, duration_min, years
    """,
    "seuil": """
        select station_id, variable, duration_min,
            list(peaks.value order by peaks.value) filter (where peaks.value is not null), years, seuils.value
        from series.seuils as seuils
        left join series.exceedances as peaks using (station_id, variable, duration_min)
        group by station_id, variable, duration_min, years, seuils.value
    """,
    "annual_totals": _TOTALS,
    "dry_years": _TOTALS,
}
TOTALS = ("annual_totals", "dry_years")


class Subject(NamedTuple):
    """What the Bayesian fit takes of a sample. Without a `case`, the note says why."""

    case: Case | None
    notes: Sequence[str]
    covariates: Sequence[str]


@dataclass(frozen=True)
class Sample:
    """The values are in a `unit` that is so many of the subject's."""

    name: str
    station_id: str
    variable: str | None
    duration_min: int | None
    values: Sequence[float]
    years: float
    seuil: float | None = None
    subject: Subject | None = None
    unit: float = 1.0

    @property
    def key(self) -> dict[str, object]:
        series = {name: getattr(self, name) for name in ("station_id", "variable", "duration_min")}
        return series | {"sample": self.name}

    def divided_by(self, scale: float) -> "Sample":
        seuil = None if self.seuil is None else self.seuil / scale
        return replace(self, values=[value / scale for value in self.values], seuil=seuil, unit=scale)


def samples_in(table: pl.DataFrame, name: str) -> Iterator[Sample]:
    """From the rows of the query of that name."""
    for station_id, variable, duration_min, values, years, seuil in table.iter_rows():
        yield Sample(name, station_id, variable, duration_min, values or [], years, seuil)


def as_batch(samples: Sequence[Sample], settings: Frequency) -> Samples:
    """Samples of one name, each with its rate."""
    name = samples[0].name
    return Samples(
        [sample.values for sample in samples],
        events_per_year=[max(len(sample.values), 1) / sample.years for sample in samples],
        seuils=[sample.seuil or 0.0 for sample in samples] if name == "seuil" else None,
        tail="lower" if name == "dry_years" else "upper",
        totals=name in TOTALS,
        reading=settings.reading,
        drop_repeats=settings.drop_repeats,
    )
