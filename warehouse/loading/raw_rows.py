"""Writing what was read to the raw tables, many files at a time: each statement costs milliseconds."""

from collections import defaultdict
from dataclasses import asdict

import numpy as np
import polars as pl

from oued.warehouse.database import Connection, insert, insert_records, registered, rows, scalar
from oued.warehouse.loading.survey import LoadKey, load_key
from oued.warehouse.loading.versions import Load
from oued.warehouse.readers.reading import ReadFile
from oued.warehouse.readers.records.channels import Channel
from oued.warehouse.readers.records.maxima import ReportedMaxima
from oued.warehouse.readers.shortcuts.tails import Bookmark, Tail
from oued.warehouse.settings.layout import Layout

# This bounds the memory.
_ROWS_PER_BATCH = 2_000_000

# The path, column, station, variable, step and unit: what stays the same from one version to the next.
Identity = tuple[str, ...]


def identity_of(path: str, channel: Channel) -> Identity:
    what = channel.column_name, channel.station_id, channel.variable
    return path, *what, channel.step.name, channel.unit.name


class Batch:
    """The rows of several loads, on their way into the raw tables. Their `position` is set afterwards."""

    def __init__(self, connection: Connection, run_id: int) -> None:
        self._connection = connection
        self._run_id = run_id
        self._last_load_id: int = scalar(connection, "select coalesce(max(load_id), 0) from raw.loads")
        query = """
            select distinct channel_id, path, column_name, station_id, variable, step, unit
            from raw.channels inner join raw.loads using (load_id)
        """
        self._channel_ids = {tuple(identity): number for number, *identity in rows(connection, query)}
        self._first_new_channel_id = len(self._channel_ids) + 1
        self._records: dict[str, list[dict[str, object]]] = defaultdict(list)
        self._maxima: list[pl.DataFrame] = []
        # For each table: frames, each with the load and the channel that it belongs to.
        self._parts: dict[str, list[tuple[pl.DataFrame, dict[str, int]]]] = defaultdict(list)
        self._reloaded: list[tuple[pl.DataFrame, dict[str, int]]] = []
        self._prolonged: list[dict[str, int]] = []
        self._row_count = 0

    def add_file(self, read: ReadFile) -> int:
        """Gives the number of the load."""
        key = load_key(read.file, read.sha256)
        load_id = self._add_load(key, read.reader, "\n".join(read.notes), read.detected_layout, read.bookmark)
        self._records["raw.stations"] += [{"load_id": load_id, **asdict(each)} for each in read.stations]
        if read.rejected.height:
            self._parts["raw.rejected_rows"].append((read.rejected, {"load_id": load_id}))
        for channel in read.channels:
            self._add_channel(channel, read, load_id)
        for maxima in read.maxima:
            self._add_maxima(maxima, load_id)
        self._write_if_full()
        return load_id

    def add_tail(self, tail: Tail, earlier: Load, identity: Identity) -> int:
        """The earlier version's one channel goes on. Gives the number of the load."""
        key = earlier.key._replace(sha256=tail.sha256)
        load_id = self._add_load(key, earlier.reader, earlier.notes, earlier.layout, tail.bookmark)
        ids = {"load_id": load_id, "channel_id": self._channel_ids[identity]}
        self._prolonged.append(
            {
                "load_id": earlier.load_id,
                "later_id": load_id,
                "from_us": int(tail.coverage["starts_at"].to_physical()[0]),
            }
        )
        self._parts["raw.coverage"].append((tail.coverage, ids))
        self._parts["raw.readings"].append((tail.readings, ids))
        self._row_count += tail.readings.height
        self._write_if_full()
        return load_id

    def write(self) -> None:
        for table, records in self._records.items():
            insert_records(self._connection, table, records)
        if self._prolonged:
            _carry_over(self._connection, pl.DataFrame(self._prolonged))
        if self._maxima:
            insert(self._connection, "raw.maxima", pl.concat(self._maxima))
        if self._reloaded:
            channel_ids = [ids["channel_id"] for _, ids in self._reloaded]
            _merge_readings(self._connection, self._run_id, _stacked(self._reloaded), channel_ids)
        for table, parts in self._parts.items():
            insert(self._connection, table, _stacked(parts))
        for waiting in (self._records, self._maxima, self._parts, self._reloaded, self._prolonged):
            waiting.clear()
        self._row_count = 0

    def _write_if_full(self) -> None:
        if self._row_count > _ROWS_PER_BATCH:
            self.write()

    def _add_load(
        self, key: LoadKey, reader: str, notes: str, layout: Layout | None, bookmark: Bookmark | None
    ) -> int:
        self._last_load_id = load_id = self._last_load_id + 1
        self._records["raw.loads"].append(
            key._asdict()
            | {"load_id": load_id, "reader": reader, "notes": notes}
            | {"position": 0, "loaded_in_run": self._run_id}
        )
        if layout:
            text = layout.model_dump_json(exclude_defaults=True)
            self._records["raw.layouts"].append({"load_id": load_id, "layout": text})
        if bookmark:
            self._records["raw.bookmarks"].append({"load_id": load_id, "bookmark": bookmark.to_json()})
        return load_id

    def _add_channel(self, channel: Channel, read: ReadFile, load_id: int) -> None:
        identity = identity_of(read.file.name, channel)
        channel_id = self._channel_ids.setdefault(identity, len(self._channel_ids) + 1)
        ids = {"load_id": load_id, "channel_id": channel_id}
        conversion = {name: value for name, value in asdict(channel.unit).items() if name != "name"}
        self._records["raw.channels"].append(
            {
                **ids,
                **dict(
                    zip(("column_name", "station_id", "variable", "step", "unit"), identity[1:], strict=True)
                ),
                **conversion,
                "step_min": channel.step.minutes,
                "utc_offset_min": channel.utc_offset_min,
                "omits_dry": channel.omits_dry,
                "allows_negative": read.file.source.allow_negative,
            }
        )
        self._parts["raw.coverage"].append((channel.coverage, ids))
        is_new = channel_id >= self._first_new_channel_id
        (self._parts["raw.readings"] if is_new else self._reloaded).append((channel.readings, ids))
        if channel.flags is not None:
            self._parts["raw.agency_flags"].append((channel.flags, ids))
        self._row_count += channel.readings.height

    def _add_maxima(self, maxima: ReportedMaxima, load_id: int) -> None:
        origin = {"load_id": load_id, "station_id": maxima.station_id, "scale": maxima.scale}
        what = {
            name: getattr(maxima, name)
            for name in ("variable", "duration_min", "column_name", "unit", "is_fixed_day")
        }
        constants = {name: pl.lit(value) for name, value in (origin | what).items()}
        self._maxima.append(maxima.rows.with_columns(**constants))
        self._records["raw.perception_thresholds"] += [origin | asdict(span) for span in maxima.thresholds]


