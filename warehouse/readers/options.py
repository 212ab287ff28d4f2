"""What the user's options do to what a reader found. None is ignored in silence."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import polars as pl

from oued.warehouse.clocks import fixed_offset_min
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.model import FORMAT_OPTIONS, Found, Maxima, Reader, Remarks, Track
from oued.warehouse.readers.records.channels import Channel
from oued.warehouse.readers.records.stamps import LOCAL_DAYS
from oued.warehouse.readers.tables.columns.evidence import asked_variable
from oued.warehouse.settings.source import Source, flag_of
from oued.warehouse.steps import DAY, HOUR, parse_step
from oued.warehouse.units import VARIABLES, unit_name

Part = TypeVar("Part", Track, Maxima)


def held_to_format(found: Found, reader: Reader, source: Source, remarks: Remarks) -> Found:
    """Where a format settles a matter, an option may repeat it but not contradict it."""
    given = set(source.options) & set(FORMAT_OPTIONS) - set(reader.options)
    for option in sorted(given - {"column", "unit", "step", "stamp", "timezone"}):
        remarks.note(f"{flag_of(option)} has no effect on the {reader.name} format.")
    parts = found.parts
    if "column" in given and parts and source.column:
        columns = list(dict.fromkeys(part.column_name for part in parts))
        if [column.lower() for column in columns] != [source.column.lower()]:
            raise OuedError(
                f"the {reader.name} format has no choice of column: its values are in {listing(columns)}",
                "Leave out --column.",
            )
    for part in parts:
        if _variable(source, found) not in (None, part.variable):
            continue
        said: dict[str, tuple[str | None, str | None]] = {}
        if source.unit and _is_unit_of(source.unit, part):
            said["unit"] = part.unit, _as_meant(source.unit, part, remarks) if "unit" in given else None
        if isinstance(part, Track):
            said["step"] = part.step.name if part.step else None, source.step and parse_step(source.step).name
            if not part.counts_tips and (part.step is None or part.step.minutes):
                said["stamp"] = part.stamp, source.stamp
        for option, (stated, asked) in said.items():
            if option in given and stated not in (None, asked):
                raise OuedError(
                    f"the {reader.name} format says that the {option} of {part.column_name} is {stated}, "
                    f"not {asked}",
                    f"Leave out {flag_of(option)}: it describes the file, and oued converts by itself. "
                    "If the file was altered, give --format table.",
                )
    tracks = found.tracks
    if "unit" in given:
        tracks = [replace(track, is_unit_settled=bool(track.unit)) for track in tracks]
    if "timezone" in given and source.timezone:
        tracks = [_on_own_clock(track, source.timezone, remarks) for track in tracks]
    return replace(found, tracks=tracks)


def _as_meant(unit: str, part: Track | Maxima, remarks: Remarks) -> str | None:
    """People say mm of a format that counts its tenths, and mm/day of a daily total."""
    name = unit_name(unit)
    if isinstance(part, Track) and (
        part.unit in (f"0.1{name}", f"0.01{name}")
        or (part.step, {name, part.unit}) in ((DAY, {"mm", "mm/day"}), (HOUR, {"mm", "mm/h"}))
    ):
        remarks.note(f"The format gives {part.variable} in {part.unit}, and was read so.")
        return part.unit
    return name


def _on_own_clock(track: Track, timezone: str, remarks: Remarks) -> Track:
    """A clock that the format states stays true, so `--timezone` can only say where to move the stamps."""
    if track.timezone is None or (offset_min := fixed_offset_min(track.timezone)) == fixed_offset_min(
        timezone
    ):
        return track
    remarks.note(f"The file states its clock. Times of day were moved to the standard time of {timezone}.")
    if "offset_min" in track.rows.columns:
        return track
    return replace(track, rows=track.rows.with_columns(offset_min=pl.lit(offset_min, pl.Int32)))


def selected(found: Found, source: Source, remarks: Remarks) -> Found:
    """The variable and the station that the user asked for. A lone station takes the given id."""
    ids = dict.fromkeys(part.station_id for part in found.parts or found.stations)
    is_another = source.station not in ids and source.station in {one.station_id for one in found.stations}
    if (wanted := source.station) and len(ids) == 1 and not is_another:
        (own,) = ids
        if own != wanted:
            remarks.note(f"The file's station, {own}, was loaded as {wanted}.")
        found = Found(
            [replace(track, station_id=wanted) for track in found.tracks],
            [replace(station, station_id=wanted) for station in found.stations if station.station_id == own],
            [replace(maxima, station_id=wanted) for maxima in found.maxima],
        )
    elif wanted and ids:
        if wanted not in ids:
            raise OuedError(
                f"there is no record of station '{wanted}', only {listing(ids)}", "Correct --station."
            )
        found = Found(
            _having(found.tracks, "station_id", wanted),
            [station for station in found.stations if station.station_id == wanted],
            _having(found.maxima, "station_id", wanted),
        )
    variables = dict.fromkeys(part.variable for part in found.parts)
    if (variable := _variable(source, found)) and variables:
        if variable not in variables:
            remedy = "Correct --variable." if source.variable else "Leave out --tip."
            raise OuedError(f"there is no variable '{variable}', only {listing(variables)}", remedy)
        tracks, maxima = (
            _having(found.tracks, "variable", variable),
            _having(found.maxima, "variable", variable),
        )
        found = Found(tracks, found.stations, maxima)
    _check_one_unit(found.parts, source.unit)
    return found


def source_for(part: Track | Maxima, found: Found, source: Source) -> Source:
    """In a file of several variables, `--unit` goes to those that it can measure."""
    if not source.unit:
        return source
    if _is_unit_of(source.unit, part):
        is_spent = isinstance(part, Track) and part.is_unit_settled
    else:
        is_spent = any(_is_unit_of(source.unit, other) for other in found.parts)
    return source.model_copy(update={"unit": None}) if is_spent else source


def note_idle_options(
    channels: Sequence[Channel], has_maxima: bool, source: Source, remarks: Remarks
) -> None:
    has_rain = any(channel.variable == "rain" for channel in channels)
    has_values = bool(channels) or has_maxima
    needs = {
        "times of day": (
            ["timezone"],
            any(channel.step.is_subdaily for channel in channels) or LOCAL_DAYS in remarks.notes,
        ),
        "series of rain": (["tip", "wet_only", "longest_dry_days"], has_rain),
        "series": (["step", "stamp", "covers", "gaps", "allow_negative"], bool(channels)),
        "values": (["variable", "unit", "column"], has_values),
    }
    for lacking, (options, is_there) in needs.items():
        for option in options:
            if option in source.options and not is_there:
                remarks.note(f"{flag_of(option)} has no effect, since the file has no {lacking}.")


def _check_one_unit(parts: list[Track | Maxima], unit: str | None) -> None:
    if not unit or len(kinds := {part.variable.split("_")[0] for part in parts}) < 2:
        return
    changed = {
        part.variable.split("_")[0]
        for part in parts
        if _is_unit_of(unit, part) and part.unit != unit_name(unit)
    }
    measured = {part.variable.split("_")[0] for part in parts if _is_unit_of(unit, part)}
    if (changed and len(measured) > 1) or not all(part.unit or _is_unit_of(unit, part) for part in parts):
        raise OuedError(
            f"one unit was given for {listing(sorted(kinds))}", "Say which is meant with --variable."
        )


def _having(parts: list[Part], attribute: str, wanted: str) -> list[Part]:
    return [part for part in parts if getattr(part, attribute) == wanted]


def _variable(source: Source, found: Found) -> str | None:
    """Peaks are flows too."""
    if source.variable == "flow" and {part.variable for part in found.parts} == {"peak_flow"}:
        return "peak_flow"
    return asked_variable(source)


def _is_unit_of(unit: str, part: Track | Maxima) -> bool:
    return unit_name(unit) in {known.name for known in VARIABLES[part.variable].units}
