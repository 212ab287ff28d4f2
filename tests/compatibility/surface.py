"""What a program may rely on, as facts. `make promises` adds the new ones to surface.txt, and drops none."""

import inspect
import re
from collections import defaultdict
from enum import EnumType
from pathlib import Path

import typer
from public_python import python_entries
from public_settings import choices_of, default_of, inner_section, sections

from oued.analytics.generators import GENERATORS
from oued.orchestration.cli.app import app
from oued.orchestration.cli.common import SOURCES_FAILED
from oued.quality import decisions
from oued.quality.rules.registry import RULES
from oued.sql.catalog import relations
from oued.warehouse import units
from oued.warehouse.database import connect
from oued.warehouse.readers.registry import READERS
from oued.warehouse.schema import column_types, define_kept, define_missing
from oued.warehouse.units import VARIABLES

SNAPSHOT = Path(__file__).with_name("surface.txt")


def current():
    """Pairs of an owner and a fact. A new argument that is not needed adds one; a new needed one ends one."""
    return {*_python(), *_commands(), *_settings(), *_relations(), *_names()}


def promised():
    lines = (line.split(": ", 1) for line in SNAPSHOT.read_text(encoding="utf-8").splitlines())
    # A fact may end in a bar of its own, as `separator |` does.
    return {(owner, fact) for owner, facts in lines for fact in re.split(r" \| (?!\| )", facts)}


def _python():
    for package, entries in python_entries().items():
        for entry in entries:
            owner = f"python {package}.{entry.name}"
            yield owner, "imported" if entry.is_named else "exists"
            yield from ((owner, f"has {member}") for member in entry.members)
            if entry.is_result:
                yield owner, "is a Result"
            if entry.signature is not None:
                yield from ((owner, fact) for fact in _arguments(entry.signature))


def _arguments(signature):
    needed = []
    for place, parameter in enumerate(signature.parameters.values(), 1):
        is_placed = parameter.kind <= inspect.Parameter.POSITIONAL_OR_KEYWORD
        yield f"argument {place} {parameter}" if is_placed else f"keyword {parameter}"
        if parameter.default is parameter.empty and not str(parameter).startswith("*"):
            needed.append(parameter.name)
    yield f"needs ({', '.join(needed)})"


def _commands():
    root = typer.main.get_command(app)
    for name, command in {"": root, **root.commands}.items():
        owner = f"command oued {name}".strip()
        yield owner, f"needs ({', '.join(each.name for each in command.params if each.required)})"
        for each in command.params:
            default = "" if each.default in (None, False) else f"={each.default}"
            for flag in (*each.opts, *each.secondary_opts):
                yield owner, f"{flag}{default}"
                if each.multiple:
                    yield owner, f"{flag}...{default}"
            if getattr(each, "is_flag", False):
                yield owner, f"{each.opts[0]} is a switch"
            if isinstance(choices := each.type_descriptor.annotation, EnumType):
                yield from ((owner, f"{each.opts[0]} {choice.value}") for choice in choices)


def _settings():
    for title, section in sections():
        owner, keys = f"settings {title}".strip(), section.model_fields
        yield owner, f"needs ({', '.join(key for key, field in keys.items() if field.is_required())})"
        for key, field in keys.items():
            default = "" if inner_section(field) else default_of(field)
            yield owner, f"{key}={default}" if default else key
            yield from ((owner, f"{key} {choice}") for choice in choices_of(field))


def _relations():
    with connect(":memory:", read_only=False) as connection:
        define_kept(connection)
        define_missing(connection)
        for name, relation in relations().items():
            if relation.is_internal:
                continue
            if relation.has_rows:
                columns = column_types(connection, name).items()
                yield from ((f"table {name}", f"{column} {kind}") for column, kind in columns)
            else:
                yield f"macro {name}", re.search(rf"{name}(\([^)]*\))", relation.statement)[1]


def _names():
    kinds = {"formats": READERS, "rules": RULES, "variables": VARIABLES, "unit spellings": units._NAMES}
    kinds |= {f"units of {name}": [unit.name for unit in each.units] for name, each in VARIABLES.items()}
    kinds |= {"columns of decisions.csv": decisions._HEADERS, "decisions": decisions._VERBS}
    kinds |= {"exit codes": [f"a source failed {SOURCES_FAILED}"]}
    for kind, names in kinds.items():
        yield from ((f"names {kind}", name) for name in names)
    for name, generator in GENERATORS.items():
        for option in generator.options:
            yield f"generator {name}", f"{option.name}={option.choices[0]}"
            yield from ((f"generator {name}", f"{option.name} {choice}") for choice in option.choices)


if __name__ == "__main__":
    by_owner = defaultdict(list)
    for owner, fact in sorted(current() | promised()):
        by_owner[owner].append(fact)
    lines = (f"{owner}: {' | '.join(facts)}\n" for owner, facts in by_owner.items())
    SNAPSHOT.write_text("".join(lines), encoding="utf-8")
