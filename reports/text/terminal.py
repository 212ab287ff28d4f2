"""Tables for a terminal. Nothing is cut, and a cell is never taken for markup."""

import re
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from rich.cells import cell_len

from oued.reports.text.console_encoding import encodable

_GAP = "  "
# Controls, line separators, what overrides the direction of the rest of a line, and undecoded bytes.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_LEFT_TO_RIGHT = "\u200e"


def text_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], digits: int = 7, for_file: bool = False
) -> str:
    """Numbers line up at the point, with at most `digits` significant ones. A null is left empty.

    When standard output is a terminal, the columns that do not fit it follow in another block.
    """
    rows, is_shown = list(rows), sys.stdout.isatty() and not for_file
    columns = [
        _column(header, [row[at] for row in rows], digits, for_file) for at, header in enumerate(headers)
    ]
    if not is_shown or not columns:
        return _joined(columns)
    width = shutil.get_terminal_size().columns
    columns = [
        [_kept_in_place(header), rule[:width], *map(_kept_in_place, rest)] for header, rule, *rest in columns
    ]
    return "\n\n".join(map(_joined, _blocks(columns, width)))


def printable(text: str) -> str:
    """Control characters spelt out, so that a file's text cannot drive the terminal."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def _column(header: str, values: Sequence[object], digits: int, for_file: bool) -> list[str]:
    """The header, its rule and the cells, all of one width."""
    cells = [cell_text(value, digits) for value in values]
    if all(value is None or type(value) in (int, float, Decimal) for value in values):
        tails = [len(cell.lstrip("-0123456789")) for cell in cells]
        longest = max(tails, default=0)
        cells = [cell + " " * (longest - tail) for cell, tail in zip(cells, tails, strict=True)]
    cells.insert(0, printable(header))
    if not for_file:
        cells = [encodable(cell, sys.stdout) for cell in cells]
    width = max(map(cell_len, cells))
    cells.insert(1, "-" * width)
    to_right = any(type(value) in (int, float, Decimal) for value in values)
    pads = [" " * (width - cell_len(cell)) for cell in cells]
    return [pad + cell if to_right else cell + pad for pad, cell in zip(pads, cells, strict=True)]


def _blocks(columns: list[list[str]], width: int) -> Iterator[list[list[str]]]:
    """Each block starts with the first column, which tells the rows apart, unless that is wide."""
    first, *others = columns
    repeated = [first] if len(first[1]) <= width // 3 else []
    block = [first]
    for column in others:
        if sum(len(each[1]) + len(_GAP) for each in block) + len(column[1]) > width and block != repeated:
            yield block
            block = [*repeated]
        block.append(column)
    yield block


def _joined(columns: list[list[str]]) -> str:
    return "\n".join(_GAP.join(line).rstrip() for line in zip(*columns, strict=True))


def _kept_in_place(cell: str) -> str:
    """A terminal that knows Arabic would otherwise reverse the columns of numbers that follow it."""
    if cell.isascii() or not any(unicodedata.bidirectional(char) in ("R", "AL") for char in cell):
        return cell
    text = cell.rstrip(" ")
    return f"{_LEFT_TO_RIGHT}{text}{_LEFT_TO_RIGHT}{cell[len(text) :]}"


def cell_text(value: object, digits: int) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:.{digits}g}"
    if isinstance(value, dict):
        return ", ".join(f"{printable(str(name))}={cell_text(part, digits)}" for name, part in value.items())
    if isinstance(value, list | tuple):
        return f"[{', '.join(cell_text(part, digits) for part in value)}]"
    if isinstance(value, datetime) and not (value.second or value.microsecond):
        return value.isoformat(" ", "minutes")
    return printable(str(value))
