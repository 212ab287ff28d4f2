"""What is asked of a lone file, and what comes of it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from oued.orchestration.analyses.samples import Sample
from oued.orchestration.pipeline.task import Run
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.priors import Prior
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY_MIN

# What the settings say of this station holds for each one of the file.
ANY_STATION = "*"


@dataclass(frozen=True)
class Request:
    """`covariates` and `rain` name columns. `durations_min` are those asked for by name.

    `prior` has the keys of a `[[priors]]` block but its variable, which a record may not have told yet.
    """

    path: Path
    source: Source
    settings: Settings
    wants_floods: bool = False
    wants_low_flows: bool = False
    wants_diagnostics: bool = False
    seuil: float | None = None
    years: float | None = None
    covariates: list[str] = field(default_factory=list)
    rain: str | None = None
    durations_min: list[int] = field(default_factory=list)
    stations: Path | None = None
    prior: dict[str, Any] = field(default_factory=dict)

    @property
    def covariate(self) -> str | None:
        """The one that the trend method takes."""
        return self.covariates[0] if self.covariates and self.wants_floods else None

    def prior_for(self, variable: str, unit: float = 1.0) -> Prior:
        """The values of the options are in that `unit`, as a number of the stored one."""
        block = {
            name: value * unit if name.startswith("value") else value for name, value in self.prior.items()
        }
        # A list has no duration, and a record of rain is held to one.
        block["duration_min"] = (self.durations_min or [DAY_MIN])[0]
        # The keys were checked. A list's covariates are its own columns, for which `at` may have several.
        return Prior.model_construct(variable=variable, trend=bool(self.covariates), **block)


@dataclass(frozen=True)
class Fitted:
    """The result tables are in `run`, in the unit to show."""

    run: Run
    samples: list[Sample]
    is_record: bool
