"""Months from `persistent`, split into days and then hours as the record's own were."""

from oued.analytics.generators.fine.donors import Fragments, fragments
from oued.analytics.generators.fine.records import bridged, coarser
from oued.analytics.generators.interface import Generator, Model
from oued.analytics.generators.monthly import persistent
from oued.analytics.generators.record import Record

_SLIDE_DAYS = 7


def by_the_day(months: Model, record: Record) -> Fragments:
    remark = "Months are split as like months of the record were."
    return fragments(months, bridged(record), _SLIDE_DAYS, remark)


def by_the_hour(days: Model, record: Record) -> Model:
    return fragments(days, bridged(record), 0, "Days are split as like days of the record were.")


def _build(record: Record) -> Model:
    if record.step == "hour":
        return by_the_hour(_build(coarser(record)), record)
    return by_the_day(persistent.GENERATOR.fit(coarser(record)), record)


GENERATOR = Generator(
    "fragments",
    "New monthly totals, split into days and hours as like ones of the record were",
    _build,
    steps=("day", "hour"),
    is_candidate=True,
    reuses_record=True,
)
