"""Running tasks on a working copy, and noting in `meta.builds` what each relation was built from."""

import time
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from oued.orchestration.graph.tasks import definition_of
from oued.orchestration.pipeline.task import Run, Task, forget_results
from oued.sql.catalog import relations
from oued.warehouse.database import Connection, beside, rows
from oued.warehouse.schema import define


class Runner:
    """`seconds` has each asset built, and `on_built` is told of each as soon as it is whole.

    `new_rows` has a query for the relations whose other rows were checked.
    """

    def __init__(self, run: Run, marks: Mapping[str, str], on_built: Callable[[str, float], None]) -> None:
        self.seconds: dict[str, float] = {}
        self.new_rows: dict[str, str | None] = {}
        self._run = run
        self._marks = marks
        self._on_built = on_built
        self._thread = ThreadPoolExecutor(1)
        self._aside: dict[str, Future[float]] = {}

    def build(self, task: Task, studies: Mapping[str, str], left_out: Mapping[str, str]) -> None:
        """A task that `runs_aside` may still be at work on return.

        Of its studies, given by asset, it builds `studies`, and spares the stale `left_out` if it can.
        """
        self.wait_for(task.reads)
        start, run = time.perf_counter(), self._run
        definition = definition_of(task, run.settings)
        built_in_run = self._standing_since(task, definition)
        # Tables that are emptied lose every study.
        if left_out and task.takes_studies_apart and (built_in_run or not self._was_built(task)):
            run = replace(run, only_studies=frozenset(studies.values()))
        else:
            studies = {**studies, **left_out}
        if task.renew:
            task.renew(run, built_in_run)
        elif not (task.analysis and built_in_run):
            for name in task.writes:
                define(run.connection, relations()[name])
            forget_results(run.connection, task)
        self._record(task.writes, definition, is_whole=run.only_studies is None)
        if task.runs_aside and run.settings.machine.usable_cores > 1:
            filling = self._thread.submit(self._fill_aside, task, beside(run.connection))
            self._aside |= dict.fromkeys(task.writes, filling)
            self.seconds |= dict.fromkeys(task.writes, 0.0)
        else:
            self._fill(task, run, studies)
            self._tell(task.writes, time.perf_counter() - start)
        if built_in_run:
            self.new_rows |= task.new_rows(run, built_in_run)

    def note(self, name: str, definition: str, seconds: float) -> None:
        """A study or a model is built."""
        self._record([name], definition)
        self._tell([name], seconds)

    def wait_for(self, names: Collection[str]) -> None:
        for name in self._aside.keys() & names:
            self._tell([name], self._aside.pop(name).result())

    def close(self) -> None:
        self._thread.shutdown()

    def _record(self, names: Sequence[str], definition: str, *, is_whole: bool = True) -> None:
        connection = self._run.connection
        marks = [self._marks[name] if is_whole else "" for name in names]
        connection.execute("delete from meta.builds where relation in ?", [list(names)])
        connection.execute(
            "insert into meta.builds select unnest(?), ?, unnest(?), ?",
            [list(names), self._run.run_id, marks, definition],
        )

    def _tell(self, names: Sequence[str], seconds: float) -> None:
        for name in names:
            self.seconds[name] = seconds
            self._on_built(name, seconds)

    def _was_built(self, task: Task) -> bool:
        query = "from meta.builds where relation in $names"
        return bool(rows(self._run.connection, query, names=list(task.writes)))

    def _standing_since(self, task: Task, definition: str) -> int | None:
        """The run that built the task's rows, if they may be kept."""
        query = "select run_id from meta.builds where definition = $definition"
        runs = [run_id for (run_id,) in rows(self._run.connection, query, definition=definition)]
        return runs[0] if len(runs) == len(task.writes) and not self._run.inputs.is_rebuild else None

    def _fill(self, task: Task, run: Run, studies: Mapping[str, str]) -> None:
        assets, start = {study: name for name, study in studies.items()}, time.perf_counter()

        def study_done(study: str) -> None:
            nonlocal start
            if study in assets:
                self.note(assets[study], "", time.perf_counter() - start)
            start = time.perf_counter()

        task.fill(replace(run, study_done=study_done))
        for name in studies:
            if name not in self.seconds:
                self.note(name, "", time.perf_counter() - start)

    def _fill_aside(self, task: Task, connection: Connection) -> float:
        start = time.perf_counter()
        with connection:
            task.fill(replace(self._run, connection=connection))
        return time.perf_counter() - start
