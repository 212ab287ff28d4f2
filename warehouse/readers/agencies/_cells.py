"""From the lines of a known layout to cells of text. A line that does not fit is set aside."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files.content import Content, numbered_lines
from oued.warehouse.readers.model import Remarks

BLANKS = " "
TEXT = pl.col("text")
# A spreadsheet saves a file again with the separator of its own country.
_SEPARATORS = (";", "\t", ",", "|", BLANKS)
_BATCH_BYTES = 16 * 2**20


@dataclass(frozen=True)
class Header:
    """The names of the columns, and their line; line 0 for a layout that has none."""

    line: int
    separator: str
    names: tuple[str, ...]

    def position(self, name: str) -> int | None:
        return next((at for at, own in enumerate(self.names) if own.upper() == name.upper()), None)

    def has(self, name: str) -> bool:
        return self.position(name) is not None

    def positions(self, *names: str) -> dict[str, int | None]:
        return {name: self.position(name) for name in names}


def split_line(line: str, separator: str) -> tuple[str, ...]:
    if separator == BLANKS:
        return tuple(word.strip('"') for word in line.split())
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return (line,)
    return tuple(cell.strip() for cell in cells)


def header_in(line: str, number: int, *patterns: str) -> Header | None:
    """The line as a header, if each pattern matches one of its names, in any case."""
    if all(re.search(pattern, line, re.IGNORECASE) for pattern in patterns):
        for separator in _SEPARATORS:
            names = split_line(line, separator)
            if len(names) > 1 and all(
                any(re.fullmatch(pattern, name, re.IGNORECASE) for name in names) for pattern in patterns
            ):
                return Header(number, separator, names)
    return None


def find_header(content: Content, *patterns: str) -> Header | None:
    head = content.head[:100]
    if not all(re.search(pattern, "\n".join(head), re.IGNORECASE | re.MULTILINE) for pattern in patterns):
        return None
    headers = (header_in(line, number, *patterns) for number, line in enumerate(head, 1))
    return next(filter(None, headers), None)


def not_the_format(what: str) -> OuedError:
    return OuedError(f"the file lacks {what}", "Download it again, or leave out --format if you gave it.")


def first_row(content: Content, header: Header) -> tuple[str, ...]:
    lines = (line for line in content.head[header.line :] if re.search(r"\d", line))
    return split_line(next(lines, ""), header.separator)


def mostly_match(content: Content, pattern: str, comment: str = "#") -> bool:
    """Whether a layout without a header fits, though a title or a spoilt line may come first."""
    lines = [line for line in content.head[:60] if line.strip() and not line.lstrip().startswith(comment)]
    return sum(bool(re.match(pattern, line[:1000])) for line in lines) > 0.5 * len(lines)


def read_cells(
    content: Content,
    header: Header,
    positions: Mapping[str, int | None],
    remarks: Remarks,
    is_ragged: bool = False,
) -> pl.DataFrame:
    """`line`, and the trimmed cells at `positions` of the rows below the header; null where empty."""
    return pl.concat(
        split_rows(lines.filter(pl.col("line") > header.line), header, positions, remarks, is_ragged)
        for lines in _batches(content.text)
    )


def split_rows(
    lines: pl.DataFrame,
    header: Header,
    positions: Mapping[str, int | None],
    remarks: Remarks,
    is_ragged: bool = False,
) -> pl.DataFrame:
    """A row of another width than the header is set aside, since its cells may have slipped."""
    separator = header.separator
    lines = lines.filter(TEXT.str.contains(r'[^\s;,"|]'))
    if separator == BLANKS:
        separator = "\t"
        lines = lines.with_columns(TEXT.str.strip_chars().str.replace_all(r"\s+", separator))
    width = max((at + 1 for at, name in enumerate(header.names) if name), default=0)
    wanted = {name: at for name, at in positions.items() if at is not None}
    mark = re.escape(separator)
    if lines["text"].str.contains('"', literal=True).any():
        pieces = (TEXT + separator).str.extract_all(rf'(?: *"[^"]*")*[^{mark}]*{mark}')
        count = pl.col("pieces").list.len()
        cells = {
            name: pl.col("pieces").list.get(at, null_on_oob=True).str.strip_suffix(separator)
            for name, at in wanted.items()
        }
    else:
        pieces = TEXT.str.splitn(separator, max(wanted.values(), default=0) + 2)
        count = TEXT.str.count_matches(separator, literal=True) + 1
        cells = {name: pl.col("pieces").struct.field(f"field_{at}") for name, at in wanted.items()}
    rows = lines.with_columns(pieces=pieces).select(
        "line",
        "text",
        count.alias("count"),
        *(cell.str.strip_chars(' \t\xa0"').alias(name) for name, cell in cells.items()),
    )
    if not is_ragged and (rows["count"] != width).any():
        empty_at_end = TEXT.str.extract(rf'((?:{mark}[ "]*)*)$').str.count_matches(separator, literal=True)
        fits = (pl.col("count") - empty_at_end <= width) & (
            (pl.col("count") >= width) | (separator == "\t" == header.separator)
        )
        remarks.reject(rows.filter(~fits), TEXT.str.slice(0, 200), f"the row does not have {width} cells")
        rows = rows.filter(fits)
    return rows.select(
        "line",
        *(
            (pl.when(pl.col(name) != "").then(name) if name in wanted else pl.lit(None, pl.String)).alias(
                name
            )
            for name in positions
        ),
    )


def matching_lines(lines: pl.DataFrame, pattern: str, remarks: Remarks, expected: str) -> pl.DataFrame:
    """`line`, `text` and the named groups of the lines that match. Blank lines are passed over."""
    lines = lines.filter(TEXT.str.contains(r"[^\s;,]"))
    fits = TEXT.str.contains(pattern)
    remarks.reject(lines.filter(~fits), TEXT.str.slice(0, 200), f"not {expected}")
    return lines.filter(fits).with_columns(TEXT.str.extract_groups(pattern).struct.unnest())


def _batches(text: bytes) -> Iterator[pl.DataFrame]:
    """A département's hours fill a gigabyte, of which a few columns are wanted."""
    start, line = 0, 0
    while start < len(text):
        end = text.find(b"\n", start + _BATCH_BYTES) + 1 or len(text)
        lines = numbered_lines(text[start:end], line)
        yield lines
        start, line = end, line + lines.height
