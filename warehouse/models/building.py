"""Building a model in a working copy. This runs the project's code."""

import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

import duckdb

from oued.warehouse.database import Connection, frame, literal, quoted, registered, rows
from oued.warehouse.errors import OuedError, is_interruption
from oued.warehouse.models.files import SCHEMA
from oued.warehouse.models.parsing import FUNCTION, ONE_SELECT, Model, Query
from oued.warehouse.project import Project
from oued.warehouse.publishing.disk import is_for_want_of_room
from oued.warehouse.schema import column_types, present

_MODULE = "oued_project_model"


def build_model(connection: Connection, project: Project, model: Model) -> None:
    """On an `OuedError`, whatever had the model's name still stands."""
    if model.problem:
        raise model.problem
    connection.execute(f"create schema if not exists {SCHEMA}")
    connection.execute(f"set file_search_path = {literal(str(project.folder.resolve()))}")
    try:
        if model.file.is_python:
            frames = {}
            for name, query in model.inputs.items():
                with _placed(model, query):
                    _require_select(connection, model, query)
                    # Only a statement's error has its line.
                    connection.execute(f"create or replace temp table model_input as {query.text}")
                    frames[name] = frame(connection, "from model_input")
            with registered(connection, "returned", _called(project, model, frames)), _placed(model):
                _replace(connection, model, "from returned")
        else:
            with _placed(model, query := Query(model.file.text)):
                _require_select(connection, model, query)
                _replace(connection, model, query.text)
    finally:
        connection.execute("reset file_search_path; drop table if exists model_input")


def drop_model(connection: Connection, name: str) -> None:
    if kind := present(connection).get(name):
        connection.execute(f"drop {kind} {name}")


def _require_select(connection: Connection, model: Model, query: Query) -> None:
    kinds = [statement.type.name for statement in connection.extract_statements(query.text)]
    # A pivot that finds its own columns is MULTI.
    if kinds not in (["SELECT"], ["MULTI"]):
        raise OuedError("this is not one select", ONE_SELECT, path=model.file.path, line=_first_line(query))


def _replace(connection: Connection, model: Model, query: str) -> None:
    name, kind = model.file.name, "view" if model.is_view else "table"
    connection.begin()
    try:
        drop_model(connection, name)
        # On the query's first line, so that DuckDB counts lines as the file does.
        connection.execute(f"create {kind} {name} as {query}")
        if model.is_view:
            rows(connection, f"select max(hash(columns(*))) from {name}")  # it fails now, or never
        _comment(connection, model, kind)
        connection.commit()
    except (duckdb.Error, OuedError):
        connection.execute("rollback")
        raise


def _comment(connection: Connection, model: Model, kind: str) -> None:
    name = model.file.name
    columns = column_types(connection, name)
    if model.description:
        connection.execute(f"comment on {kind} {name} is {literal(model.description)}")
    for column in columns:
        if meaning := model.columns.get(column.lower()):
            connection.execute(f"comment on column {name}.{quoted(column)} is {literal(meaning)}")


@contextmanager
def _placed(model: Model, query: Query | None = None) -> Iterator[None]:
    """Tells DuckDB's error at its line of the file."""
    try:
        yield
    except duckdb.Error as error:
        if isinstance(error, duckdb.FatalException | duckdb.InternalException) or _stops_the_run(error):
            raise
        message, *place = re.split(r"\n+LINE (\d+):", str(error), maxsplit=1)
        line = None if query is None else query.line - 1 + int(place[0]) if place else _first_line(query)
        raise OuedError(" ".join(message.split()), path=model.file.path, line=line) from None


def _first_line(query: Query) -> int:
    return query.line + "".join(re.findall(r"\A(?:\s|--.*)*", query.text)).rstrip(" ").count("\n")


def _stops_the_run(error: BaseException) -> bool:
    return is_interruption(error) or is_for_want_of_room(error)


def _called(project: Project, model: Model, frames: dict[str, Any]) -> Any:
    """What the function returns, as a polars frame."""
    import polars as pl

    folder = project.folder.resolve()
    path, module, line = folder / model.file.path, ModuleType(_MODULE), None
    module.__file__ = str(path)
    try:
        with _as_a_script(folder, module):
            exec(compile(model.file.text, path, "exec", dont_inherit=True), vars(module))
            function = getattr(module, FUNCTION)
            line = getattr(getattr(function, "__code__", None), "co_firstlineno", None)
            returned = function(**frames)
            if isinstance(returned, pl.LazyFrame):
                return returned.collect()
            if type(returned).__module__.startswith("pandas") and returned.ndim == 2:
                # A named index, as after a groupby, is data.
                return pl.from_pandas(returned.reset_index(drop=not any(returned.index.names)))
            if isinstance(returned, pl.DataFrame):
                return returned
    except (Exception, SystemExit, pl.exceptions.PanicException) as error:
        if _stops_the_run(error):
            raise
        places = [(Path(each.filename), each.lineno) for each in traceback.extract_tb(error.__traceback__)]
        own = [place for place in places if place[0].is_relative_to(folder / SCHEMA)]
        file, line = own[-1] if own else (path, line)
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise OuedError(cause, path=file.relative_to(folder).as_posix(), line=line) from None
    cause = f"{FUNCTION} returned {type(returned).__name__}"
    raise OuedError(cause, "Return a polars or pandas frame.", path=model.file.path, line=line)


@contextmanager
def _as_a_script(folder: Path, module: ModuleType) -> Iterator[None]:
    """In the project's folder, with its helpers to import. None is remembered, since it may be edited."""
    usual, known = (sys.path, sys.dont_write_bytecode), set(sys.modules)
    # Last, so that a model called polars.py or random.py hides no library.
    sys.path, sys.dont_write_bytecode = [*sys.path, str(folder / SCHEMA)], True
    sys.modules[_MODULE] = module
    try:
        with chdir(folder), redirect_stdout(sys.stderr):
            yield
    finally:
        sys.path, sys.dont_write_bytecode = usual
        sys.path_importer_cache.pop(str(folder / SCHEMA), None)
        for name in sys.modules.keys() - known:
            if Path(vars(sys.modules[name]).get("__file__") or "").is_relative_to(folder / SCHEMA):
                del sys.modules[name]
