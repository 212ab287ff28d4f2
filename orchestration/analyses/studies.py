"""Named blocks of `oued.toml`. Each study is kept until its own block, data or code change."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from oued.orchestration.analyses.dependencies import only, sources_of, values_of
from oued.orchestration.analyses.results import SKIPPED, Results
from oued.orchestration.analyses.setting_checks import require_stations
from oued.orchestration.pipeline.blas import one_blas_thread
from oued.orchestration.pipeline.task import Inputs, Run, Subject, Task
from oued.sql.catalog import tables_read
from oued.warehouse.database import rows
from oued.warehouse.fingerprints import files_version, fingerprint
from oued.warehouse.settings.model import Settings


def studies(
    section: str,
    read: Callable[[Run, Any], Any],
    compute: Callable[[Any, Any, Settings, Results], None],
    *,
    queries: Sequence[str],
    writes: tuple[str, ...],
    uses: tuple[str, ...],
    subject: Subject = "records",
    stations: Callable[[Any], Collection[str]] = lambda block: (),
    check_settings: Callable[[Inputs], None] = lambda inputs: None,
) -> Task:
    """A task for the `[[section]]` blocks, each of which has a `name` that goes in the column `study`.

    `read(run, block)` runs the `queries`, and gives arrays, frames and plain values, in dataclasses, lists
    or dictionaries. `compute(data, block, settings, results)` sees only the settings named in `uses`.
    A ValueError from either leaves the study with no row but its reason. `stations` are checked to exist.
    Each block is an asset, which the UI shows under the `subject`.
    """

    def code() -> str:
        return files_version(sources_of(compute.__module__))

    def forget(run: Run, study: str) -> None:
        for table in writes:
            run.connection.execute(f"delete from {table} where study = ?", [study])
        run.connection.execute(f"delete from {SKIPPED} where analysis = ? and study = ?", [section, study])
        run.connection.execute("delete from meta.parts where task = ? and study = ?", [writes[0], study])

    def update(run: Run, block: Any, stored: str | None) -> None:
        store = partial(run.store, study=block.name)
        refusal, results, mark = Results(section, store), Results(section, store), ""
        with refusal.attempt(None, None):
            data = read(run, block)
            today = fingerprint(block.model_dump(), values_of(run.settings, uses), code(), _digest(data))
            if today == stored:
                return
            forget(run, block.name)
            with one_blas_thread():
                compute(data, block, only(run.settings, uses), results)
            results.write()
            mark = today
        if not mark:
            forget(run, block.name)
            refusal.write()
        run.connection.execute(
            "insert into meta.parts (task, study, fingerprint) values (?, ?, ?)",
            [writes[0], block.name, mark],
        )

    def fill(run: Run) -> None:
        only_these, blocks = run.only_studies, []
        for index, block in enumerate(getattr(run.settings, section)):
            if only_these is None or block.name in only_these:
                require_stations(run, (section, index), stations(block))
                blocks.append(block)
        query = "select study, fingerprint from meta.parts where task = $task"
        stored = dict(rows(run.connection, query, task=writes[0]))
        for block in blocks:
            update(run, block, stored.pop(block.name, None))
            run.study_done(block.name)
        for gone in stored if only_these is None else ():
            forget(run, gone)

    return Task(
        writes,
        frozenset({"series.stations"}).union(*map(tables_read, queries)),
        fill,
        lambda inputs: values_of(inputs.settings, (section, *uses)),
        code,
        check_settings,
        analysis=section,
        subject=subject,
        study_sections=(section,),
        takes_studies_apart=True,
    )


def _digest(data: object) -> str:
    digest = hashlib.sha256()
    for piece in _pieces(data):
        digest.update(piece)
    return digest.hexdigest()


def _pieces(data: Any) -> Iterator[Any]:
    if isinstance(data, pl.DataFrame):
        yield from _pieces([data.columns, data.hash_rows().to_numpy() if data.width else None])
    elif isinstance(data, pl.Series):
        yield from _pieces(data.to_frame())
    elif isinstance(data, np.ndarray) and data.dtype != object:
        yield f"{data.dtype}{data.shape}".encode()
        yield np.ascontiguousarray(data).reshape(-1).view(np.uint8)
    elif is_dataclass(data):
        yield from _pieces([getattr(data, field.name) for field in fields(data)])
    elif isinstance(data, Mapping):
        yield from _pieces(list(data.items()))
    elif isinstance(data, list | tuple | np.ndarray):
        yield f"[{len(data)}".encode()
        for item in data:
            yield from _pieces(item)
    else:
        yield f"{data!r},".encode()
