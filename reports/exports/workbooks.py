"""A workbook for each station: its design values first, then what they rest on."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from oued.reports.exports.cells import Book, workbook
from oued.reports.exports.design_values import curves_of
from oued.reports.exports.front_sheet import write_front
from oued.reports.exports.station_warnings import warnings_of
from oued.reports.exports.tables import meanings, of_stations
from oued.reports.queries.subjects import has_relation
from oued.reports.text.progress import Report, counted
from oued.reports.text.terminal import printable
from oued.warehouse.database import Connection, rows
from oued.warehouse.settings.model import STUDY_KINDS

# The files behind today's series, and behind the design values if an earlier run computed those.
_SOURCES = """(
    select station_id, variable, path, sha256, options, run_id, started_at, oued_version
    from results.provenance
    semi join (
        select station_id, (select max(run_id) from meta.runs) as run_id from series.stations
        union select station_id, run_id from results.idf
        union select station_id, run_id from results.quantiles
        union select station_id, run_id from results.floods
        union select station_id, run_id from results.low_flow_quantiles
    ) using (station_id, run_id)
)"""
_WITH_UNIT = """(
    select station_id, variable, unit, own.* exclude (station_id, variable)
    from {} as own left join meta.variables using (variable)
)"""
# The names are fixed, so no user's text has to suit a sheet's name. With each: its relation, rows and order.
_SHEETS = {
    "Basis": ("results.design_basis", _WITH_UNIT, "all"),
    "Design storms": ("results.design_storms", "{}", "storm, starts_min"),
    "Rational peaks": ("results.rational_peaks", "{}", "all"),
    **{sheet: (table, "{}", "all") for kind in STUDY_KINDS.values() for sheet, table in kind.sheets.items()},
    "Storage": ("results.storage_yield", "{}", "all"),
    "Droughts": ("results.droughts", "{}", "all"),
    "Fits": ("results.fits", "{}", "variable, sample, duration_min, is_selected desc, law, method"),
    "Flood fits": ("results.flood_fits", "{}", "all"),
    "Low-flow fits": ("results.low_flow_fits", "{}", "all"),
    "Records": ("series.records", "{}", "all"),
    "Annual maxima": ("series.annual_maxima", _WITH_UNIT, "all"),
    "Years": ("series.annual", _WITH_UNIT, "all"),
    "Months": ("series.monthly", _WITH_UNIT, "all"),
    "Flags": ("quality.flags", _WITH_UNIT, "variable, starts_at, rule, detail"),
    "Sources": ("results.provenance", _SOURCES, "run_id desc, variable, path, options"),
}
# The other sections of oued.toml are studies, which may be another client's.
_SETTINGS = ("seed", "series", "seuils", "frequency", "floods", "low_flows", "idf", "priors", "stations")
_STATIONS_AT_ONCE = 50


class _Run(NamedTuple):
    run_id: int
    started_at: datetime
    oued_version: str
    settings: str


@dataclass(frozen=True)
class _Table:
    headers: list[str]
    by_station: dict[str, list[tuple[Any, ...]]]


def write_workbooks(connection: Connection, paths: Mapping[str, Path], report: Report) -> None:
    """`paths` gives the file of each station."""
    runs = {
        row[0]: _Run(*row) for row in rows(connection, f"select {', '.join(_Run._fields)} from meta.runs")
    }
    glossary, ids = meanings(connection), list(paths)
    for first in range(0, len(ids), _STATIONS_AT_ONCE):
        batch = ids[first : first + _STATIONS_AT_ONCE]
        stations = _read(connection, "series.stations", "all", batch)
        tables = {
            sheet: _read(connection, source.format(relation), order, batch)
            for sheet, (relation, source, order) in _SHEETS.items()
            if has_relation(connection, relation)
        }
        curves = curves_of(connection, batch)
        warnings = warnings_of(connection, batch)
        for number, name in enumerate(batch, start=first + 1):
            report(counted(f"Writing the workbook of {name}", number, len(ids)))
            station = dict(zip(stations.headers, stations.by_station[name][0], strict=True), station_id=name)
            used = [runs[each] for each in sorted({curve.run_id for curve in curves[name]} or {max(runs)})]
            with workbook(paths[name], in_memory=True) as book:
                book.raw.set_properties({"title": printable(station["name"] or name)[:200]})
                write_front(book.sheet("Design values"), station, curves[name], warnings[name], _origin(used))
                _write_back(book, name, tables, used, glossary)


def _read(connection: Connection, source: str, order: str, ids: Sequence[str]) -> _Table:
    found = connection.sql(
        f"select station_id, * exclude (station_id) from {source} where {of_stations(ids)} order by {order}"
    )
    by_station = defaultdict(list)
    for record in found.fetchall():
        by_station[record[0]].append(record[1:])
    return _Table(found.columns[1:], by_station)


def _write_back(
    book: Book,
    station_id: str,
    tables: Mapping[str, _Table],
    runs: Sequence[_Run],
    glossary: Mapping[str, Mapping[str, str]],
) -> None:
    """A sheet that would be empty is left out."""
    columns = []
    for sheet, table in tables.items():
        if records := table.by_station[station_id]:
            book.sheet(sheet).table(table.headers, records, rounded=True)
            known = {**glossary["meta.variables"], **glossary[_SHEETS[sheet][0]]}
            columns += [(sheet, header, known[header]) for header in table.headers]
    settings = [
        (run.run_id, *pair)
        for run in runs
        for section, value in json.loads(run.settings).items()
        if section in _SETTINGS
        for pair in _flat(section, value, station_id)
    ]
    book.sheet("Settings").table(("run_id", "setting", "value"), settings)
    book.sheet("Columns").table(("sheet", "column", "meaning"), columns)


def _origin(runs: Sequence[_Run]) -> str:
    made = " and ".join(
        f"oued {run.oued_version} on {run.started_at:%Y-%m-%d} (run {run.run_id})" for run in runs
    )
    return f"Computed by {made}. The sheets Sources and Settings say from what, and how."


def _flat(key: str, value: Any, station_id: str) -> Iterator[tuple[str, str]]:
    """Settings by dotted name, less those of other stations."""
    if isinstance(value, dict):
        for name, part in value.items():
            if not key.endswith("stations") or name == station_id:
                yield from _flat(f"{key}.{name}", part, station_id)
    elif isinstance(value, list) and any(isinstance(each, dict) for each in value):
        for each in value:
            if isinstance(each, dict) and station_id in (
                each.get("stations") or [each.get("station") or station_id]
            ):
                own = {name: part for name, part in each.items() if name not in ("station", "stations")}
                yield key, json.dumps(own, ensure_ascii=False)
    elif value is not None:
        yield key, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
