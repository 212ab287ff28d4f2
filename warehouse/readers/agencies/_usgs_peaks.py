"""The dates and qualification codes of USGS annual peaks, in RDB and WATSTORE alike."""

import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.agencies._values import VALUE
from oued.warehouse.readers.model import Maxima, Remarks
from oued.warehouse.readers.tables.date_parts import date_of, time_of, whole_number

_CODES = {
    "1": "It is a daily mean, not an instantaneous peak.",
    "2": "It is an estimate.",
    "3": "A dam failure affected it.",
    "4": "The true peak was lower: this is the least that the gauge records.",
    "5": "Regulation or diversion affected it to an unknown degree.",
    "6": "Regulation or diversion affected it.",
    "8": "The true peak was higher.",
    "9": "It came from snowmelt, a hurricane, or the break of an ice or debris dam.",
    "A": "Its year is not certain.",
    "C": "Urbanisation or other changes to the basin affected it.",
    "O": "It was measured outside the systematic record.",
}


def peaks_of(rows: pl.DataFrame, column_name: str, remarks: Remarks) -> list[Maxima]:
    """From `line`, `station`, `value`, and the text of `year`, `month`, `day`, `time` and `codes`."""
    year, codes = whole_number(pl.col("year")), pl.col("codes").fill_null("")
    month, day = (whole_number(pl.col(name)).fill_null(0) for name in ("month", "day"))
    is_date = date_of(year, month.clip(1), day.clip(1)).is_not_null()
    text = pl.concat_str("year", "month", "day", separator="-", ignore_nulls=True)
    remarks.reject(rows.filter(~is_date), text, "not a date")
    hour, minute = (whole_number(pl.col("time").str.extract(r"^(\d\d?):(\d\d)", at)) for at in (1, 2))
    said = [
        pl.when(codes.str.contains(code, literal=True)).then(pl.lit(text)) for code, text in _CODES.items()
    ]
    rows = rows.filter(is_date).select(
        "line",
        "station",
        "value",
        # A year without a month is the water year already.
        water_year=year + (month >= 10).cast(pl.Int32),
        occurred_at=date_of(year, month, day)
        + time_of(hour, minute, pl.lit(0)).fill_null(pl.duration(hours=0)),
        is_historical=codes.str.contains("[7O]"),
        flag=pl.concat_str(said, separator=" ", ignore_nulls=True).replace("", None),
    )
    remarks.note("USGS water years run from October to September.")
    if stage_only := rows.filter(VALUE.is_null())["water_year"].cast(pl.String).to_list():
        remarks.note(f"{len(stage_only)} peak(s) have no flow and were left out: {listing(stage_only)}.")
    if rows.drop_nulls("value")["is_historical"].any():
        remarks.note("The file marks historical peaks, but gives no period in which they were the largest.")
    return [
        Maxima(part["station"][0], "peak_flow", 0, column_name, part.drop("station"), "ft3/s")
        for part in rows.partition_by("station", maintain_order=True)
    ]
