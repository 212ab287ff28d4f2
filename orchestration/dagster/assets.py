"""Every table, view and macro as a Dagster asset, and every suite as a blocking check.

They share one operation, as the models of a dbt project do, because they share one working copy.
An asset is reported as materialised only once that copy is published.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import dagster as dg

from oued.orchestration.building.build import BrokenTableError, Built, Publication, build
from oued.orchestration.dagster.cautions import CAUTIONS
from oued.orchestration.dagster.instance import COMMAND_TAG
from oued.orchestration.dagster.report import REPORT_KEY, draw_and_describe
from oued.orchestration.dagster.resources import HeldProject, ProjectResource, key_of
from oued.orchestration.graph.tasks import group_of, stale_relations, tasks
from oued.quality.gate import Outcome
from oued.quality.suites import SUITES
from oued.reports.text.asset_previews import table_preview
from oued.sql.catalog import relations
from oued.warehouse.database import Connection, reading, rows
from oued.warehouse.errors import OuedError
from oued.warehouse.publishing.publications import PAUSED, is_paused, resume

CHECK_NAME = "expectations"
REFRESH_JOB = "refresh"
UNATTENDED_TAG = {"oued/unattended": "true"}


def _spec(name: str) -> dg.AssetSpec:
    relation = relations()[name]
    query = f"\n\n```sql\n{relation.statement}\n```" if relation.is_derived else ""
    return dg.AssetSpec(
        key_of(name),
        deps=[key_of(read) for read in sorted(tasks()[name].reads)],
        description=relation.description + query,
        group_name=group_of(name),
        kinds={"duckdb", "sql" if relation.is_derived else "python"},
        metadata={"dagster/table_name": name, "kind": str(relation.kind)},
        skippable=True,
    )


def _check_spec(name: str) -> dg.AssetCheckSpec:
    description = "\n".join(f"- {expectation.sentence}" for expectation in SUITES[name])
    return dg.AssetCheckSpec(CHECK_NAME, asset=key_of(name), description=description, blocking=True)


@dg.multi_asset(
    specs=[_spec(name) for name in tasks()],
    check_specs=[
        *map(_check_spec, SUITES),
        *(
            dg.AssetCheckSpec(caution.name, asset=key_of(name), description=caution.description)
            for name, caution in CAUTIONS.items()
        ),
    ],
    can_subset=True,
)
def warehouse(
    context: dg.AssetExecutionContext, project: ProjectResource
) -> Iterator[dg.MaterializeResult | dg.AssetMaterialization | dg.AssetCheckResult]:
    selected = {".".join(key.path) for key in context.selected_asset_keys}
    wanted = {(".".join(key.asset_key.path), key.name) for key in context.selected_asset_check_keys}
    checked = {name for name, check in wanted if check == CHECK_NAME}
    try:
        with project.held(context.log.info) as held:
            inputs, publication = held.inputs, _publication(context, held, selected, checked)
            with reading(inputs.project.warehouse_path) as connection:
                results = list(_check_results(connection, wanted))
                previews = {
                    name: table_preview(connection, name)
                    for name in (publication.built if publication else ())
                }
    except OuedError as error:
        if isinstance(error, BrokenTableError) and error.relation in checked:
            yield _check_result(error.relation, error.outcomes)
        raise dg.Failure(str(error), allow_retries=False) from error
    for name in tasks():
        if publication and (built := publication.built.get(name)):
            metadata: dict[str, Any] = _metadata(name, built) | {"run_id": publication.run_id}
            if preview := previews[name]:
                metadata["preview"] = dg.MetadataValue.md(preview)
            if name in selected:
                version = dg.DataVersion(built.fingerprint)
                yield dg.MaterializeResult(asset_key=key_of(name), metadata=metadata, data_version=version)
            else:
                yield dg.AssetMaterialization(
                    key_of(name), "Built because a selected asset needed it.", metadata
                )
        yield from (result for result in results if result.asset_key == key_of(name))
    # As a step of the job, the report would be skipped whenever one of its tables was up to date.
    if (
        inputs.settings.report.on_refresh
        and context.job_name == REFRESH_JOB
        and not context.run.tags.keys() & COMMAND_TAG
    ):
        context.log_event(dg.AssetMaterialization(REPORT_KEY, metadata=draw_and_describe(inputs.project)))


refresh_job = dg.define_asset_job(
    REFRESH_JOB, [warehouse], description="Build what is stale, check it, and publish."
)


def _publication(
    context: dg.AssetExecutionContext, held: HeldProject, selected: set[str], checked: set[str]
) -> Publication | None:
    """Assets that are materialised by name are built, stale or not. The job builds only what is stale."""
    inputs, tags = held.inputs, context.run.tags.keys()
    # It may have been queued before the rollback.
    if tags & UNATTENDED_TAG and is_paused(inputs.project):
        context.log.warning(PAUSED)
        return None
    if context.job_name == REFRESH_JOB and not tags & COMMAND_TAG:
        selected, checked = selected & stale_relations(inputs), set()
        if not selected:
            context.log.info("Nothing has changed.")
            resume(inputs.project)
            return None
    return build(inputs, selected, checked, context.run.run_id, held.progress, held.ahead)


def _check_results(connection: Connection, wanted: set[tuple[str, str]]) -> Iterator[dg.AssetCheckResult]:
    """A table that was not built again has the outcomes that it was published with."""
    stored = defaultdict(list)
    columns = ", ".join(field.name for field in fields(Outcome))
    for name, *outcome in rows(connection, f"select relation, {columns} from quality.checks"):
        stored[name].append(Outcome(*outcome))
    for name, check in sorted(wanted):
        if check != CHECK_NAME:
            yield CAUTIONS[name].result(key_of(name), connection)
        elif stored[name]:
            yield _check_result(name, stored[name])


def _metadata(name: str, built: Built) -> dict[str, int | float | dg.TableSchema]:
    metadata: dict[str, int | float | dg.TableSchema] = {"seconds": round(built.seconds, 3)}
    if built.row_count is not None:
        metadata["dagster/row_count"] = built.row_count
    if built.columns:
        meaning = relations()[name].meaning
        columns = [dg.TableColumn(column, kind, meaning(column)) for column, kind in built.columns.items()]
        metadata["dagster/column_schema"] = dg.TableSchema(columns)
    return metadata


def _check_result(name: str, outcomes: list[Outcome]) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=all(outcome.passed for outcome in outcomes),
        asset_key=key_of(name),
        check_name=CHECK_NAME,
        metadata={
            outcome.expectation: "holds" if outcome.passed else f"fails, as on {outcome.detail}"
            for outcome in outcomes
        },
    )
