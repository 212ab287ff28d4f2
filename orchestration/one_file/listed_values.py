"""The values of a file that lists a sample, one value a year as a rule."""

import logging
from pathlib import Path

import polars as pl

from oued.orchestration.one_file.fit_request import Request
from oued.orchestration.one_file.running import grouped
from oued.warehouse.errors import OuedError
from oued.warehouse.readers.tables.value_columns import read_columns, read_headers
from oued.warehouse.readers.tables.words import plain, role_of

log = logging.getLogger(__name__)

# Two water years' peaks may share a calendar year, so a list by date has a little over one value a year.
_MOST_VALUES_A_YEAR = 1.8


def listed_values(request: Request) -> pl.DataFrame:
    """`station_id`, `value`, `year` (null if the file has none), and the `covariate` and `rain` if named."""
    path, source = request.path, request.source
    headers = {role_of(header): header for header in reversed(read_headers(path, source))}
    by = source.station_column or (headers.get("station") if source.station else None)
    when = headers.get("year") or headers.get("date")
    if when and (when in (plain(name) for name in (by, source.column) if name)):
        when = None
    found = read_columns(path, [source.column] if source.column else [], [*filter(None, (by, when))], source)
    for note in found.notes:
        log.warning("Note: %s", note)
    cells = grouped(found.rows, by, source.station, path).select(
        "line",
        "station_id",
        value=source.column or "value",
        year=_year(pl.col(when), is_date="year" not in headers) if when else pl.lit(None, pl.Float64),
    )
    for name, column in (("covariate", request.covariate), ("rain", request.rain)):
        if column:
            other = read_columns(path, [column], source=source).rows.select("line", **{name: column})
            cells = cells.join(other, on="line", how="left", maintain_order="left")
    if request.years is None:
        _require_annual(cells, path)
    return cells


def _year(text: pl.Expr, is_date: bool) -> pl.Expr:
    """Of a date in any order; or of 1987, 1987-88 and the like."""
    return text.str.extract(r"(\d{4})" if is_date else r"(\d+)").cast(pl.Float64)


def _require_annual(cells: pl.DataFrame, path: Path) -> None:
    """Several values a year, read as annual ones, understate every design value."""
    dated = cells.drop_nulls(["value", "year"]).group_by("station_id", maintain_order=True)
    counts = dated.agg(pl.len(), years=pl.col("year").n_unique())
    crowded = counts.filter(pl.col("years") > 1, pl.col("len") > _MOST_VALUES_A_YEAR * pl.col("years"))
    for _, size, years in crowded[:1].rows():
        raise OuedError(
            f"{size} values fall in {years} years, so they are not one a year",
            "For several stations or durations, give --by. For several peaks a year, give --years with "
            "--seuil or --sample largest. For a record, give --variable and --unit.",
            path=path,
        )
