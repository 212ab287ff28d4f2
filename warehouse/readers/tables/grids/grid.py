"""What every kind of table file comes down to: numbered rows of text cells."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files.content import HEAD_LINES, numbered_lines

Row = Sequence[str | None]

MAX_CELLS = 3 * 10**8
MAX_COLUMNS = 20_000


@dataclass(frozen=True)
class Grid:
    """`cells` has `line`, then trimmed text in columns `1`, `2`..., null where empty."""

    cells: pl.DataFrame
    separator: str | None = None
    sheet: str | None = None
    text: bytes = b""  # what the cells were split from

    @property
    def keys(self) -> list[str]:
        return self.cells.columns[1:]

    @property
    def head(self) -> list[Row]:
        """The first rows: enough to tell a layout by."""
        return list(self.cells.head(HEAD_LINES).select(self.keys).iter_rows())

    def text_above(self, line: int) -> str:
        return b"\n".join(self.text[: 2**21].split(b"\n", line - 1)[: line - 1]).decode(errors="replace")

    def line_at(self, at: int) -> str:
        """The text of one of the first rows."""
        return self.text_above(self.cells["line"][at] + 1).rpartition("\n")[2]

    def overlong_lines(self, header_line: int) -> list[int]:
        """Between commas, the lines with more cells than the header and than other rows, empty ones too."""
        if self.separator != "," or b",\n" not in self.text:
            return []
        count = pl.col("text").str.replace_all(r'"[^"]*"', "").str.count_matches(",", literal=True)
        counts = numbered_lines(self.text).select("line", count=count).slice(header_line - 1)
        rows = counts.slice(1).filter(pl.col("count") > 0)
        usual = max(counts["count"][0], rows["count"].quantile(0.1, "lower") or 0)
        return rows.filter(pl.col("count") > usual)["line"].to_list()

    def without_empty_rows(self) -> "Grid":
        return replace(self, cells=self.cells.filter(pl.any_horizontal(pl.col(self.keys).is_not_null())))


def as_title(row: Row, separator: str | None) -> str:
    return (" " if separator == " " else ";").join(filter(None, row))


def trimmed_cells(texts: pl.DataFrame, first_line: int = 1) -> pl.DataFrame:
    trimmed = pl.all().str.strip_chars()
    return texts.select(pl.when(trimmed != "").then(trimmed).name.keep()).with_row_index("line", first_line)


def check_size(height: int, width: int, most_cells: int = MAX_CELLS) -> None:
    if width > MAX_COLUMNS:
        raise OuedError(f"the table has more than {MAX_COLUMNS:,} columns", "Split it into several files.")
    if height * width > most_cells:
        raise OuedError(
            f"the table spans more than {most_cells:,} cells",
            "Split it into several files, or delete stray cells far from the others.",
        )


def unmistakable(number: pl.Expr) -> pl.Expr:
    """A typed number as text. 1.234 gains a zero, so that it is never taken for thousands."""
    return number.str.replace(r"^(-?[0-9]+)\.0$", "${1}").str.replace(r"^(-?[0-9]+\.[0-9]{3})$", "${1}0")
