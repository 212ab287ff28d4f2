"""What a refresh would build, and why."""

from collections.abc import Iterator

from oued.orchestration.audit.run_settings import differences, differing, flat_settings, settings_of_run
from oued.orchestration.graph.tasks import group_of, stale_relations
from oued.orchestration.pipeline.inputs import Inputs
from oued.warehouse.database import Connection, rows, scalar
from oued.warehouse.errors import listing
from oued.warehouse.loading.failures import failed_paths
from oued.warehouse.loading.survey import LoadKey

# No table is built from these. What the sources and the drop folder change shows in their files.
_NO_CAUSE = {"downloads", "drop", "machine", "publishing", "report", "schedule", "sources"}


def staleness_lines(inputs: Inputs, connection: Connection) -> list[str]:
    if not (names := stale_relations(inputs)):
        return ["Everything else is up to date." if failed_paths(connection) else "Everything is up to date."]
    # A run of only some tables leaves the others with no fingerprint.
    query = "select relation from meta.builds where fingerprint <> ''"
    outdated = names & {name for (name,) in rows(connection, query)}
    causes = list(_causes(inputs, connection, outdated)) if outdated else []
    if outdated and not causes:
        causes.append("oued has changed, or a file that a study reads")
    if names - outdated:
        causes.append("the last run did not build them all")
    groups = listing(sorted(set(map(group_of, names))))
    return [f"Stale: {len(names)} assets in {groups}. Run `oued refresh`.", *(f"  {each}" for each in causes)]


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
