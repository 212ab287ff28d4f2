"""What people read: the report, its figures, tables for the terminal and exported files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from oued.reports.notebook.network import plot_availability, plot_design_rain, plot_stations
    from oued.reports.notebook.stations import (
        plot_design_storm,
        plot_duration_curve,
        plot_fit,
        plot_idf,
        plot_laws,
        plot_probability,
        plot_recession,
        plot_series,
        plot_storage_yield,
        plot_storms,
    )
    from oued.reports.notebook.studies import (
        plot_correlation_circle,
        plot_design_flood,
        plot_ensemble,
        plot_factor_plane,
        plot_growth_curves,
        plot_partial_sums,
        plot_regression,
        plot_reservoir_yields,
        plot_scoreboard,
        plot_scree,
        plot_unit_hydrograph,
    )

__all__ = [
    "plot_availability",
    "plot_correlation_circle",
    "plot_design_flood",
    "plot_design_rain",
    "plot_design_storm",
    "plot_duration_curve",
    "plot_ensemble",
    "plot_factor_plane",
    "plot_fit",
    "plot_growth_curves",
    "plot_idf",
    "plot_laws",
    "plot_partial_sums",
    "plot_probability",
    "plot_recession",
    "plot_regression",
    "plot_reservoir_yields",
    "plot_scoreboard",
    "plot_scree",
    "plot_series",
    "plot_stations",
    "plot_storage_yield",
    "plot_storms",
    "plot_unit_hydrograph",
]


def __getattr__(name: str) -> Any:
    """The figures load matplotlib, which no command should wait for unless it draws."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"oued.reports.notebook.{each}") for each in ("network", "stations", "studies"))
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return __all__
