"""A record as a frame with a row for every step, and such a frame as a file that was read."""

import polars as pl

from oued.warehouse.database import Connection, frame, rows
from oued.warehouse.errors import OuedError, one_of
from oued.warehouse.project import SourceFile
from oued.warehouse.readers.model import Maxima, Remarks, Track
from oued.warehouse.readers.reading import ReadFile
from oued.warehouse.readers.records.channels import Channel, channels_of
from oued.warehouse.readers.records.maxima import reported
from oued.warehouse.steps import parse_step
from oued.warehouse.units import VARIABLES

FRAME_TABLES = ("series.observations", "series.records", "quality.exclusions")
# Some 3 GB: a century at the minute.
MOST_STEPS = 60_000_000

_COLUMNS = ("station_id", "variable", "starts_at", "value")
_OF_MAXIMA = ("water_year", "is_historical", "lower", "upper", "mark", "flag")
_RECORDS = """
    select station_id, variable, step, starts_at, ends_at,
        date_diff('minute', starts_at, ends_at) // coalesce(step_min, 43200)
    from series.records order by all
"""
_OF_RECORD = "station_id = $station_id and variable = $variable and step = $step order by starts_at"
# Every one, and not only its year's largest, which depends on when the year starts.
_MAXIMA = """
    with excluded as (
        select station_id, variable, duration_min, line, true as is_excluded
        from quality.candidate_maxima
        semi join quality.exclusions using (station_id, variable, step, duration_min, starts_at)
    )
    select station_id, variable, coalesce(occurred_at, make_date(water_year, 1, 1)) as starts_at,
        case when is_excluded then null when variable = 'rain' then round(value * scale, 9)
            else value * scale end as value,
        duration_min, water_year, is_historical, lower * scale as lower, upper * scale as upper,
        mark, flag, is_fixed_day
    from raw.maxima left join excluded using (station_id, variable, duration_min, line)
    order by station_id, variable, duration_min, starts_at, line
"""


def accepted_frame(connection: Connection) -> pl.DataFrame:
    """It has `step` if a series comes at several, and the columns of maxima if there are any."""
    records = rows(connection, _RECORDS)
    if (count := sum(steps for *_, steps in records)) > MOST_STEPS:
        raise OuedError(
            f"the records span {count:,} steps, and a frame takes {MOST_STEPS:,} at most",
            "Choose a part with --station or --variable, or use a project, which stores only the wet steps.",
        )
    has_steps = len({record[:2] for record in records}) < len(records)
    parts = []
    for station_id, variable, step, first, end, _ in records:
        key = {"station_id": station_id, "variable": variable, "step": step}
        starts = pl.datetime_range(first, end, parse_step(step).span, closed="left", eager=True)
        values = frame(
            connection, f"select starts_at, value from series.observations where {_OF_RECORD}", **key
        )
        periods = frame(
            connection, f"select starts_at, ends_at from series.coverage where {_OF_RECORD}", **key
        )
        parts.append(
            starts.to_frame("starts_at")
            .join_asof(periods, on="starts_at")
            .join(values, on="starts_at", how="left", maintain_order="left")
            .with_columns(
                pl.when(pl.col("starts_at") < pl.col("ends_at")).then(pl.col("value").fill_null(0)),
                **{name: pl.lit(text) for name, text in key.items()},
            )
            .select(*_COLUMNS, *["step"] * has_steps)
        )
    maxima = frame(connection, _MAXIMA)
    return pl.concat([*parts, maxima if maxima.height else maxima.select(_COLUMNS)], how="diagonal_relaxed")


def read_frame(given: pl.DataFrame, file: SourceFile) -> ReadFile:
    """The values are in the stored units, and an absent step is missing. A line is a row's place, from 1."""
    source, remarks, maxima = file.source.model_copy(update={"wet_only": False}), Remarks(), []
    channels: list[Channel] = []
    keys = ("station_id", "variable", "step", "duration_min", "is_fixed_day")
    for key, part in _checked(given, file).partition_by(keys, as_dict=True).items():
        station_id, variable, step, duration_min, is_fixed_day = key
        unit = VARIABLES[variable].units[0].name
        if duration_min is None and variable != "peak_flow":
            stamped = part.select("line", "value", stamp="starts_at").sort("stamp")
            track = Track(station_id, variable, variable, stamped, unit, step and parse_step(step))
            channels += channels_of(track, source, remarks)
            continue
        dated = pl.col("starts_at")
        if "water_year" in part.columns:
            dated = pl.when(dated.ne_missing(pl.datetime("water_year", 1, 1))).then(dated)
        part = part.select("line", "value", *set(_OF_MAXIMA) & set(part.columns), occurred_at=dated)
        found = Maxima(station_id, variable, duration_min or 0, variable, part, unit, (), bool(is_fixed_day))
        maxima.append(reported(found, source, remarks))
    return ReadFile(file, "", "table", channels, maxima, [], remarks.rejected, remarks.notes)


def _checked(given: pl.DataFrame, file: SourceFile) -> pl.DataFrame:
    source, kind = file.source, given.schema["starts_at"]
    if kind not in (pl.Date, pl.Datetime) or getattr(kind, "time_zone", None):
        raise OuedError(f"starts_at is {kind}", "Give dates or times in one fixed offset, without a zone.")
    if not given.schema["value"].is_numeric():
        raise OuedError(f"value is {given.schema['value']}", "Give numbers, in the stored unit.")
    if "variable" not in given.columns and not source.variable:
        raise OuedError("the record does not say what it measures", "Give --variable.")
    defaults = {"station_id": source.station or "record", "variable": source.variable}
    defaults |= dict.fromkeys(("step", "duration_min", "is_fixed_day"))
    given = given.with_columns(
        pl.col("starts_at").cast(pl.Datetime("us")),
        pl.col("value").cast(pl.Float64).fill_nan(None),
        line=pl.int_range(1, pl.len() + 1, dtype=pl.Int32),
        **{name: pl.lit(value) for name, value in defaults.items() if name not in given.columns},
    ).cast({"station_id": pl.String, "variable": pl.String, "duration_min": pl.Int32})
    for name in _COLUMNS[:3]:
        for line in given.filter(pl.col(name).is_null())["line"][:1]:
            raise OuedError(
                f"the row has no {name}", "Fill it in, or drop the row.", path=file.name, line=line
            )
    for line in given.filter(pl.col("value").is_infinite())["line"][:1]:
        raise OuedError("the value is infinite", "Make it null if it is missing.", path=file.name, line=line)
    for name, wanted in (("station_id", source.station), ("variable", source.variable)):
        if wanted and wanted not in (held := given[name].unique().sort().to_list()):
            raise OuedError(f"no {name} is '{wanted}'", one_of(wanted, held), path=file.name)
        given = given.filter(pl.col(name) == wanted) if wanted else given
    for variable in set(given["variable"].unique()) - VARIABLES.keys():
        raise OuedError(f"'{variable}' is not a variable", one_of(variable, VARIABLES), path=file.name)
    if not given["value"].count():
        raise OuedError("there is no value", "Check how the frame was filtered.", path=file.name)
    return given
