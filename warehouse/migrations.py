"""The warehouse's format version, and the steps from each version to the next.

Only kept tables need a step. Everything else is defined again when its SQL file changes.
"""

from collections.abc import Callable
from pathlib import Path

from oued.sql.catalog import relations
from oued.warehouse.database import CATALOG, Connection, rows, scalar
from oued.warehouse.errors import OuedError
from oued.warehouse.schema import define


def _add_bounds_and_marks(connection: Connection) -> None:
    """Format 1 kept a peak's codes only as sentences. They serve for a file that cannot be read again."""
    connection.execute(
        r"""
        alter table raw.maxima add column lower double;
        alter table raw.maxima add column upper double;
        alter table raw.maxima add column mark varchar;
        alter table raw.perception_thresholds add column upper double;
        update raw.maxima set
            lower = case
                when contains(flag, 'The true peak was higher.') then value
                else try_cast(regexp_extract(flag, '^It lay between (\S+) and', 1) as double)
            end,
            upper = case
                when contains(flag, 'The true peak was lower:') then value
                else try_cast(regexp_extract(flag, '^It lay between \S+ and (\S+):', 1) as double)
            end,
            mark = case
                when contains(flag, 'A dam failure affected it.') then 'dam_failure'
                when contains(flag, 'It was measured outside the systematic record.') then 'opportunistic'
                when regexp_matches(flag, '(diversion|the basin) affected it\.') then 'regulated'
            end
        where flag is not null
        """
    )
    for name in ("raw.maxima", "raw.perception_thresholds"):
        define(connection, relations()[name])  # for the new columns' comments


# MIGRATIONS[0] takes format 1 to format 2, and so on.
MIGRATIONS: list[Callable[[Connection], object]] = [_add_bounds_and_marks]


def current_version() -> int:
    return len(MIGRATIONS) + 1


def is_current(connection: Connection) -> bool:
    return ("meta", "format") in _tables(connection) and _version(connection) == current_version()


def is_readable(connection: Connection) -> bool:
    """The formats so far differ only in raw columns, which what merely shows a warehouse does not read."""
    return ("meta", "format") in _tables(connection) and _version(connection) <= current_version()


def migrate(connection: Connection, path: Path) -> None:
    """Bring a working copy to the current format."""
    present = _tables(connection)
    if not present:
        define(connection, relations()["meta.format"])
        connection.execute("insert into meta.format values ($version)", {"version": current_version()})
        return
    if ("meta", "format") not in present:
        raise OuedError("this database was not written by oued", "Move it away, then run again.", path=path)
    version = _version(connection)
    if version > current_version():
        raise OuedError(
            f"the warehouse has format {version}, and this oued knows formats up to {current_version()}",
            "Upgrade oued. `oued sql` can still read it.",
            path=path,
        )
    for step in MIGRATIONS[version - 1 :]:
        step(connection)
    connection.execute("update meta.format set version = $version", {"version": current_version()})


def _tables(connection: Connection) -> list[tuple[str, ...]]:
    query = "select table_schema, table_name from information_schema.tables where table_catalog = $catalog"
    return rows(connection, query, catalog=CATALOG)


def _version(connection: Connection) -> int:
    return int(scalar(connection, "select max(version) from meta.format"))
