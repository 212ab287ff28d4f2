"""What an asset's page shows of its last build: rows, columns and their lineage."""

from collections.abc import Callable, Collection
from functools import cache
from typing import Any

import dagster as dg

from oued.orchestration.analyses.results import SKIPPED
from oued.orchestration.dagster.resources import key_of
from oued.orchestration.graph.project import Graph, Study
from oued.reports.text.asset_previews import table_preview
from oued.sql.catalog import Kind, relations
from oued.sql.lineage import column_lineage
from oued.warehouse.database import Connection, rows, scalar
from oued.warehouse.errors import listing
from oued.warehouse.schema import column_types

Metadata = dict[str, Any]


def metadata_of(connection: Connection, graph: Graph, names: Collection[str]) -> dict[str, Metadata]:
    """Of assets that were just built. A view is not counted: it would have to be computed."""

    @cache
    def types_of(name: str) -> dict[str, str]:
        has_rows = name in graph.models or (name in relations() and relations()[name].has_rows)
        return column_types(connection, name) if has_rows else {}

    def of_table(
        name: str, query: str | None, meaning: Callable[[str], str | None], is_view: bool
    ) -> Metadata:
        lineage = (
            column_lineage(query, list(types_of(name)), lambda read: list(types_of(read))) if query else {}
        )
        lineage = {column: [each for each in of if each[0] in graph.reads] for column, of in lineage.items()}
        found = _columns(types_of(name), meaning, lineage)
        if not is_view:
            found["dagster/row_count"] = scalar(connection, f"select count(*) from {name}")
        if preview := table_preview(connection, name):
            found["preview"] = dg.MetadataValue.md(preview)
        return found

    def of(name: str) -> Metadata:
        if study := graph.studies.get(name):
            return _of_study(connection, study) if study.task.takes_studies_apart else {}
        if model := graph.models.get(name):
            return of_table(
                name, None if model.file.is_python else model.file.text, model.columns.get, model.is_view
            )
        if not (relation := relations()[name]).has_rows:
            return {}
        query = relation.query if relation.is_derived else None
        return of_table(name, query, relation.meaning, relation.kind is Kind.VIEW)

    return {name: of(name) for name in names}


def _columns(
    types: dict[str, str], meaning: Callable[[str], str | None], lineage: dict[str, list[tuple[str, str]]]
) -> Metadata:
    """Dagster draws column lineage only in its paid edition, so each description names the sources too."""
    columns = []
    for column, kind in types.items():
        sources = listing(f"`{relation}.{name}`" for relation, name in lineage.get(column, ()))
        description = " ".join(filter(None, [meaning(column), sources and f"From {sources}."]))
        columns.append(dg.TableColumn(column, kind, description or None))
    found: Metadata = {"dagster/column_schema": dg.TableSchema(columns)}
    if lineage:
        found["dagster/column_lineage"] = dg.TableColumnLineage(
            {
                column: [dg.TableColumnDep(key_of(relation), name) for relation, name in sources]
                for column, sources in lineage.items()
            }
        )
    return found


def _of_study(connection: Connection, study: Study) -> Metadata:
    name = study.block.name
    found: Metadata = {
        f"rows in {table}": scalar(connection, f"select count(*) from {table} where study = $name", name=name)
        for table in study.task.writes
    }
    query = f"select reason from {SKIPPED} where analysis = $section and study = $name order by all"
    if reasons := rows(connection, query, section=study.section, name=name):
        found["skipped"] = listing((reason for (reason,) in reasons), 5)
    return found
