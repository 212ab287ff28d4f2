"""Between a table's columns and those of its layout, both ways."""

import re
from collections import Counter
from dataclasses import replace

import polars as pl

from oued.warehouse.errors import MisfitError, listing
from oued.warehouse.readers.tables.headers.vocabulary import plain
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.settings.layout import SITE_ROLES, TIME_ROLES, Role
from oued.warehouse.settings.source import Source

OTHERS = "*"
_MOST_IGNORED_BY_NAME = 8
_ONE_A_TABLE = (*TIME_ROLES, *SITE_ROLES, "station", "name", "variable", "unit", "duration", "rank")


def with_layout_roles(table: Table, source: Source, may_lack: bool = False) -> Table:
    """The layout gives every column its role, if it lists any. The options then overrule it.

    An agency's layout lists every column that its files may have, and a file `may_lack` any.
    """
    table = _with_wanted_rows(table, source)
    if listed := source.layout.columns:
        table = table.with_roles(_listed_roles(table, dict(listed), may_lack))
    given = {
        column: Role.parse(role)
        for name, role in source.roles
        for column in (_is_pattern(name) and _matching(table.columns, name)) or [table.named(name, "--role")]
    }
    if source.station_column:
        given[table.named(source.station_column, "--station-column")] = Role("station")
    taken = {role.name for role in given.values()} & set(_ONE_A_TABLE)
    return table.with_roles(dict.fromkeys(table.all_with(*taken), Role("ignored")) | given)


def _with_wanted_rows(table: Table, source: Source) -> Table:
    for name, text in source.layout.only:
        column = table.named(name, "--only")
        rows = table.rows.filter(pl.col(column.key).fill_null("") == text)
        if rows.is_empty() and table.rows.height:
            there = listing(f"'{each}'" for each in table.rows[column.key].fill_null("").unique().sort())
            raise table.error(
                f"no row has '{text}' under '{column.label}', only {there}", "Give --only one of them."
            )
        table = replace(table, rows=rows)
    return table


def lacking_in(headers: list[str], source: Source) -> list[str]:
    """The columns that the layout reads, and that these headers do not name."""
    columns = [Column(str(at), header, None) for at, header in enumerate(headers, start=1)]
    return [
        name
        for name, role in source.layout.columns
        if role != "ignored" and OTHERS not in name and not _matching(columns, name)
    ]


def _listed_roles(table: Table, listed: dict[str, str], may_lack: bool) -> dict[Column, Role]:
    roles: dict[Column, Role] = {}
    for name, role in listed.items():
        matches = [column for column in _matching(table.unsettled, name) if column not in roles]
        if name != OTHERS:
            if len(matches) > 1 and role != "ignored" and not _is_pattern(name):
                raise MisfitError(f"several columns are named '{name}'", table.header_line)
            if not (matches or may_lack or role == "ignored" or OTHERS in name):
                there = listing(column.label for column in table.columns)
                raise MisfitError(f"it has no column '{name}', only {there}", table.header_line)
            roles |= dict.fromkeys(matches, Role.parse(role))
    others = [column for column in table.unsettled if column not in roles]
    if others and table.header_line is None and OTHERS not in listed:
        raise MisfitError(f"it has {len(table.columns)} columns, and no header to tell them by")
    return roles | dict.fromkeys(others, Role.parse(listed.get(OTHERS, "ignored")))


def rank_in(listed: tuple[tuple[str, str], ...], column: Column) -> int:
    """The place of the first name that a layout has for this column."""
    return next((at for at, (name, _) in enumerate(listed) if _matching([column], name)), len(listed))


def _matching(columns: list[Column], name: str) -> list[Column]:
    if same := [column for column in columns if column.header == name]:
        return same
    if re.fullmatch(r"#[0-9]+", name):
        return [column for column in columns if column.key == name[1:]]
    pattern = re.escape(plain(name)).replace(r"\*", ".*").replace(r"\{n\}", "[0-9]+")
    return [column for column in columns if re.fullmatch(pattern, plain(column.header))]


def _is_pattern(name: str) -> bool:
    return OTHERS in name or "{n}" in name


def columns_of(table: Table, is_wide: bool) -> tuple[tuple[str, str], ...]:
    """The settled roles, as a layout lists them."""
    groups = [
        [replace(each, settled=column.settled) for each in table.folded.get(column.key, [column])]
        for column in table.columns
        if column.key.isdigit() or table.folded.get(column.key)
    ]
    if not groups:
        return tuple((OTHERS, str(column.settled)) for column in table.all_with("value"))
    columns = sorted((column for group in groups for column in group), key=lambda column: int(column.key))
    counts = Counter(column.header for column in columns)
    names = {
        column: column.header
        if table.header_line is not None
        and column.header
        and counts[column.header] == 1
        and column.header != OTHERS
        else f"#{column.key}"
        for column in columns
    }
    for group in groups:
        pattern = re.sub(r"[0-9]+", "{n}", group[0].header, count=1)
        if len(group) > 1 and _matching(columns, pattern) == group:
            names |= dict.fromkeys(group, pattern)
    values, ignored = table.all_with("value"), table.all_with("ignored")
    # A table of stations side by side may gain and lose some.
    if is_wide and len(values) > 1 and len({column.settled for column in values}) == 1:
        names |= dict.fromkeys(values, OTHERS)
    elif len(ignored) > _MOST_IGNORED_BY_NAME:
        names |= dict.fromkeys(ignored, OTHERS)
    pairs = {names[column]: str(column.settled) for column in columns}
    return tuple(sorted(pairs.items(), key=lambda pair: pair[0] == OTHERS))
