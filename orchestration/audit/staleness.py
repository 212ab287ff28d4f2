"""What a refresh would build, and why."""

from collections.abc import Iterator

from oued.orchestration.audit.run_settings import differences, differing, flat_settings, settings_of_run
from oued.orchestration.graph.project import Graph, graph_of, stale_relations
from oued.orchestration.graph.tasks import group_of
from oued.orchestration.pipeline.inputs import Inputs
from oued.warehouse.database import Connection, rows, scalar
from oued.warehouse.errors import listing
from oued.warehouse.loading.failures import failed_paths
from oued.warehouse.loading.survey import LoadKey
from oued.warehouse.models.failures import failed_models

# No table is built from these. What the sources and the drop folder change shows in their files.
_NO_CAUSE = {"downloads", "drop", "machine", "publishing", "report", "schedule", "sources"}


def staleness_lines(inputs: Inputs, connection: Connection) -> list[str]:
    graph, failed = graph_of(inputs), failed_models(connection)
    names = stale_relations(inputs)
    if names <= failed.keys():
        return [f"Everything{' else' * bool(failed or failed_paths(connection))} is up to date."]
    edited = _edited_models(graph, names - failed.keys(), connection)
    # A run of only some tables leaves the others with no fingerprint.
    query = "select relation from meta.builds where fingerprint <> ''"
    outdated = names & {name for (name,) in rows(connection, query)}
    causes = list(_causes(inputs, connection, outdated)) if outdated else []
    if edited:
        causes.append(f"models that are new, changed or removed: {listing(edited, 5)}")
    if outdated and not causes:
        causes.append("oued has changed, or a file that a study or a model reads")
    if names - outdated - {*edited, *failed, *graph.studies}:
        causes.append("the last run did not build them all")
    groups = listing(sorted(set(map(group_of, names))))
    return [f"Stale: {len(names)} assets in {groups}. Run `oued refresh`.", *(f"  {each}" for each in causes)]


def _edited_models(graph: Graph, names: set[str], connection: Connection) -> list[str]:
    built = dict(
        rows(connection, "select relation, definition from meta.builds where relation like 'models.%'")
    )
    edited = [
        name for name, model in graph.models.items() if name in names and built.get(name) != model.version
    ]
    return sorted([*edited, *built.keys() - graph.models.keys()])


def _causes(inputs: Inputs, connection: Connection, outdated: set[str]) -> Iterator[str]:
    if "raw.loads" in outdated:
        yield from _from_files(inputs, connection)
    then = settings_of_run(connection, scalar(connection, "select max(run_id) from meta.runs"))
    now = flat_settings(inputs.settings.model_dump_json(exclude=_NO_CAUSE))
    keys = [key for key in differing(then, now) if key[0] not in _NO_CAUSE]
    if texts := [text for key in keys for text in differences(key, then, now)]:
        yield f"oued.toml changed: {listing(texts, 5)}"
    if "quality.decisions" in outdated:
        yield "decisions.csv changed"


def _from_files(inputs: Inputs, connection: Connection) -> Iterator[str]:
    query = f"select {', '.join(LoadKey._fields)} from raw.loads where replaced_in_run is null"
    then, now = [LoadKey(*row) for row in rows(connection, query)], [key for _, key in inputs.files]

    def other(field: str) -> set[str]:
        old, new = ({(key.path, getattr(key, field)) for key in side} for side in (then, now))
        return {path for path, _ in old ^ new}

    if paths := other("sha256"):
        yield f"files that are new, changed or removed: {listing(sorted(paths), 5)}"
    if paths := other("options") - paths:
        yield f"oued.toml changed the options of {listing(sorted(paths), 5)}"
