"""From delimited text to a grid of cells."""

import csv
import re
from collections import Counter
from itertools import pairwise

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files.content import HEAD_LINES, Content, numbered_lines
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.grids.grid import Grid, check_size, trimmed_cells
from oued.warehouse.readers.tables.times.dates import looks_like_date
from oued.warehouse.settings.source import Source

# A comma comes late, since it is also a decimal mark; blanks come last, since stamps hold them.
_SEPARATORS = ("\t", ";", "|", ",")
_BLANKS = " "
_NAMES = {"\t": "tab", _BLANKS: "blanks"}
_MOST_LINES_IN_A_CELL = 10


def split_cells(content: Content, source: Source, remarks: Remarks) -> Grid:
    if "".join(content.head).count("\ufffd") > 20 + len(content.head):
        raise OuedError(
            "this is not text, nor a workbook or Parquet",
            "Save it as CSV. If it is text in an unusual encoding, give --encoding.",
        )
    if re.match(
        rb"(?i)\s*(?:<(?:\?xml|!doctype|html|table)|%PDF|PK\x03\x04|[\[{]\s*[\"{])", content.text[:200]
    ):
        raise OuedError(
            "this is a web page, XML, JSON, PDF or a damaged archive, and not a table",
            "Open it in a spreadsheet, and save it as xlsx or CSV.",
        )
    if content.encoding == "cp1252" and not content.declared_encoding:
        remarks.note(
            "The text is not Unicode and was read as Windows-1252. If names look wrong, give --encoding."
        )
    named = source.layout.separator
    separator = (
        {name: mark for mark, name in _NAMES.items()}.get(named, named) if named else _separator(content.head)
    )
    remarks.settle(separator=_NAMES.get(separator, separator))
    line_count = content.text.count(b"\n")
    check_size(line_count, 2)
    text = _with_whole_cells(content, separator) if b'"' in content.text else content.text
    if text.startswith(b"```"):
        text = re.sub(rb"(?m)^```\w*$", b"", text)
    # One column more than the widest of the first rows, to see a row that overflows.
    head = text[: 2**21].decode(errors="ignore").split("\n", HEAD_LINES)[:HEAD_LINES]
    width = 1 + max(len(_split(line, separator)) for line in head)
    check_size(line_count, width)
    names = [str(position) for position in range(1, width + 1)]
    cells = _split_quickly(text, separator, names)
    if cells is None or cells.height != line_count:
        rows = _split_lines(numbered_lines(text)["text"], separator).to_frame("cells")
        cells = rows.select(
            pl.col("cells").list.get(at, null_on_oob=True).alias(name) for at, name in enumerate(names)
        )
    if b'="' in text:
        # ="070316" keeps a spreadsheet from dropping the zero.
        cells = cells.select(pl.all().str.replace(r'^="(.*)"$', "${1}"))
    return Grid(trimmed_cells(cells), separator, text=text)


def _with_whole_cells(content: Content, separator: str) -> bytes:
    """The text with each quoted line break made a blank. Empty lines follow, to keep the line numbers."""
    texts = content.lines["text"]
    odd = (texts.str.count_matches('"', literal=True) % 2 == 1).arg_true().to_list()
    if len(odd) < 2 or separator == _BLANKS:
        return content.text
    lines = texts.to_list()
    for first, last in pairwise(odd):
        rest = lines[first + 1 : last + 1] if last - first < _MOST_LINES_IN_A_CELL else []
        opens = re.search(rf'(?:^|\{separator})"[^"]*$', lines[first].replace('""', ""))
        # Two stray quotes must not swallow the rows between them.
        has_row = any(
            re.search(r"\d", line.partition('"')[0]) and separator in line.partition('"')[0] for line in rest
        )
        if rest and opens and not has_row and lines[first].count('"') % 2:
            lines[first : last + 1] = [" ".join([lines[first], *rest])] + [""] * len(rest)
    return "\n".join([*lines, ""]).encode()


