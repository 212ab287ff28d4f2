"""The project's own checks."""

import json
import re
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from oued.warehouse.settings.section import Section


class Check(Section):
    """An expectation of Great Expectations, on one of your models or one of oued's tables."""

    table: Annotated[str, AfterValidator(str.lower)]
    """The table or view, such as `models.culverts` or `results.idf`."""
    expect: str
    """The expectation, such as `ExpectColumnValuesToBeBetween` or `expect_column_values_to_be_between`."""
    arguments: dict[str, Any] = Field(default_factory=dict)
    """Its arguments, such as `{ column = "depth_mm", max_value = 500 }`."""
    blocking: bool = True
    """Whether nothing is published when it fails. Otherwise the failure is only reported."""
    name: str | None = None
    """What it is called in quality.checks. By default, the expectation and its arguments."""

    @property
    def kind(self) -> str:
        """The name of its class."""
        return "".join(word[:1].upper() + word[1:] for word in self.expect.split("_"))

    @property
    def sentence(self) -> str:
        words = re.sub(r"(?<=.)(?=[A-Z])", " ", self.kind).lower()
        given = (
            f"{key} {json.dumps(value, default=str, ensure_ascii=False)}"
            for key, value in self.arguments.items()
        )
        return self.name or ", ".join([words, *given])


def _each_once(checks: tuple[Check, ...]) -> tuple[Check, ...]:
    keys = [(check.table, check.sentence) for check in checks]
    for table, sentence in keys:
        if keys.count((table, sentence)) > 1:
            raise ValueError(f"two checks of {table} are called {sentence!r}. Rename or remove one.")
    return checks


Checks = Annotated[tuple[Check, ...], AfterValidator(_each_once)]
