"""What a model's file says of itself. It is parsed, and never run: `oued status` and the UI rely on that."""

import ast
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter

from oued.sql.catalog import meanings_in, relations
from oued.sql.parsing import UnparsedError, nodes_of, references, statements_of
from oued.warehouse.errors import OuedError
from oued.warehouse.fingerprints import fingerprint
from oued.warehouse.models.files import SCHEMA, ModelFile

FUNCTION = "model"
_NAME = re.compile(rf"{SCHEMA}\.[a-z][a-z0-9_]*")
_HEADER = re.compile(r"(?:\s*--.*\n)*")
_MATERIALIZED = re.compile(r"^[ \t]*--[ \t]*materiali[sz]ed[ \t]*:(.*)\n", re.MULTILINE | re.IGNORECASE)
_READS_FILES = re.compile(r"read_\w+|\w+_scan|glob")
ONE_SELECT = "Write one select, with no `create`: the file's name gives the table's."


@dataclass(frozen=True)
class Query:
    """`line` is where its text starts in the file."""

    text: str
    line: int = 1


@dataclass(frozen=True)
class Model:
    """`inputs` are a Python model's queries, by argument. `files` are the paths that its queries read.

    `version` changes with its code. One that cannot be built as it stands has a `problem`.
    """

    file: ModelFile
    version: str
    description: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    is_view: bool = False
    inputs: Mapping[str, Query] = field(default_factory=dict)
    reads: frozenset[str] = frozenset()
    files: tuple[str, ...] = ()
    problem: OuedError | None = None


def models_of(files: Sequence[ModelFile]) -> dict[str, Model]:
    """By name, each after those that it reads. A file that has no name of its own goes by its path."""
    helpers = [file for file in files if file.is_helper and file.is_python]
    files = [file for file in files if not file.is_helper]
    counts, models = Counter(file.name for file in files), {}
    known = {*relations(), *filter(_NAME.fullmatch, counts)}
    for file in files:
        model = Model(file, fingerprint(file.text, helpers if file.is_python else None))
        try:
            _require_usable(file, counts[file.name])
            model = (_python_model if file.is_python else _sql_model)(model, known)
        except OuedError as error:
            error.path = file.path
            model = replace(model, problem=error)
        models[file.name if file.name in known and file.name not in models else file.path] = model
    return _in_order(models)


def _require_usable(file: ModelFile, namesakes: int) -> None:
    if not _NAME.fullmatch(file.name):
        remedy = "Rename it with a letter from a to z, then such letters, digits or underscores."
        raise OuedError("this file's name cannot be a table's", remedy)
    if namesakes > 1:
        raise OuedError(f"{namesakes} files would make {file.name}", "Rename or remove one.")
    if file.problem:
        raise file.problem


def _in_order(models: dict[str, Model]) -> dict[str, Model]:
    while True:
        reads = {name: sorted(model.reads & models.keys()) for name, model in models.items()}
        try:
            return {name: models[name] for name in TopologicalSorter(reads).static_order()}
        except CycleError as error:
            circle = error.args[1]
            cause = f"it reads itself: {' reads '.join(reversed(circle))}"
            for name in circle:
                problem = OuedError(cause, "Break the circle.", path=models[name].file.path)
                models[name] = replace(models[name], reads=frozenset(), problem=problem)


def _comments(header: str) -> tuple[str, dict[str, str]]:
    """The description, and the meanings of the columns."""
    description, *glossary = re.split(r"(?m)^(?=[a-z_]\w*: )", header, maxsplit=1)
    return " ".join(description.split()), meanings_in("".join(glossary))


