"""The warehouse's tables as a folder of CSV or Parquet files, with the meaning of each column."""

from collections import defaultdict
from collections.abc import Sequence

from oued.reports.exports.design_values import DESIGN_VALUES
from oued.reports.exports.rows import WRITERS, warn_of_csv, write_quiet_csv
from oued.reports.files.atomic_writes import Drafts
from oued.reports.text.progress import Report, counted
from oued.warehouse.database import CATALOG, Connection, literal, rows
from oued.warehouse.errors import OuedError, one_of

_RECORDS = (
    "series.stations",
    "series.records",
    "series.annual_maxima",
    "series.annual",
    "series.monthly",
    "series.daily",
    "quality.flags",
)
_SUMMARY = "design_values"
_OF_THE_SUMMARY = {
    "analysis": "Where the value comes from: idf, frequency, floods or low_flows.",
    "duration_min": "The duration in minutes; 0 for a peak, null for a whole year or the lowest month.",
    "sample": "What was fitted; null for a flood method, which chooses its own.",
    "return_period_years": "The mean number of years between two beyond the value: above it, "
    "or below it for dry_years and annual_minima.",
}


def of_stations(ids: Sequence[str]) -> str:
    """A SQL condition."""
    return f"station_id in ({', '.join(map(literal, ids))})" if ids else "true"


def meanings(connection: Connection) -> dict[str, dict[str, str]]:
    """By relation and column."""
    query = """
        select schema_name || '.' || table_name, column_name, coalesce(comment, '') from duckdb_columns()
        where database_name = $catalog and not internal order by schema_name, table_name, column_index
    """
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for relation, column, meaning in rows(connection, query, catalog=CATALOG):
        found[relation][column] = meaning
    return dict(found)


def write_tables(
    connection: Connection,
    drafts: Drafts,
    kind: str,
    ids: Sequence[str],
    asked: Sequence[str],
    report: Report,
) -> None:
    """Without `asked`: the design values, the records down to days, and every result that has rows."""
    known = meanings(connection)
    shared = known["meta.variables"] | known["results.idf"] | known["results.quantiles"] | _OF_THE_SUMMARY
    known[_SUMMARY] = {column: shared[column] for column in connection.sql(DESIGN_VALUES).columns}
    for name in asked:
        if name not in known:
            raise OuedError(f"there is no table '{name}'", one_of(name, known))
        if ids and "station_id" not in known[name]:
            raise OuedError(f"{name} has no station_id", "Export it whole, with no station named.")
    usual = [_SUMMARY, *_RECORDS, *(name for name in known if name.startswith("results."))]
    names = list(dict.fromkeys(asked)) or [name for name in usual if not ids or "station_id" in known[name]]
    suffix, columns = kind.split("-")[0], []
    # One warning is enough, though most tables hold the same station.
    write, may_warn = (write_quiet_csv, True) if kind == "csv" else (WRITERS[kind], False)
    for number, name in enumerate(names, start=1):
        report(counted(f"Writing {name}", number, len(names)))
        query = f"from {f'({DESIGN_VALUES})' if name == _SUMMARY else name} where {of_stations(ids)}"
        file_name = f"{name}.{suffix}"
        # An earlier file is replaced even by an empty one, or its rows would pass for today's.
        if asked or drafts.will_hold(file_name) or rows(connection, f"select 1 {query} limit 1"):
            found, path = connection.sql(f"{query} order by all"), drafts.new(file_name)
            write(found, path)
            may_warn = may_warn and not warn_of_csv(found, path)
    for name in known:
        if drafts.will_hold(file_name := f"{name}.{suffix}"):
            columns += [(file_name, *pair) for pair in known[name].items()]
    values = ", ".join(f"({', '.join(map(literal, row))})" for row in columns)
    if values:
        glossary = connection.sql(f"from (values {values}) as glossary (file, column_name, meaning)")
        write(glossary, drafts.new(f"columns.{suffix}"))
