"""The dates and qualification codes of USGS annual peaks, in RDB and WATSTORE alike."""

import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.agencies._values import VALUE
from oued.warehouse.readers.model import Maxima, Remarks
from oued.warehouse.readers.records.peak_codes import with_peak_codes
from oued.warehouse.readers.tables.times.date_parts import date_of, time_of, whole_number


def peaks_of(rows: pl.DataFrame, column_name: str, remarks: Remarks) -> list[Maxima]:
    """From `line`, `station`, `value`, and the text of `year`, `month`, `day`, `time` and `codes`."""
    year = whole_number(pl.col("year"))
    month, day = (whole_number(pl.col(name)).fill_null(0) for name in ("month", "day"))
    is_date = date_of(year, month.clip(1), day.clip(1)).is_not_null()
    text = pl.concat_str("year", "month", "day", separator="-", ignore_nulls=True)
    remarks.reject(rows.filter(~is_date), text, "not a date")
    hour, minute = (whole_number(pl.col("time").str.extract(r"^(\d\d?):(\d\d)", at)) for at in (1, 2))
    rows = rows.filter(is_date).select(
        "line",
        "station",
        "value",
        "codes",
        # A year without a month is the water year already.
        water_year=year + (month >= 10).cast(pl.Int32),
        occurred_at=date_of(year, month, day)
        + time_of(hour, minute, pl.lit(0)).fill_null(pl.duration(hours=0)),
    )
    rows = with_peak_codes(rows, pl.col("codes")).drop("codes")
    remarks.note("USGS water years run from October to September.")
    if stage_only := rows.filter(VALUE.is_null())["water_year"].cast(pl.String).to_list():
        remarks.note(f"{len(stage_only)} peak(s) have no flow and were left out: {listing(stage_only)}.")
    if rows.filter(VALUE.is_not_null(), pl.col("mark").is_null())["is_historical"].any():
        remarks.note("The file marks historical peaks, but gives no period in which they were the largest.")
    return [
        Maxima(part["station"][0], "peak_flow", 0, column_name, part.drop("station"), "ft3/s")
        for part in rows.partition_by("station", maintain_order=True)
    ]
