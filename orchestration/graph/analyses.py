"""Every analysis of a refresh: those of all stations, then each kind of study that the settings have."""

from importlib import import_module

from oued.orchestration import analyses
from oued.orchestration.pipeline.task import Task
from oued.warehouse.settings.model import STUDY_KINDS

ANALYSES: tuple[Task, ...] = (
    *analyses.ANALYSES,
    *(import_module(f"oued.orchestration.studies.{section}").TASK for section in STUDY_KINDS),
)
