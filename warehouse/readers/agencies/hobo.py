"""HOBOware's export of an Onset logger: a running count of tips, or rain by interval."""

import re
from dataclasses import replace
from datetime import timedelta

import polars as pl

from oued.warehouse.clocks import fixed_offset_min
from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._cells import Header, find_header, not_the_format, read_cells
from oued.warehouse.readers.agencies._tracks import column_name, station_from_name, track_rows
from oued.warehouse.readers.agencies._values import STAMP, VALUE, flags, with_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import Step, parse_step
from oued.warehouse.units import unit_name

_CLOCK = r"(?:Date[ -]?)?Time,? *\(?(GMT ?[+-]\d\d?:?\d\d)\)?"
_RAIN = r"(?i)event|rain|precip|pluie|tip"
_SERVICE = r"(?i)coupler|host connected|stopped|started|button"
# Tips this close to a launch or a read-out are often made by hand, to test the gauge.
_HANDLING = timedelta(minutes=5)


def _header(content: Content) -> Header | None:
    for number, line in enumerate(content.head[:10], 1):
        # Without its quotes, the header's own commas are those that a blank follows.
        if re.match(r"#,(?:Date,|Date )Time, GMT", line):
            return Header(number, ",", tuple(re.split(r",(?! )", line)))
    header = find_header(content, _CLOCK)
    is_onset = header and (
        header.names[0] == "#" or re.search("Plot Title|S/N", "".join(content.head[: header.line]))
    )
    return header if is_onset else None


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not (header := _header(content)):
        raise not_the_format("HOBOware's header, with Date Time and its offset from GMT")
    clocks = ((at, re.fullmatch(_CLOCK, name, re.IGNORECASE)) for at, name in enumerate(header.names))
    time, zone = next((at, clock[1]) for at, clock in clocks if clock)
    if fixed_offset_min(zone) is None:
        raise OuedError(f"'{zone}' is not a time zone", "Mend the header.", line=header.line)
    at = _column(header, source)
    label = header.names[at].partition(" (LGR")[0].replace("\ufffd", "")
    services = {f"service{own}": own for own, name in enumerate(header.names) if re.search(_SERVICE, name)}
    positions = {"day": header.position("Date"), "time": time, "number": at, **services}
    # The logger's details spill into extra cells of the first rows.
    rows = read_cells(content, header, positions, remarks, is_ragged=True)
    rows = rows.with_columns(
        date=pl.concat_str("day", "time", separator=" ", ignore_nulls=True),
        is_service=pl.any_horizontal(False, *(pl.col(name).is_not_null() for name in services)),
    )
    rows = with_values(
        with_dates(rows, "date", source.date_order, remarks), "number", source, remarks, label=label
    )
    title = re.search(r'Plot Title: *([^"\n]*[^"\s,;])', "\n".join(content.head[: header.line]))
    station_id = title[1] if title else station_from_name(content, "(?!)", source, remarks)
    unit = unit_name(label.rpartition(",")[2].partition("(")[0])
    variable = "rain" if re.search(_RAIN, label) else source.variable or "rain"
    track = Track(station_id, variable, label, track_rows(rows.drop_nulls("number")), unit, timezone=zone)
    if variable != "rain" or rows["value"].count() == 0:
        return Found([track])
    # `--unit mm` does not make each event a millimetre.
    is_count = not unit and unit_name(source.unit or "mm") in ("mm", "in")
    if not _is_running(rows["value"].drop_nulls(), label):
        remarks.note("The values do not add up from row to row, so each was read as the rain since the last.")
        return Found([replace(track, stamp="end", counts_tips=is_count and _are_whole(rows))])
    step = parse_step(source.step or "1min")
    if not step.is_subdaily or not step.minutes:
        raise OuedError("tips are stored in steps shorter than a day", "Leave out --step: days are derived.")
    tips = _tips(rows, step.minutes, label, remarks)
    is_count &= _are_whole(tips)
    if not is_count:
        tips = _by_step(tips, step)
    return Found([replace(track, rows=tips, step=step, wet_only=True, counts_tips=is_count)])


