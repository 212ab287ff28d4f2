"""The USGS's qualification codes of annual peaks, as the optional columns of `Maxima.rows`."""

import polars as pl

from oued.warehouse.readers.model import Mark

_SENTENCES = {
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
# The first that applies is kept, so `regulated` comes last: it is the one that a user may waive.
_MARKS = {"3": Mark.DAM_FAILURE, "O": Mark.OPPORTUNISTIC, "[6C]": Mark.REGULATED}


def with_peak_codes(rows: pl.DataFrame, codes: pl.Expr) -> pl.DataFrame:
    """Rows that have a `value`, with `lower`, `upper`, `mark`, `is_historical` and `flag` as in PeakFQ.

    `codes` is text such as "2,8" or "6C", and null where a peak has none.
    """
    has, value = codes.fill_null("").str.contains, pl.col("value")
    said = [pl.when(has(code)).then(pl.lit(text)) for code, text in _SENTENCES.items()]
    return rows.with_columns(
        # A peak that is said to be both lower and higher may be anything.
        lower=pl.when(has("8")).then(pl.when(has("4")).then(0.0).otherwise(value)),
        upper=pl.when(has("4") & ~has("8")).then(value),
        mark=pl.coalesce(pl.when(has(code)).then(pl.lit(mark.value)) for code, mark in _MARKS.items()),
        is_historical=has("[7O]"),
        flag=pl.concat_str(said, separator=" ", ignore_nulls=True).replace("", None),
    )
