"""What one page of a paged answer holds, and how pages are joined into an ordinary file."""

import codecs
import csv
import json
import re
from dataclasses import dataclass, field
from typing import IO, Any

from oued.warehouse.errors import OuedError

_ASK_FOR_ONE = "Ask the server for CSV or JSON, or for a period that fits one page."
_RECORD_FIELDS = ("data", "features", "results", "items")
# These describe one page or one request, and a link may repeat a key.
_PAGE_FIELDS = ("first", "last", "prev", "previous", "next", "links", "numberReturned", "timeStamp")
_DATED = re.compile(rb"\d[-/.]\d\d?[-/.]\d|(?<![\w.])(?:1[6-9]|20)\d\d(?:\d\d){0,5}(?![\w.])")


@dataclass(frozen=True)
class Page:
    """`records` are lines of text, or JSON values, each as it will be written."""

    is_json: bool
    records: list[bytes]
    # What all pages must share: the header of a table, or the name of the list of records.
    layout: tuple[bytes, ...]
    opening: bytes
    closing: bytes = b""
    links: dict[str, str] = field(default_factory=dict)
    total: int | None = None


def is_json(data: bytes) -> bool:
    return bool(re.match(rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*["}]|\[\s*[\[\]{])', data))


def names_pages(data: bytes) -> bool:
    """Whether the body has the fields of a paged answer. Most files need not be parsed to tell."""
    return is_json(data) and bool(re.search(rb'"next"|"numberMatched"', data))


def parse_page(data: bytes) -> Page | None:
    """None if it is neither a table of text nor a list of JSON records."""
    if is_json(data):
        return _json_page(data)
    text = data.removeprefix(codecs.BOM_UTF8)
    if b"\0" in text or text.lstrip().startswith(b"<"):
        return None
    lines = [line for line in text.splitlines() if line.strip()]
    is_row = (not line.startswith(b"#") and _DATED.search(line) for line in lines)
    start = next((at for at, found in enumerate(is_row) if found), len(lines))
    heading = lines[:start]
    layout = tuple(line.strip() for line in heading if not line.startswith(b"#"))
    return Page(False, lines[start:], layout, b"".join(line + b"\n" for line in heading))


def not_joinable() -> OuedError:
    return OuedError("the answer comes in pages, and this one is no table or list of records", _ASK_FOR_ONE)


class Joined:
    """Writes the first page's heading, then the records of every page."""

    def __init__(self, first: Page, file: IO[bytes]) -> None:
        self._first, self._file = first, file
        self.record_count = 0
        file.write(first.opening)

    def add(self, page: Page) -> None:
        if not self._fits(page):
            raise OuedError(
                "its columns or its format differ from those of the first page",
                f"It is tried again at each refresh. {_ASK_FOR_ONE}",
            )
        if page.records:
            # A record a line keeps JSON within the readers' limit on the length of a line.
            separator = b",\n" if page.is_json else b"\n"
            self._file.write(separator * bool(self.record_count) + separator.join(page.records))
            self.record_count += len(page.records)

    def finish(self) -> None:
        self._file.write(b"\n" + self._first.closing)

    def _fits(self, page: Page) -> bool:
        first = self._first
        if page.is_json != first.is_json:
            return False
        if page.is_json or page.layout:
            return page.layout == first.layout
        # Some servers send the header once, or none at all.
        return not (page.records and first.records) or _has_same_width(page.records[0], first.records[0])


def _has_same_width(row: bytes, model: bytes) -> bool:
    lines = [row.decode("latin-1"), model.decode("latin-1")]
    separator = max(";\t,| ", key=lambda mark: lines[1].count(mark) * (1 if mark != " " else 0.01))
    try:
        widths = {len(next(csv.reader([line], delimiter=separator, skipinitialspace=True))) for line in lines}
    except csv.Error:
        return False
    return len(widths) == 1


def _json_page(data: bytes) -> Page | None:
    try:
        answer = json.loads(data)
    except (ValueError, RecursionError):
        raise OuedError("the JSON is damaged or cut short", "It is tried again at each refresh.") from None
    if isinstance(answer, list):
        return Page(True, [_dumped(record) for record in answer], (), b"[\n", b"]\n")
    lists = [name for name, value in answer.items() if isinstance(value, list) and name != "links"]
    names = [name for name in _RECORD_FIELDS if name in lists] or lists
    if len(names) != 1:
        if "next" in _links(answer):
            raise not_joinable()
        return None
    (name,) = names
    shared = {key: value for key, value in answer.items() if key not in (*_PAGE_FIELDS, name)}
    opening = _dumped(shared | {name: []}).removesuffix(b"]}") + b"\n"
    total = answer.get("numberMatched", answer.get("count") if "next" in answer else None)
    records = [_dumped(record) for record in answer[name]]
    layout = (_dumped(name),)
    return Page(
        True, records, layout, opening, b"]}\n", _links(answer), total if type(total) is int else None
    )


def _links(answer: dict[str, Any]) -> dict[str, str]:
    """Hub'Eau has a field for each link. OGC API services, such as the USGS's, list them under `links`."""
    listed = answer.get("links")
    found = {relation: answer.get(relation) for relation in ("next", "prev")}
    if isinstance(listed, dict):
        found |= listed
    elif isinstance(listed, list):
        found |= {str(link.get("rel")): link.get("href") for link in listed[::-1] if isinstance(link, dict)}
    return {relation: link for relation, link in found.items() if link and isinstance(link, str)}


def _dumped(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False).encode(errors="backslashreplace")
