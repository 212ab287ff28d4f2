"""The subject that each relation is shown under. An analysis declares its own."""

from oued.orchestration.graph.tasks import group_of, tasks
from oued.sql.catalog import relations

_BY_SCHEMA = {"audit": "audit", "meta": "audit", "quality": "quality", "synthetic": "synthetic_series"}
# The relations that belong elsewhere than their schema would put them.
_APART = {
    "audit": ("results.provenance", "results.skipped"),
    "design_rain": ("results.design_rain", "results.rain_return_period", "series.storms"),
    "frequency": (
        "results.design_basis",
        "results.design_value",
        "results.return_period",
        "series.annual_maxima",
        "series.exceedances",
        "series.largest",
        "series.peaks",
        "series.seuils",
    ),
    "low_flows": (
        "series.annual_minima",
        "series.flow_durations",
        "series.low_flow_spells",
        "series.low_flows",
        "series.lowest_months",
        "series.m_day_flows",
        "series.minimum_flows",
    ),
    "records": ("meta.variables",),
}


def subject_of(name: str) -> str:
    if relations()[name].is_internal:
        return "internal"
    apart = next((subject for subject, names in _APART.items() if name in names), None)
    return tasks()[name].subject or apart or _BY_SCHEMA.get(group_of(name), "records")