def _column(header: Header, source: Source) -> int:
    name = column_name(source.column or "", header.names).lower()
    if source.column:
        matching = [at for at, own in enumerate(header.names) if own.lower().startswith(name)]
    else:
        matching = [at for at, own in enumerate(header.names) if re.search(_RAIN, own.partition("(LGR")[0])]
    if len(matching) != 1 or not (
        source.variable or source.tip or re.search(_RAIN, header.names[matching[0]])
    ):
        names = listing(f"'{own.partition(' (')[0]}'" for own in header.names[2:])
        raise OuedError(
            f"it is not clear what to read among {names}",
            "Give the start of one name as --column, and what it measures as --variable.",
            line=header.line,
        )
    return matching[0]


def _is_running(values: pl.Series, label: str) -> bool:
    """Whether the values add up since the launch. Rain by interval falls about as often as it rises."""
    if values.n_unique() == 1:
        # One tip a row, or else a count that never moved.
        return not (len(values) > 2 and 0 < values[0] <= 1)
    changes = values.diff()
    return label.lower().startswith("event") or (changes > 0).sum() > 3 * (changes < 0).sum()


def _are_whole(rows: pl.DataFrame) -> bool:
    """A count that HOBOware scaled without naming the unit is a depth, and not a number of tips."""
    return bool((rows["value"].drop_nulls() % 1 == 0).all())


def _tips(rows: pl.DataFrame, step_min: int, label: str, remarks: Remarks) -> pl.DataFrame:
    """What the count gained at each row. The first row is the launch, and so is one at which it falls."""
    remarks.note("The values are a running count. The record runs from the launch to the last row.")
    if rows["stamp"][0] > rows["stamp"][-1]:
        rows = rows.reverse()
    # Exports that were pasted together overlap.
    rows = rows.unique(["stamp", "value", "is_service"], keep="first", maintain_order=True)
    before, after = VALUE.shift(1), VALUE.shift(-1)
    stray = rows.drop_nulls("value").filter((after > before) & ~VALUE.is_between(before, after))
    remarks.reject(stray, pl.col("number"), "the count is out of line with those around it", label)
    rows = rows.filter(~pl.col("line").is_in(stray["line"].implode()))
    gain = VALUE.forward_fill().diff()
    rows = rows.with_columns(
        is_launch=(gain < 0).fill_null(VALUE.is_not_null()), value=gain.clip(0).fill_null(0).round(6)
    )
    handled_at = pl.when(pl.col("is_launch") | pl.col("is_service")).then(STAMP)
    is_handled = (STAMP - handled_at.forward_fill() <= _HANDLING) | (
        handled_at.backward_fill() - STAMP <= _HANDLING
    )
    handled = "The logger was being launched or read out: this may be a test and not rain."
    tips = track_rows(rows.with_columns(flags((is_handled & (VALUE > 0), "warning", handled))))
    start = STAMP.dt.truncate(f"{step_min}m")
    stops = rows.select(
        "line",
        "is_launch",
        stamp=start.shift(1) + timedelta(minutes=step_min),
        run_steps=start.diff().dt.total_minutes() // step_min - 1,
    ).filter(pl.col("is_launch"), pl.col("run_steps") > 0)
    if rows["is_launch"].sum() > 1:
        remarks.note("The count starts again. The time between the row before and the new launch is missing.")
    return pl.concat([tips, stops.drop("is_launch")], how="diagonal").sort("stamp", maintain_order=True)


def _by_step(tips: pl.DataFrame, step: Step) -> pl.DataFrame:
    """Depths are summed here, since only counts of tips are known to add up later."""
    return (
        tips.group_by(STAMP.dt.truncate(step.span))
        .agg(
            pl.col("line").min(),
            pl.col("flag", "severity", "run_steps").max(),
            pl.when(VALUE.null_count() == 0).then(VALUE.sum()).alias("value"),
        )
        .sort("stamp")
    )


READER = Reader(
    "hobo",
    "HOBO loggers: tip events or rain by interval",
    lambda content: bool(_header(content)),
    _read,
    ("column", "date_order", "unit", "step"),
)