def retire_readings(connection: Connection, run_id: int) -> None:
    """Those of the channels that no current load has."""
    query = """
        select channel_id from raw.channels inner join raw.loads using (load_id)
        group by channel_id
        having bool_and(replaced_in_run is not null) and max(replaced_in_run) = $run_id
    """
    if gone := [channel_id for (channel_id,) in rows(connection, query, run_id=run_id)]:
        connection.execute(
            f"""
            insert into raw.replaced_readings
            select channel_id, load_id, line, starts_at, value, {run_id:d}
            from raw.readings where {_among(gone)};
            delete from raw.readings where {_among(gone)}
            """
        )


def _stacked(parts: list[tuple[pl.DataFrame, dict[str, int]]]) -> pl.DataFrame:
    heights = [frame.height for frame, _ in parts]
    ids = [
        pl.Series(name, np.repeat(np.array([own[name] for _, own in parts], np.int32), heights))
        for name in parts[0][1]
    ]
    return pl.concat([frame for frame, _ in parts], how="vertical_relaxed", rechunk=True).hstack(ids)


def _among(channel_ids: list[int]) -> str:
    """The range lets DuckDB pass over the other row groups."""
    listed = ", ".join(f"{channel_id:d}" for channel_id in channel_ids)
    return f"channel_id between {min(channel_ids):d} and {max(channel_ids):d} and channel_id in ({listed})"


def _carry_over(connection: Connection, prolonged: pl.DataFrame) -> None:
    """Each load has its own rows of channel and coverage, even where they say the same."""
    with registered(connection, "prolonged", prolonged):
        connection.execute(
            """
            insert into raw.channels by name
            select channels.* replace (later_id as load_id)
            from raw.channels as channels inner join prolonged using (load_id);
            insert into raw.coverage by name
            select later_id as load_id, channel_id, starts_at, ends_at
            from raw.coverage inner join prolonged using (load_id)
            where epoch_us(starts_at) < from_us
            """
        )


def _merge_readings(connection: Connection, run_id: int, readings: pl.DataFrame, reloaded: list[int]) -> None:
    """Write only what differs, so that an unchanged reading keeps its load."""
    with registered(connection, "incoming", readings):
        connection.execute(
            f"""
            create temp table differing as
            select channel_id, starts_at, old.row_id,
                old.load_id as old_load_id, old.line as old_line, old.value as old_value,
                new.load_id, new.line, new.value
            from (select rowid as row_id, * from raw.readings where {_among(reloaded)}) as old
            full join incoming as new using (channel_id, starts_at)
            where new.value is distinct from old.value or new.line <> old.line;

            insert into raw.replaced_readings
            select channel_id, old_load_id, old_line, starts_at, old_value, {run_id:d}
            from differing where row_id is not null and value is distinct from old_value;

            delete from raw.readings where {_among(reloaded)} and rowid in (select row_id from differing);

            insert into raw.readings
            select channel_id, load_id, line, starts_at, value
            from differing where load_id is not null order by channel_id, starts_at;

            drop table differing
            """
        )
