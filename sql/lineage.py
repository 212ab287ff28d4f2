"""Which columns of other relations each column of a query is computed from.

A column that only filters, joins or sorts rows is not a source. One that a window is cut by is.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import pairwise
from typing import Any

from oued.sql.parsing import Node, UnparsedError, nodes_of, statements_of

Sources = frozenset[tuple[str, str]]
Columns = list[tuple[str, Sources]]
_NONE: Sources = frozenset()
# Stands for the columns that only running the query would name, as those of a pivot or of a file.
_ANY = "*"


@dataclass(frozen=True)
class _Scope:
    """`tables` has the columns of each table in the `from`, and `star` those that `*` gives."""

    columns_of: Callable[[str], Sequence[str]]
    ctes: Mapping[str, Columns] = field(default_factory=dict)
    tables: Mapping[str, Columns] = field(default_factory=dict)
    star: Columns = field(default_factory=list)
    outer: "_Scope | None" = None

    def find(self, path: Sequence[str]) -> Sources:
        """`path` may start with a schema and a table, and end with the fields of a struct."""
        for table, name in pairwise(path):
            if table in self.tables:
                return _named(self.tables[table], name) or _NONE
        if (found := dict(reversed(self.star)).get(path[0])) is not None:
            return found
        if path[0] in self.tables:
            return _all(self.tables[path[0]])
        return (self.outer and self.outer.find(path)) or _named(self.star, path[0]) or _NONE


def column_lineage(
    query: str, columns: Sequence[str], columns_of: Callable[[str], Sequence[str]]
) -> dict[str, list[tuple[str, str]]]:
    """The pairs of a relation and a column behind each of the query's `columns`.

    `columns_of` gives those of a relation, and none for any other name. A macro that gives a table counts
    as a relation with the columns that are asked of it.
    """
    try:
        [tree] = statements_of(query)
    except UnparsedError:
        return {}
    found = _query(tree, _Scope(columns_of))
    if len(found) == len(columns) and _ANY not in dict(found):
        found = _renamed(found, columns)
    lineage = {column: _named(found, column.lower()) or _NONE for column in columns}
    return {
        column: sorted({(relation, column if name == _ANY else name) for relation, name in sources})
        for column, sources in lineage.items()
    }


def _named(columns: Columns, name: str) -> Sources | None:
    if (found := dict(reversed(columns)).get(name)) is not None:
        return found
    unnamed = _all([column for column in columns if column[0] == _ANY])
    return frozenset((relation, name if column == _ANY else column) for relation, column in unnamed) or None


def _all(columns: Columns) -> Sources:
    return _NONE.union(*(sources for _, sources in columns))


def _renamed(columns: Columns, names: Sequence[str]) -> Columns:
    if _ANY in dict(columns):
        return [(name.lower(), _all(columns)) for name in names] + columns
    return [(names[at].lower() if at < len(names) else name, of) for at, (name, of) in enumerate(columns)]


def _query(node: Node, scope: _Scope) -> Columns:
    for entry in node["cte_map"]["map"]:
        cte = _renamed(_query(entry["value"]["query_node"], scope), entry["value"]["aliases"])
        scope = replace(scope, ctes={**scope.ctes, entry["key"].lower(): cte})
    if node["type"] == "SELECT_NODE":
        return _select(node, scope)
    if node["type"] == "RECURSIVE_CTE_NODE":
        first = _renamed(_query(node["left"], scope), node["aliases"])
        scope = replace(scope, ctes={**scope.ctes, node["cte_name"].lower(): first})
        return _stacked(first, _query(node["right"], scope))
    parts = [_query(child, scope) for child in node.get("children", ())]
    if node.get("setop_type") == "UNION_BY_NAME":
        names = dict.fromkeys(name for part in parts for name, _ in part)
        return [(name, _all([each for part in parts for each in part if each[0] == name])) for name in names]
    return reduce(_stacked, parts[:1] if node.get("setop_type") == "EXCEPT" else parts or [[]])


def _stacked(top: Columns, below: Columns) -> Columns:
    if len(top) != len(below):
        return [(name, sources | (_named(below, name) or _NONE)) for name, sources in top]
    return [(name, sources | more) for (name, sources), (_, more) in zip(top, below, strict=True)]


def _select(node: Node, outer: _Scope) -> Columns:
    scope = _from(node["from_table"], replace(outer, tables={}, star=[], outer=outer))
    found: Columns = []
    for item in node["select_list"]:
        # An expression may use an alias that comes before it.
        seen = replace(scope, star=scope.star + found)
        if item["class"] == "STAR" and not item["alias"]:
            found += _star(item, scope)
        elif stars := [each for each in nodes_of(item) if each.get("class") == "STAR" and each["columns"]]:
            # The expression is repeated for each column that `columns(...)` picks.
            shared = _NONE.union(*(_sources(each, seen) for each in _column_refs(item)))
            found += [(name, sources | shared) for name, sources in _star(stars[0], scope)]
        else:
            name = item["alias"] or item.get("column_names", [""])[-1]
            found.append((name.lower(), _sources(item, seen)))
    return found


def _star(node: Node, scope: _Scope) -> Columns:
    columns = scope.tables.get(node["relation_name"].lower(), []) if node["relation_name"] else scope.star
    if node["expr"] and node["expr"]["class"] == "STAR":
        return _star(node["expr"], scope)
    if pattern := (node["expr"] or {}).get("literal", {}).get("text"):
        columns = [column for column in columns if re.search(pattern, column[0], re.IGNORECASE)]
    excluded = {name.lower() for name in node["exclude_list"]}
    excluded |= {each["column"].lower() for each in node.get("qualified_exclude_list", ())}
    replaced = {each["key"].lower(): _sources(each["value"], scope) for each in node["replace_list"]}
    renamed = {each["key"]["column"].lower(): each["value"].lower() for each in node.get("rename_list", ())}
    kept = [(name, sources) for name, sources in columns if name not in excluded]
    return [(renamed.get(name, name), replaced.get(name, sources)) for name, sources in kept]


def _sources(node: Any, scope: _Scope) -> Sources:
    if isinstance(node, list):
        return _NONE.union(*(_sources(child, scope) for child in node))
    if not isinstance(node, dict):
        return _NONE
    if node.get("class") == "COLUMN_REF":
        return scope.find([part.lower() for part in node["column_names"]])
    if node.get("class") == "STAR":
        return _all(_star(node, scope))
    if node.get("class") == "LAMBDA":
        arguments = [(each["column_names"][0].lower(), _NONE) for each in _column_refs(node["lhs"])]
        # The arrow of JSON is parsed as a lambda too.
        if node["expr"]["class"] != "CONSTANT":
            return _sources(node["expr"], replace(scope, star=arguments + scope.star))
    if "cte_map" in node:
        return _all(_query(node, scope))
    return _sources(list(node.values()), scope)


def _column_refs(tree: Node) -> Iterator[Node]:
    return (node for node in nodes_of(tree) if node.get("class") == "COLUMN_REF")


def _from(node: Node, scope: _Scope) -> _Scope:
    """The scope with this table, or these joined ones, added to it."""
    if node["type"] == "EMPTY":
        return scope
    if node["type"] != "JOIN":
        name, columns = _table(node, scope)
        columns = _renamed(columns, node.get("column_name_alias", ()))
        tables = {**scope.tables, (node["alias"] or name).lower(): columns}
        return replace(scope, tables=tables, star=scope.star + columns)
    left = _from(node["left"], scope)
    if node["join_type"] in ("SEMI", "ANTI"):
        return left
    both = _from(node["right"], left)
    right = both.star[len(left.star) :]
    shared = {name.lower() for name in node["using_columns"]}
    if node["ref_type"] == "NATURAL":
        shared = dict(left.star).keys() & dict(right).keys()
    keys = dict(right) if node["join_type"] in ("FULL", "OUTER", "RIGHT") else {}
    star = [(name, of | keys.get(name, _NONE) if name in shared else of) for name, of in left.star]
    return replace(both, star=star + [column for column in right if column[0] not in shared])


def _table(node: Node, scope: _Scope) -> tuple[str, Columns]:
    if node["type"] == "BASE_TABLE":
        name, relation = node["table_name"].lower(), f"{node['schema_name']}.{node['table_name']}".lower()
        if not node["schema_name"] and name in scope.ctes:
            return name, scope.ctes[name]
        columns = [(each.lower(), frozenset({(relation, each)})) for each in scope.columns_of(relation)]
        return name, columns or [(_ANY, _NONE)]
    if node["type"] == "SUBQUERY":
        return "", _query(node["subquery"]["node"], scope)
    if node["type"] == "TABLE_FUNCTION":
        function = node["function"]
        name = function["function_name"]
        if function["schema"]:
            return name, [(_ANY, frozenset({(f"{function['schema']}.{name}".lower(), _ANY)}))]
        return name, [(_ANY, _sources(function["arguments"], scope))]
    if node["type"] == "PIVOT":
        source = _from(node["source"], replace(scope, star=[]))
        turned = _sources([node["aggregates"], node["pivots"]], source)
        return "", [*source.star, (_ANY, turned)]
    return "", [(_ANY, _sources(node.get("values"), scope))]