def _sql_model(model: Model, known: Collection[str]) -> Model:
    text = model.file.text
    header = "".join(_HEADER.findall(text)[:1])
    if said := _MATERIALIZED.search(header):
        line, kind = _line_at(text, said.start()), said[1].strip().lower()
        if kind not in ("table", "view"):
            raise OuedError(f"a model cannot be materialized as '{kind}'", "Write table or view.", line=line)
        model = replace(model, is_view=kind == "view")
    comments = (
        each.strip().removeprefix("--").removeprefix(" ")
        for each in _MATERIALIZED.sub("", header).splitlines()
    )
    description, columns = _comments("\n".join(comments))
    model = _with_reads(replace(model, description=description, columns=columns), Query(text), known)
    if said and model.is_view and model.files:
        cause = f"a view would look for '{model.files[0]}' wherever the warehouse is queried"
        raise OuedError(cause, "Make this model a table.", line=line)
    return model


def _python_model(model: Model, known: Collection[str]) -> Model:
    try:
        module = ast.parse(model.file.text)
    except (SyntaxError, ValueError) as error:
        cause = f"this is not valid Python: {getattr(error, 'msg', error)}"
        raise OuedError(cause, line=getattr(error, "lineno", None)) from None
    if not any(isinstance(node, ast.FunctionDef) and node.name == FUNCTION for node in module.body):
        remedy = "Define it, or start the file's name with _ if it is not a model."
        raise OuedError(f"there is no function called {FUNCTION}", remedy, line=1)
    description, columns = _comments(ast.get_docstring(module) or "")
    model = replace(model, description=description, columns=columns, inputs=dict(_inputs(module)))
    for query in model.inputs.values():
        model = _with_reads(model, query, known)
    return model


def _inputs(module: ast.Module) -> Iterator[tuple[str, Query]]:
    for node in module.body:
        if not isinstance(node, ast.Assign | ast.AnnAssign):
            continue
        if ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target) != "INPUTS":
            continue
        given = node.value
        if not isinstance(given, ast.Dict) or not all(map(_is_text, [*given.keys, *given.values])):
            remedy = 'Write each query out, as in INPUTS = {"idf": "from results.idf"}.'
            raise OuedError("INPUTS is not a dictionary of plain strings", remedy, line=node.lineno)
        for (name, text), value in zip(ast.literal_eval(given).items(), given.values, strict=False):
            yield name, Query(f"from {text}" if re.fullmatch(r"\w+\.\w+", text) else text, value.lineno)


def _is_text(node: ast.expr | None) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def _with_reads(model: Model, query: Query, known: Collection[str]) -> Model:
    try:
        statements = statements_of(query.text)
    except UnparsedError as error:
        if error.position is not None:
            line = query.line - 1 + _line_at(query.text, error.position)
            raise OuedError(f"this is not valid SQL: {error.reason}", line=line) from None
        # DuckDB gives no tree for a pivot that finds its own columns, nor for what is not a select.
        names, paths = _names_in(query.text), re.findall(r"'([^'\n]+\.[a-z]+)'", query.text)
    else:
        if len(statements) != 1:
            raise OuedError(f"there are {len(statements)} statements", ONE_SELECT, line=query.line)
        names, paths = {name.lower() for name in references(statements)}, list(_paths(statements))
        if names & {".query", ".query_table"}:
            names |= _names_in(query.text)
    reads = model.reads.union(name for name in names if name in known)
    return replace(model, reads=reads, files=(*model.files, *paths))


def _names_in(text: str) -> set[str]:
    code = re.sub(r'--.*|"', "", text.lower())
    return set(re.findall(r"(?=\b(\w+\.\w+))", code))


def _paths(tree: object) -> Iterator[str]:
    for node in nodes_of(tree):
        if node.get("type") == "BASE_TABLE" and "." in node["table_name"]:
            yield node["table_name"]
        elif node.get("type") == "TABLE_FUNCTION" and _READS_FILES.fullmatch(
            node["function"]["function_name"]
        ):
            for part in nodes_of(node["function"]["arguments"][:1]):
                with suppress(KeyError):
                    yield part["literal"]["text"]


def _line_at(text: str, position: int) -> int:
    """DuckDB may place an error past the last word."""
    return text.rstrip()[:position].count("\n") + 1
