"""One run: build the chosen relations on a working copy, check them, and publish all or nothing."""

import json
from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version

from oued.orchestration.audit.recording import record_changes
from oued.orchestration.building.runner import Runner
from oued.orchestration.graph.tasks import fingerprints, stale, tasks, with_upstream
from oued.orchestration.pipeline.blas import one_blas_thread
from oued.orchestration.pipeline.cluster import Cluster
from oued.orchestration.pipeline.task import Inputs, Run
from oued.orchestration.pipeline.workers import Workers
from oued.quality.gate import Gate, Outcome, load_checker
from oued.quality.suites import SUITES
from oued.reports.text.progress import counted
from oued.sql.catalog import Kind, relations
from oued.warehouse.database import Connection, scalar
from oued.warehouse.errors import OuedError
from oued.warehouse.publishing.copy_ahead import CopyAhead
from oued.warehouse.publishing.writer import WorkingCopy, replace_text
from oued.warehouse.schema import column_types, define_missing


@dataclass(frozen=True)
class Built:
    """A macro has no `columns`. Only a table has a `row_count`: a view would have to be computed."""

    row_count: int | None
    columns: dict[str, str]
    seconds: float
    fingerprint: str


@dataclass(frozen=True)
class Publication:
    run_id: int
    built: dict[str, Built]
    checks: dict[str, list[Outcome]]


class BrokenTableError(OuedError):
    """A suite failed, so nothing was published."""

    def __init__(self, relation: str, outcomes: list[Outcome], kept_at: str) -> None:
        broken = "; ".join(
            f"'{outcome.expectation}' fails on {outcome.unexpected_count} row(s), such as {outcome.detail}"
            for outcome in outcomes
            if not outcome.passed
        )
        super().__init__(
            f"nothing was published, because {relation} is broken: {broken}",
            f"The last good warehouse stands. The rejected one, with its quality.checks, is {kept_at}.",
        )
        self.relation = relation
        self.outcomes = outcomes


def build(
    inputs: Inputs,
    selected: Collection[str],
    checked: Collection[str] = (),
    dagster_run_id: str | None = None,
    report: Callable[[str], None] = lambda doing: None,
    ahead: CopyAhead | None = None,
) -> Publication:
    """Build `selected`, after whatever is stale upstream. The caller holds the writer's lock.

    A relation that is built is always checked; those in `checked` are checked even if they are not built.
    """
    with one_blas_thread(), ahead or CopyAhead(inputs.project) as copying:
        marks = fingerprints(inputs)
        if not copying.is_done and not SUITES.keys().isdisjoint({*selected, *checked}):
            load_checker()
        copy = copying.finished()
        connection = copy.connection
        _fit_to_machine(connection, inputs)
        copy.prepare()
        run_id = _record_run(connection, copy.run_id, inputs, dagster_run_id)
        due = set(selected) | (with_upstream(selected) & stale(connection, marks))
        for name in due:
            tasks()[name].check_settings(inputs)
        with (
            closing(_workers(inputs)) as workers,
            closing(Runner(Run(inputs, connection, run_id, workers), marks)) as runner,
        ):
            checks = _build_and_check(runner, copy, run_id, due, checked, report)
        _leave_stale(connection, marks)
        define_missing(connection)
        report("Comparing with the last publication")
        seconds = runner.seconds
        record_changes(connection, inputs.project.warehouse_path, run_id, seconds.keys())
        built = {name: _described(connection, name, seconds[name], marks[name]) for name in seconds}
        report("Publishing")
        # The settings go first: after a crash between the two, a refresh finishes the work.
        if inputs.settings_text is not None:
            replace_text(inputs.project.settings_path, inputs.settings_text, inputs.project)
        copy.publish(inputs.settings.publishing.keep)
    return Publication(run_id, built, checks)


def _build_and_check(
    runner: Runner,
    copy: WorkingCopy,
    run_id: int,
    due: set[str],
    checked: Collection[str],
    report: Callable[[str], None],
) -> dict[str, list[Outcome]]:
    gate, checks = Gate(copy.connection), {}
    steps = [name for name, task in tasks().items() if name in checked or not due.isdisjoint(task.writes)]
    for step, name in enumerate(steps, start=1):
        task = tasks()[name]
        if name not in runner.seconds and not due.isdisjoint(task.writes):
            report(counted(f"Building {', '.join(task.writes)}", step, len(steps)))
            runner.build(task)
        if name in SUITES and (name in runner.seconds or name in checked):
            report(counted(f"Checking {name}", step, len(steps)))
            runner.wait_for([name])
            checks[name] = gate.check(name, run_id, runner.new_rows.get(name))
            if not all(outcome.passed for outcome in checks[name]):
                runner.close()
                raise BrokenTableError(name, checks[name], str(copy.keep_as_rejected()))
    runner.wait_for(steps)
    return checks


def _fit_to_machine(connection: Connection, inputs: Inputs) -> None:
    machine = inputs.settings.machine
    connection.execute(
        f"set threads = {machine.usable_cores}; set memory_limit = '{machine.usable_memory_gb} GB';"
        # Memory that is given back between two queries must be cleared again for the next.
        "set allocator_flush_threshold = '1 GB'; set allocator_bulk_deallocation_flush_threshold = '1 GB'"
    )


def _record_run(connection: Connection, run_id: int, inputs: Inputs, dagster_run_id: str | None) -> int:
    settings = inputs.settings.model_dump_json(exclude={"sources", "machine"})
    decisions = json.dumps([vars(decision) for decision in inputs.decisions], default=str, ensure_ascii=False)
    connection.execute(
        "insert into meta.runs values (?, ?, ?, ?, ?, ?)",
        [
            run_id,
            datetime.now(UTC).replace(tzinfo=None),
            version("oued"),
            dagster_run_id,
            settings,
            decisions,
        ],
    )
    return run_id


def _leave_stale(connection: Connection, marks: dict[str, str]) -> None:
    """What a partial run left behind stays stale if the inputs go back: the tables under it have moved on."""
    if names := sorted(stale(connection, marks)):
        connection.execute(
            "update meta.builds set fingerprint = '' where relation in $names", {"names": names}
        )


def _workers(inputs: Inputs) -> Workers:
    machine = inputs.settings.machine
    scheduler = inputs.scheduler or machine.scheduler
    return Cluster(scheduler) if scheduler else Workers(machine.usable_cores)


def _described(connection: Connection, name: str, seconds: float, mark: str) -> Built:
    relation = relations()[name]
    if not relation.has_rows:
        return Built(None, {}, seconds, mark)
    row_count = None if relation.kind is Kind.VIEW else scalar(connection, f"select count(*) from {name}")
    return Built(row_count, column_types(connection, name), seconds, mark)
