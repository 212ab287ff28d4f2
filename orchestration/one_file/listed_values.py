"""The values of a file that lists a sample, one value a year as a rule."""

import logging
from pathlib import Path

import polars as pl

from oued.orchestration.one_file.fit_request import Request
from oued.warehouse.errors import OuedError, listing, one_of
from oued.warehouse.readers.tables.sample_table import read_sample
from oued.warehouse.readers.tables.value_columns import read_columns

log = logging.getLogger(__name__)

# Two water years' peaks may share a calendar year, so a list by date has a little over one value a year.
_MOST_VALUES_A_YEAR = 1.8


def listed_values(request: Request) -> pl.DataFrame:
    """`line`, `station_id`, `value`, `year` (null if the file has none), and any `covariate` and `rain`."""
    path, source = request.path, request.source
    found = read_sample(path, source)
    for note in found.notes:
        log.warning("Note: %s", note)
    cells = found.rows
    if source.station and (ids := cells["station_id"].unique(maintain_order=True).to_list()) != [""]:
        if source.station not in ids:
            raise OuedError(f"no station is '{source.station}'", one_of(source.station, ids), path=path)
        cells = cells.filter(station_id=source.station)
    for name, column in (("covariate", request.covariate), ("rain", request.rain)):
        if column:
            other = read_columns(path, [column], source=source).rows.select("line", **{name: column})
            cells = cells.join(other, on="line", how="left", maintain_order="left")
    if request.years is None:
        cells = _one_a_year(cells, path)
    return cells.drop("date")


def _one_a_year(cells: pl.DataFrame, path: Path) -> pl.DataFrame:
    """As in a refresh, a year that comes more than once counts once, with its largest value."""
    value, year = pl.col("value"), pl.col("year")
    is_dated = year.is_not_null() & value.is_not_null() & (year.n_unique().over("station_id") > 1)
    distinct = cells.filter(~is_dated | pl.struct("station_id", "year", "date", "value").is_first_distinct())
    _require_annual(distinct, path)
    # Floods listed by date may be those of water years, two of which can share a calendar year.
    is_largest = value.rank("ordinal", descending=True).over("station_id", "year") == 1
    kept = distinct.filter(~is_dated | pl.col("date").is_not_null() | is_largest)
    if (repeated := cells.join(kept, on=("line", "station_id"), how="anti").sort("line")).height:
        years = listing(repeated["year"].cast(pl.Int64).unique(maintain_order=True))
        log.warning("Note: years that come more than once count once, with their largest value: %s.", years)
    return kept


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
