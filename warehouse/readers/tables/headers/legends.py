"""Lines above a table that explain one of its columns, or one of its codes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from oued.warehouse.readers.tables.headers import vocabulary, words
from oued.warehouse.readers.tables.table import Column, Table

_NUMBER = r"[-+]?[0-9]+(?:[.,][0-9]+)?"
_NO_VALUE = (
    r"missing|no ?data|invalid|fill ?value|manquant|lacune|fehlwert|fehlend|faltante|sin dato"
    r"|sem dado|mancant|rinval"
)
_MISSING_CODES = (
    re.compile(rf"(?:{_NO_VALUE})[^0-9;]{{0,90}}?(?:;\s*)?(?<![\w.])({_NUMBER})\W*$"),
    re.compile(
        rf"(?<![\w.])({_NUMBER}) ?(?:[:=]|means|indicates|denotes|for|pour) ?(?:an? )?(?:{_NO_VALUE})"
    ),
)
_TRACE_CODE = re.compile(
    r"(-[0-9]+(?:\.[0-9]+)?) ?(?:[:=]|for|voor|pour|fur|para|per) ?(?:<|trace|traza|spur)"
)
# The name may follow its column's positions, as in `24-28 RR : precipitation`.
_LEGEND = re.compile(r"[#\s]*(?:\d+-\s?\d+\s+)?([\w.]{1,30})(?:\s*[=:]\s*|\s{2,})(.*[^\W\d]{3}.*)")
_CODE_MEANING = re.compile(r"(?<![\w.])(\w{1,2}|[*#?]) ?= ?'?([^\W\d]+)")
_MARKED_WITH = re.compile(
    r"^(\w+) [^.]{0,40}\b(?:marked|flagged|shown|indicated) (?:with|by) (?:an? )?([*#?])"
)


def legend_of(table: Table, column: Column) -> str | None:
    """What follows `RD = ` or `RD   `, up to the next line that explains a column or is a code."""
    return _legends(table)[0].get(column.header)


def with_explained_flags(table: Table) -> Table:
    """`Q_RR : quality code for RR` holds flags, whatever its header suggests."""
    flags = {
        header
        for header, legend in _legends(table)[0].items()
        if vocabulary.FLAG_STARTS.intersection(words.words_of(legend)[:1])
    }
    columns = [replace(each, role="remark") if each.header in flags else each for each in table.columns]
    return replace(table, columns=columns)


def general_titles(table: Table) -> Sequence[str]:
    """Those that speak of the whole table. Beside a legend, only short lines of words do."""
    legends, others = _legends(table)
    return (
        others
        if len(legends) < 2
        else [title for title in others if len(title.split()) < 8 and _is_words(title)]
    )


def _is_words(title: str) -> bool:
    return not re.match(r"\W*[0-9]", title)


def _legends(table: Table) -> tuple[dict[str, str], list[str]]:
    headers = {column.header for column in table.columns if column.role not in ("station", "name", "code")}
    legends: dict[str, str] = {}
    others, current = [], None
    for title in table.titles:
        defined = _LEGEND.match(title[:1000])
        if defined and defined[1] in headers:
            current = defined[1]
            legends[current] = defined[2]
        elif current and legends[current].endswith("/"):  # its translation follows
            legends[current] += f" {title[:1000]}"
        else:
            current = None
            others.append(title)
    return legends, others


def missing_codes_in(titles: Sequence[str]) -> list[str]:
    """From `Missing value: -777` or `888 = no data`. A count of missing values is no code."""
    found = (pattern.search(words.plain(title[:300])) for title in titles for pattern in _MISSING_CODES)
    codes = (match[1] for match in found if match)
    return [
        code for code in codes if code.startswith("-") or re.fullmatch(r"([789])\1{2,}(?:[.,][089]+)?", code)
    ]


def trace_codes_in(legend: str) -> list[str]:
    """From `-1 for <0.05 mm`."""
    return list(dict.fromkeys(_TRACE_CODE.findall(words.plain(legend))))


def flags_in(titles: Sequence[str]) -> dict[str, str]:
    """From `2 = Estimado` or `Estimated data is marked with a *`."""
    pairs = [pair for title in titles for pair in _CODE_MEANING.findall(title[:300])]
    pairs += [match.groups()[::-1] for title in titles if (match := _MARKED_WITH.search(title[:300]))]
    return {code: meaning for code, word in pairs if (meaning := vocabulary.FLAGS.get(words.plain(word)))}
