"""From cells of text to stamps, numbers and flags."""

import math

import polars as pl

from oued.warehouse.readers.model import SITE_RANGES, Remarks, StationInfo
from oued.warehouse.readers.tables.times.dates import read_dates
from oued.warehouse.settings.source import Source

VALUE = pl.col("value")
STAMP = pl.col("stamp")

ISO_STAMP = (
    r"^(?P<day>(?:1[6-9]|2[0-2])[0-9]{2}-[0-9]{2}-[0-9]{2})"
    r"(?:[T ](?P<clock>[0-9]{2}:[0-9]{2})(?P<seconds>:[0-9]{2})?(?:\.[0-9]+)?)?"
    r"(?P<zone>Z|(?P<sign>[+-])(?P<hours>0[0-9]|1[0-4]):?(?P<minutes>[0-5][0-9])?)?$"
)

_NOTHING = r"(?i)^(?:na|nan|null|none|#n/a)$"


def with_values(
    rows: pl.DataFrame,
    column: str,
    source: Source,
    remarks: Remarks,
    *,
    label: str | None = None,
    missing: str = _NOTHING,
    decimal: str | None = None,
) -> pl.DataFrame:
    """The rows with the `value` in `column`. A cell that is no number is set aside, and its step missing.

    `missing` is the pattern of the format's own words for "not measured", and `decimal` its usual mark.
    """
    cells, text = rows[column], pl.col(column)
    commas = cells.filter(cells.str.contains(r"^[-+]?\d+,\d+$"))
    # 1,234 alone may be in thousands, unless the format is known for its decimal commas.
    has_commas = len(commas) > cells.str.contains(".", literal=True).sum() and (
        decimal == "," or not commas.str.contains(r"^[-+]?[1-9]\d{0,2},\d{3}$").all()
    )
    number = text.str.replace("−", "-", literal=True)
    if source.decimal == "," or (has_commas and not source.decimal):
        number = pl.when(~text.str.contains(".", literal=True)).then(
            number.str.replace(",", ".", literal=True)
        )
    rows = rows.with_columns(value=number.cast(pl.Float64, strict=False))
    rows = rows.with_columns(value=pl.when(VALUE.is_finite() & ~text.is_in(source.missing)).then(VALUE))
    left = rows.filter(VALUE.is_null() & text.is_not_null())
    is_missing = text.str.contains(missing) | text.str.contains(_NOTHING) | text.is_in(source.missing)
    reason = "not a number (if it means missing, give --missing)"
    remarks.reject(left.filter(~is_missing), text, reason, label or column)
    return rows


def with_stamps(rows: pl.DataFrame, stamp: pl.Expr, text: pl.Expr, remarks: Remarks) -> pl.DataFrame:
    """The rows that have a `stamp`. The others are set aside under `text`."""
    rows = rows.with_columns(stamp=stamp)
    remarks.reject(rows.filter(STAMP.is_null()), text.fill_null(""), "not a date")
    return rows.drop_nulls("stamp")


def with_dates(rows: pl.DataFrame, column: str, order: str | None, remarks: Remarks) -> pl.DataFrame:
    """Stamps in any spelling, since a spreadsheet rewrites those of a file that it saves."""
    if rows[column].null_count() == rows.height:
        return with_stamps(rows, pl.lit(None, pl.Datetime("us")), pl.col(column), remarks)
    dates = read_dates(rows.select("line", text=column), order, remarks).rows
    if "offset_min" in dates.columns and dates["offset_min"].count():
        rows = rows.with_columns(dates["offset_min"])
    return with_stamps(rows, pl.lit(dates["stamp"]), pl.col(column), remarks)


def with_iso_stamps(rows: pl.DataFrame, column: str, remarks: Remarks) -> pl.DataFrame:
    """Stamps as XML and JSON write them, with the `offset_min` of those that have one."""
    part = pl.col("iso").struct.field
    clock = part("clock").fill_null("00:00") + part("seconds").fill_null(":00")
    is_closing = clock == "24:00:00"
    text = part("day") + " " + pl.when(is_closing).then(pl.lit("00:00:00")).otherwise(clock)
    stamp = text.str.to_datetime("%Y-%m-%d %H:%M:%S", time_unit="us", strict=False)
    offset = part("hours").cast(pl.Int32) * 60 + part("minutes").cast(pl.Int32).fill_null(0)
    rows = rows.with_columns(iso=pl.col(column).str.extract_groups(ISO_STAMP)).with_columns(
        offset_min=pl.when(part("zone") == "Z")
        .then(0)
        .when(part("sign") == "-")
        .then(-offset)
        .otherwise(offset)
    )
    stamp += pl.duration(days=is_closing.cast(pl.Int32), time_unit="us")
    rows = with_stamps(rows, stamp, pl.col(column), remarks).drop("iso")
    return rows if rows["offset_min"].count() else rows.drop("offset_min")


def with_packed_dates(
    rows: pl.DataFrame, column: str, digits: int, order: str | None, remarks: Remarks
) -> pl.DataFrame:
    """Stamps such as 2023010106, of a known number of digits."""
    if rows[column].head(50).str.contains(r"\d[-/.]\d+[-/.]\d").sum() > 0.5 * min(50, rows.height):
        return with_dates(rows, column, order, remarks)
    return with_stamps(rows, packed_date(pl.col(column), digits), pl.col(column), remarks)


def packed_date(text: pl.Expr, digits: int) -> pl.Expr:
    """Null unless the text is a date from 1600 to 2299 in just so many digits."""
    whole = text.str.extract(rf"^((?:1[6-9]|2[0-2])[0-9]{{{digits - 2}}})(?:\.0)?$") + "YYYYMM010000"[digits:]
    return whole.str.to_datetime("%Y%m%d%H%M", time_unit="us", strict=False)


def flags(*rules: tuple[pl.Expr, str, str | pl.Expr]) -> list[pl.Expr]:
    """`flag` and `severity` by the first rule that holds: its condition, severity and sentence."""
    said = [pl.when(holds).then(pl.lit(text) if isinstance(text, str) else text) for holds, _, text in rules]
    severities = [pl.when(holds).then(pl.lit(severity)) for holds, severity, _ in rules]
    return [pl.coalesce(said).alias("flag"), pl.coalesce(severities).alias("severity")]


def number_in(text: str | None, scale: float = 1.0) -> float | None:
    try:
        number = float((text or "").replace(",", ".")) * scale
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def degrees(whole: str, minutes: str, seconds: str, sign: int = 1) -> float | None:
    parts = [number_in(whole), number_in(minutes, 1 / 60), number_in(seconds, 1 / 3600)]
    return None if None in parts else round(sign * sum(filter(None, parts)), 6)


def station(
    station_id: str,
    name: str | None = None,
    latitude: str | float | None = None,
    longitude: str | float | None = None,
    elevation_m: str | float | None = None,
    area_km2: str | float | None = None,
) -> StationInfo:
    """Agencies write -999 and the like for what they do not know: such numbers are left out."""

    def within(given: str | float | None, attribute: str) -> float | None:
        lowest, highest = SITE_RANGES[attribute]
        number = number_in(given) if isinstance(given, str) else given
        return number if number is not None and lowest <= number <= highest else None

    return StationInfo(
        station_id,
        (name or "").strip() or None,
        within(latitude, "latitude"),
        within(longitude, "longitude"),
        within(elevation_m, "elevation_m"),
        within(area_km2, "area_km2"),
    )
