"""Running tasks on a working copy, and noting in `meta.builds` what each relation was built from."""

import time
from collections.abc import Collection, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from oued.orchestration.graph.tasks import definition_of
from oued.orchestration.pipeline.task import Run, Task, forget_results
from oued.sql.catalog import relations
from oued.warehouse.database import Connection, beside, rows
from oued.warehouse.schema import define


class Runner:
    """`seconds` has each relation built. `new_rows` has a query for those whose other rows were checked."""

    def __init__(self, run: Run, marks: Mapping[str, str]) -> None:
        self.seconds: dict[str, float] = {}
        self.new_rows: dict[str, str | None] = {}
        self._run = run
        self._marks = marks
        self._thread = ThreadPoolExecutor(1)
        self._aside: dict[str, Future[None]] = {}

    def build(self, task: Task) -> None:
        """A task that `runs_aside` may still be at work on return."""
        self.wait_for(task.reads)
        start, run, [first, *_] = time.perf_counter(), self._run, task.writes
        definition = definition_of(task, run.settings)
        built_in_run = self._standing_since(task, definition)
        if task.renew:
            task.renew(run, built_in_run)
        elif not (task.analysis and built_in_run):
            for name in task.writes:
                define(run.connection, relations()[name])
            forget_results(run.connection, task)
        self.seconds |= dict.fromkeys(task.writes, time.perf_counter() - start)
        if task.runs_aside and run.settings.machine.usable_cores > 1:
            filling = self._thread.submit(self._fill_aside, task, beside(run.connection))
            self._aside |= dict.fromkeys(task.writes, filling)
        else:
            self._fill(task, run)
        if built_in_run:
            self.new_rows |= task.new_rows(run, built_in_run)
        run.connection.execute("delete from meta.builds where relation in ?", [list(task.writes)])
        run.connection.execute(
            "insert into meta.builds select unnest(?), ?, ?, ?",
            [list(task.writes), run.run_id, self._marks[first], definition],
        )

    def wait_for(self, names: Collection[str]) -> None:
        for name in self._aside.keys() & names:
            self._aside[name].result()

    def close(self) -> None:
        self._thread.shutdown()

    def _standing_since(self, task: Task, definition: str) -> int | None:
        """The run that built the task's rows, if they may be kept."""
        query = "select run_id from meta.builds where definition = $definition"
        runs = [run_id for (run_id,) in rows(self._run.connection, query, definition=definition)]
        return runs[0] if len(runs) == len(task.writes) and not self._run.inputs.is_rebuild else None

    def _fill(self, task: Task, run: Run) -> None:
        start = time.perf_counter()
        task.fill(run)
        for name in task.writes:
            self.seconds[name] += time.perf_counter() - start

    def _fill_aside(self, task: Task, connection: Connection) -> None:
        with connection:
            self._fill(task, replace(self._run, connection=connection))
