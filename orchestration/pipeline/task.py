"""What the pipeline is made of: tasks, each of which builds some relations from others."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from oued.orchestration.pipeline.inputs import Inputs
from oued.orchestration.pipeline.workers import Workers
from oued.warehouse.database import Connection, insert
from oued.warehouse.settings.model import Settings

if TYPE_CHECKING:
    import polars as pl

Subject = Literal[
    "records", "quality", "frequency", "design_rain", "floods", "low_flows", "synthetic_series", "planning"
]


@dataclass(frozen=True)
class Run:
    """One run, on its working copy.

    A task of studies tells `study_done` the name of each. Given `only_studies`, it leaves the others alone.
    """

    inputs: Inputs
    connection: Connection
    run_id: int
    workers: Workers = field(default_factory=Workers)
    only_studies: frozenset[str] | None = None
    study_done: Callable[[str], None] = lambda name: None

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    def store(self, table: str, rows: "pl.DataFrame", **constants: object) -> None:
        """Append rows of results, marked with this run."""
        insert(self.connection, table, rows, **constants, run_id=self.run_id)


@dataclass(frozen=True)
class Task:
    """The relations in `writes` are defined anew from their SQL files, then `fill` is called.

    The task is stale when what it reads is, or when its SQL, the version that `code` gives or the value
    of `depends_on` has changed. `check_settings` raises before any work is done. An `analysis` has that
    name in `results.skipped`, and its tables keep their rows for as long as their SQL stays the same.

    `renew` takes the place of defining anew, and `new_rows` gives queries for the rows that the gate has not
    seen. Both are told the run that built the rows that stand. A `fill` that `runs_aside` is long work in
    Python, which goes on in a thread while the next tasks wait on DuckDB.

    The UI shows its tables under its `subject`. Each named block of its `study_sections` in `oued.toml` is an
    asset of its own, and `fill` obeys `Run.only_studies` if it `takes_studies_apart`.
    """

    writes: tuple[str, ...]
    reads: frozenset[str] = frozenset()
    fill: Callable[[Run], object] = lambda run: None
    depends_on: Callable[[Inputs], object] = lambda inputs: None
    code: Callable[[], str] = lambda: ""
    check_settings: Callable[[Inputs], None] = lambda inputs: None
    analysis: str | None = None
    renew: Callable[[Run, int | None], None] | None = None
    new_rows: Callable[[Run, int], dict[str, str | None]] = lambda run, built_in_run: {}
    runs_aside: bool = False
    subject: Subject | None = None
    study_sections: tuple[str, ...] = ()
    takes_studies_apart: bool = False


def forget_results(connection: Connection, task: Task) -> None:
    """After its tables were emptied, an analysis starts afresh."""
    if task.analysis:
        connection.execute("delete from meta.parts where task = ?", [task.writes[0]])
        connection.execute("delete from results.skipped where analysis = ?", [task.analysis])
