"""The studies of synthetic series. Their settings are beside those of every station's ensemble."""

from typing import Annotated

from oued.warehouse.settings import generation
from oued.warehouse.settings.studies.kind import StudyKind

SyntheticStudies = Annotated[
    generation.SyntheticStudies,
    StudyKind(
        page=("synthetic series", "séries synthétiques"),
        example="""
        [[synthetic]]
        name = "daily rain"
        stations = ["070316"]
        variables = ["rain"]
        step = "day"
        runs = 100

        [[synthetic]]
        name = "river"
        stations = ["070401", "070403"]
        runs = 500
        """,
    ),
]
