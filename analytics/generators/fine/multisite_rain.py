"""Months from `persistent`, split as like months of a long synthetic daily series were.

The daily model brings seasonal occurrence, heavy tails and patterns that the record lacks. The monthly
one brings the variance from year to year, which daily models alone understate (Katz and Parlange 1998).
"""

from dataclasses import replace

import numpy as np

from oued.analytics.arrays import Floats
from oued.analytics.generators.fine.donors import fragments
from oued.analytics.generators.fine.fragments import by_the_hour
from oued.analytics.generators.fine.rain_fields import fit_rain_fields
from oued.analytics.generators.fine.records import coarser, require_every_month
from oued.analytics.generators.interface import Generator, Model, UnsuitableError
from oued.analytics.generators.monthly import persistent
from oued.analytics.generators.monthly.correlations import pearson
from oued.analytics.generators.record import Record

_POOL_YEARS = 600
_FEWEST_TWIN_DAYS = 365


def _build(record: Record) -> Model:
    if record.step == "hour":
        return by_the_hour(_build(coarser(record)), record)
    if (record.values < 0).any():
        raise UnsuitableError("it takes no negative rain: use fragments")
    require_every_month(record)
    months, fields = persistent.GENERATOR.fit(coarser(record)), fit_rain_fields(record)
    calendar = replace(record.calendar, first_year=1, years=_POOL_YEARS)
    shapes = " to ".join(sorted({f"{fields.tail_shapes.min():.2f}", f"{fields.tail_shapes.max():.2f}"}))
    remark = f"Months are split by a daily model whose amounts have a Pareto tail of shape {shapes}."
    pool = _with_twins(fields.rain(calendar), record)
    return fragments(months, Record(pool, calendar, record.sites), 0, remark)


def _with_twins(pool: Floats, record: Record) -> Floats:
    """A gauge that is a multiple of another stays so, which the fields can only come near."""
    correlations, days = pearson(record.values, record.values)
    for first, twin in np.argwhere(np.triu((correlations > 1 - 1e-9) & (days >= _FEWEST_TWIN_DAYS), 1)):
        pool[:, twin] = pool[:, first] * pool[:, twin].sum() / pool[:, first].sum()
    return pool


GENERATOR = Generator(
    "multisite-rain",
    "New daily rain at several sites, with seasonal occurrence, heavy tails and the variance of years",
    _build,
    steps=("day", "hour"),
    variables=("rain",),
    is_candidate=True,
)
