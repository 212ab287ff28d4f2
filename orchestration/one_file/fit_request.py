"""What is asked of a lone file, and what comes of it."""

from dataclasses import dataclass
from pathlib import Path

from oued.orchestration.analyses.samples import Sample
from oued.orchestration.pipeline.task import Run
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.source import Source

# What the settings say of this station holds for each one of the file.
ANY_STATION = "*"


@dataclass(frozen=True)
class Request:
    """`covariate` and `rain` name columns. `durations_min` are those asked for by name."""

    path: Path
    source: Source
    settings: Settings
    wants_floods: bool
    wants_low_flows: bool
    wants_diagnostics: bool
    seuil: float | None
    years: float | None
    covariate: str | None
    rain: str | None
    durations_min: list[int]


@dataclass(frozen=True)
class Fitted:
    """The result tables are in `run`, in the unit to show."""

    run: Run
    samples: list[Sample]
    is_record: bool
