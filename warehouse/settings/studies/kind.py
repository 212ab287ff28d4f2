"""What a kind of study declares. It is plain data, which every layer and the lightest command can read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field, GetCoreSchemaHandler
from pydantic_core import CoreSchema

from oued.warehouse.settings.section import NamedOnce, Section


class Study(Section):
    name: str = Field(min_length=1)
    """What the study is called in the results, and by any study that builds on it."""


@dataclass(frozen=True)
class Audit:
    """The design values of a table, which `oued changes` and `oued explain` then follow.

    `values` selects study, station_id, variable, return_period_years, value and run_id, and any other column
    of a `DesignTable` that it has. `settings` can move a value too, besides the study's own block.
    """

    values: str
    remarks: str | None = None
    settings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class StudyKind:
    """Marks a list of blocks in `Settings` as studies. The field's name is that of its task's module in
    `orchestration/studies/`, and of its page's in `reports/site/studies/`.

    `page` is what that page is called, in English and French; a kind that has none leaves it out. `audits`
    are by table. `sheets` are the tables that a station's workbook takes, by the sheet's name. `example` is
    shown in a new project's `oued.toml`.
    """

    page: tuple[str, str] | None = None
    audits: Mapping[str, Audit] = field(default_factory=dict)
    sheets: Mapping[str, str] = field(default_factory=dict)
    example: str = ""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return NamedOnce.__get_pydantic_core_schema__(source, handler)
