"""Dates that come more than once with different values: most often, two series read as one."""

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.tables.table import Table
from oued.warehouse.settings.layout import SITE_ROLES


def question_repeated_dates(table: Table) -> None:
    """A column that tells apart the rows of one date must not be ignored."""
    keys = ["stamp", *(column.key for column in table.all_with("station", "variable", "rank"))]
    others = table.all_with("ignored", *SITE_ROLES)
    if table.rows["stamp"].is_unique().all():
        return
    values = [column.key for column in table.all_with("value")]
    rows = table.rows.filter(pl.any_horizontal(pl.col(values).is_not_null())).unique(
        [*keys, *values], maintain_order=True
    )
    clashing = rows.filter(pl.struct(keys).is_duplicated())
    if clashing.height < max(6, 0.002 * rows.height):
        return
    for column in others:
        is_a_label = clashing[column.key].n_unique() <= clashing.height / 3
        if is_a_label and clashing.select(*keys, column.key).n_unique() > 0.95 * clashing.height:
            name = column.label
            remedy = (
                "Give --station-from position."
                if column.role in SITE_ROLES
                else f"If it names stations, give --station-column '{name}'; if variables, --role "
                f"'{name}=variable'; "
                f"if its higher number prevails, --role '{name}=rank'; to read one kind of row, "
                f"--only '{name}={clashing[column.key][0] or ''}'."
            )
            error = table.error(f"dates come more than once, and '{name}' tells their rows apart", remedy)
            error.line = clashing["line"].min()  # type: ignore[assignment]
            raise error
    if clashing.height > max(100, 0.5 * rows.height):
        raise OuedError(
            "most dates come more than once, with different values",
            "Give --station-column, --role COLUMN=time or --only COLUMN=TEXT for what tells their rows "
            "apart. To set them aside, give --insist.",
            line=clashing["line"][0],
        )
