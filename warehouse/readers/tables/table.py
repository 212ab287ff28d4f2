"""A table, once its header is found: columns with their roles, rows, and the titles above."""

from dataclasses import dataclass

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.words import plain


class NoTableError(OuedError):
    """There is no table here, as in a sheet of notes."""


@dataclass(frozen=True)
class Column:
    """`key` is its position, and its name in the table's rows."""

    key: str
    header: str
    role: str | None

    @property
    def label(self) -> str:
        return self.header or self.key


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: pl.DataFrame
    header_line: int | None
    separator: str | None
    file_stem: str
    titles: tuple[str, ...] = ()
    sheet_station: str | None = None

    def with_role(self, *roles: str) -> Column | None:
        """The first column with the first of the roles that any has."""
        return next((column for role in roles for column in self.columns if column.role == role), None)

    def named(self, name: str, option: str) -> Column:
        """The column with this header, or else at this position."""
        for matches in (
            [column for column in self.columns if column.header == name],
            [column for column in self.columns if plain(column.header) == plain(name).strip()],
            [column for column in self.columns if plain(column.header).split("(")[0].strip() == plain(name)],
            [column for column in self.columns if column.key == name],
        ):
            if len(matches) > 1:
                raise self.error(f"several columns are named '{name}'", f"Give {option} the position of one.")
            if matches:
                return matches[0]
        there = listing(column.label for column in self.columns)
        raise self.error(f"there is no column '{name}', only {there}", f"Correct {option}.")

    def sample(self, column: Column, size: int = 200) -> list[str]:
        """Cells that are not empty, from all along the column."""
        cells = self.rows[column.key].drop_nulls()
        return cells.gather_every(max(1, len(cells) // size)).to_list()

    def filled_down(self, column: Column, remarks: Remarks) -> pl.Expr:
        """A station, a date, a month or a year may be written only where it changes."""
        if self.rows[column.key].null_count() < 0.5 * self.rows.height:
            return pl.col(column.key)
        remarks.note(f"'{column.label}' is written only where it changes, and was carried down.")
        return pl.col(column.key).forward_fill()

    @property
    def row_text(self) -> pl.Expr:
        return pl.concat_str(
            [column.key for column in self.columns], separator=self.separator or ";", ignore_nulls=True
        )

    def error(self, cause: str, remedy: str) -> OuedError:
        return OuedError(cause, remedy, line=self.header_line)
