"""The columns that each column of a query is computed from."""

import pytest

from oued.sql.catalog import relations
from oued.sql.lineage import column_lineage
from oued.warehouse.database import connect
from oued.warehouse.schema import column_types, define_kept, define_missing

TABLES = {"s.t": ["k", "a", "b"], "s.u": ["k", "c"]}


@pytest.fixture(scope="module")
def connection():
    with connect(":memory:", read_only=False) as connection:
        connection.execute("create schema s; create macro s.m(x) as table select x as v")
        for name, columns in TABLES.items():
            connection.execute(f"create table {name} ({', '.join(f'{each} int' for each in columns)})")
        yield connection


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("select a + b as x, 1 as y from s.t where k > 0", {"x": "t.a t.b", "y": ""}),
        (
            "select * exclude (b) replace (a * c as a) from s.t join s.u using (k)",
            {"k": "t.k", "a": "t.a u.c", "c": "u.c"},
        ),
        ("select k from s.t full join s.u using (k)", {"k": "t.k u.k"}),
        ("select V.K as x, s.t.a from s.t join s.u as v on a = c", {"x": "u.k", "a": "t.a"}),
        ("with w(p) as (select a from s.t) select p as x, x + 1 as y from w", {"x": "t.a", "y": "t.a"}),
        ("select b as a, a as x from s.t", {"a": "t.b", "x": "t.a"}),
        ("select a as x from s.t union all select c from s.u", {"x": "t.a u.c"}),
        (
            "select a, k from s.t union all by name select k, c as a from s.u",
            {"a": "t.a u.c", "k": "t.k u.k"},
        ),
        ("select (select max(c) + a from s.u where u.k = t.k) as x from s.t", {"x": "t.a u.c"}),
        ("select sum(a) over w as x from s.t window w as (partition by k)", {"x": "t.a t.k"}),
        ("select list_transform([a], lambda b: b + 1) as x from s.t", {"x": "t.a"}),
        ("select x, b from s.t, unnest([a]) as each(x)", {"x": "t.a", "b": "t.b"}),
        ("from s.u semi join s.t using (k)", {"k": "u.k", "c": "u.c"}),
        ("select max(columns('a|b')) from s.t", {"a": "t.a", "b": "t.b"}),
        ("select v as x from s.m(1)", {"x": "m.v"}),
        (
            "with recursive r(n) as (select a from s.t union all select n + c from r, s.u) from r",
            {"n": "t.a u.c"},
        ),
    ],
)
def test_a_column_has_its_sources_and_no_other(connection, query, expected):
    found = column_lineage(query, connection.sql(query).columns, lambda name: TABLES.get(name, []))
    assert {
        column: " ".join(f"{name[2:]}.{of}" for name, of in found[column]) for column in found
    } == expected


def test_every_column_of_every_view_leads_to_columns_that_it_reads():
    with connect(":memory:", read_only=False) as connection:
        define_kept(connection)
        define_missing(connection)
        columns = {
            name: list(column_types(connection, name)) for name, each in relations().items() if each.has_rows
        }
    sourceless, count = set(), 0
    for name, relation in relations().items():
        if relation.has_rows and relation.is_derived:
            lineage = column_lineage(relation.query, columns[name], lambda read: columns.get(read, []))
            count += len(lineage)
            sourceless |= {f"{name}.{column}" for column, sources in lineage.items() if not sources}
            for read, column in (source for sources in lineage.values() for source in sources):
                assert read in relation.reads
                assert column in columns.get(read, [column])
    # Only constants and counts have no source.
    assert len(sourceless) < 0.1 * count