def _separator(head: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=([\t;|,])"?\s*', head[0]):
        return declared[1]
    rows = [line for line in head if re.search(r"\d", line) and not line.startswith("#")][-100:] or head
    # Titles and notes hold a number at most; rows hold several.
    if 3 * len(fuller := [row for row in rows if re.search(r"\d\D+\d", row)]) >= len(rows) < 30:
        rows = fuller
    if _is_one_column(head, rows):
        return "\t"
    for separator in _SEPARATORS:
        widths = Counter(len(_split(row, separator)) for row in rows)
        if widths[1] < 0.5 * len(rows) and not _are_blanks_the_separator(rows, separator):
            return separator
    # A list of tip times has one column, and a blank inside its stamps.
    return _BLANKS if sum(len(_split(row, _BLANKS)) > 1 for row in rows) >= 0.5 * len(rows) else "\t"


def _is_one_column(head: list[str], rows: list[str]) -> bool:
    """Dates alone, or numbers with a decimal comma under a header that has no comma."""
    if sum(
        looks_like_date(row) and bool(re.search("[:a-z]", row)) and "\t" not in row for row in rows
    ) > 0.8 * len(rows):
        # The 3 of m3/s does not make a row of the header.
        headers = [line for line in head if not re.search(r"(?<![A-Za-z^])\d", line)]
        return not any(re.search(r"[\t;|,]", line) for line in headers)
    are_numbers = sum(bool(re.fullmatch(r"\s*-?\d+(?:,\d+)?\s*", row)) for row in rows) > 0.8 * len(rows)
    # 1971,120 and 1,120 then 2,80 are a year or a rank, and a value.
    wholes = [int(pair[1]) for row in rows if (pair := re.match(r"\s*([0-9]{1,9}),", row))]
    if len(wholes) == len(rows) > 2 and (
        all(1800 <= whole <= 2100 for whole in wholes) or all(b == a + 1 for a, b in pairwise(wholes))
    ):
        return False
    return are_numbers and not any("," in line and re.search(r"[^\W\d]", line) for line in head)


def _are_blanks_the_separator(rows: list[str], separator: str) -> bool:
    """Tabs mixed with blanks between numbers, or decimal commas in a table aligned with blanks."""
    if separator == "\t":
        pattern = r"^\s*\d{4}( +\d{1,2}){2}\s"
    elif separator == ",":
        pattern = r"^\s*(?:[\d/.-]{4,}(?:[ T]\d+:[\d:]+)?|\d+ +-?\d+(?:,\d+)?) +-?\d+(?:,\d+)?(?:\s|$)"
    else:
        return False
    return sum(bool(re.match(pattern, row)) for row in rows) > 0.5 * len(rows)


# A clock time stays with its date, and a quoted name in one piece.
_WORD = r'"[^"]*"|\d+[-/.]\d+[-/.]\d+\s+\d{1,2}:\d\d\S*(?:\s[AaPp][Mm]\b)?|\S+(?:\s[(\[][^)\]]*[)\]])?'


def _split(line: str, separator: str) -> list[str]:
    if separator == _BLANKS:
        return [word.strip('"') for word in re.findall(_WORD, line)]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _split_lines(lines: pl.Series, separator: str) -> pl.Series:
    """Line by line, so that an unclosed quote spoils one row and not the rest of the file."""
    if separator == _BLANKS:
        return lines.str.extract_all(_WORD).list.eval(pl.element().str.strip_chars('"'))
    return pl.Series([_split(line, separator) for line in lines], dtype=pl.List(pl.String))


def _split_quickly(text: bytes, separator: str, names: list[str]) -> pl.DataFrame | None:
    """None where polars cannot be trusted with the quotes."""
    has_quotes = b'"' in text
    if separator == _BLANKS or (has_quotes and f'{separator} "'.encode() in text):
        return None
    try:
        return pl.read_csv(
            b"\n" + text,
            has_header=False,
            separator=separator,
            quote_char='"' if has_quotes else None,
            schema=dict.fromkeys(names, pl.String),
            truncate_ragged_lines=True,
            missing_columns="insert",
            extra_columns="ignore",
        ).slice(1)
    except pl.exceptions.PolarsError:
        return None
