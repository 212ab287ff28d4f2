"""A table, once its header is found: columns with their roles, rows, and the titles above."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.headers.vocabulary import plain
from oued.warehouse.settings.layout import Role


class NoTableError(OuedError):
    """There is no table here, as in a sheet of notes."""


@dataclass(frozen=True)
class Column:
    """`key` is its position, and its name in the table's rows.

    Until its role is `settled`, `role` is what its header suggests: None for one that may hold values.
    """

    key: str
    header: str
    role: str | None
    settled: Role | None = None

    def having(self, role: Role | str) -> "Column":
        settled = Role(role) if isinstance(role, str) else role
        return replace(self, role=settled.name, settled=settled)

    @property
    def label(self) -> str:
        return self.header or self.key


@dataclass(frozen=True)
class Table:
    """`preamble` is the text above it, as written. Where time ran across the columns, `folded` has those
    that each new column stands for."""

    columns: list[Column]
    rows: pl.DataFrame
    header_line: int | None
    separator: str | None
    file_stem: str
    titles: tuple[str, ...] = ()
    sheet_station: str | None = None
    preamble: str = ""
    folded: Mapping[str, list[Column]] = field(default_factory=dict)

    def with_roles(self, roles: Mapping[Column, Role | str]) -> "Table":
        by_key = {column.key: role for column, role in roles.items()}
        columns = [each.having(by_key[each.key]) if each.key in by_key else each for each in self.columns]
        return replace(self, columns=columns)

    def all_with(self, *roles: str | None) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @property
    def unsettled(self) -> list[Column]:
        return [column for column in self.columns if not column.settled]

    def with_role(self, *roles: str) -> Column | None:
        """The first column with the first of the roles that any has."""
        return next((column for role in roles for column in self.columns if column.role == role), None)

    def named(self, name: str, option: str) -> Column:
        """The column with this header, or else at this position."""
        for matches in (
            [column for column in self.columns if column.header == name],
            [column for column in self.columns if plain(column.header) == plain(name).strip()],
            [column for column in self.columns if plain(column.header).split("(")[0].strip() == plain(name)],
            [column for column in self.columns if column.key == name.removeprefix("#")],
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
