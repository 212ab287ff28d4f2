"""Following an answer that comes in pages to its end, and giving all of it as one file or none of it."""

import hashlib
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from urllib.parse import urlsplit

from oued.warehouse.errors import OuedError
from oued.warehouse.web.fetching import Fetch, Fetched
from oued.warehouse.web.joining import Joined, Page, is_json, names_pages, not_joinable, parse_page
from oued.warehouse.web.links import next_address, parameters_of, with_parameter

_RELATIONS = {"first", "prev", "previous", "next", "last"}
_SIZE_PARAMETERS = {"size", "limit", "per_page", "page_size", "pageSize"}
_START_PARAMETERS = {"offset": "0", "startindex": "0", "page": "1", "cursor": ""}
# Some servers link on for ever past the last record.
_EMPTY_PAGES_AT_END = 3
# A server may cap a `limit` above this without a word.
_SURELY_GRANTED_LIMIT = 1000
_AGAIN = "It is tried again at each refresh. If this lasts, ask the server for a shorter period."


def whole_answer(path: str, fetch: Fetch, conditions: dict[str, str]) -> Fetched | None:
    """None if nothing has changed. `path` is the source's, as written."""
    first = fetch.get(fetch.address, conditions)
    if first is None:
        return None
    data = first.body.read()
    is_paged = bool(_RELATIONS & first.links.keys()) or names_pages(data)
    if first.is_partial and not is_paged:
        first.body.close()
        raise OuedError(
            "the server answered 206 Partial Content, and gave no link to the rest",
            "Ask it for JSON, for larger pages or for a shorter period.",
        )
    if (
        is_paged
        or _is_feature_service(first.address)
        or _SIZE_PARAMETERS & parameters_of(first.address).keys()
    ):
        # The first page may stay the same while a later one changes or appears.
        first = replace(first, conditions={})
    if not is_paged and not _is_feature_service(first.address):
        return first
    with ExitStack() as on_failure:
        on_failure.enter_context(first.body)
        page = parse_page(data)
        if page is None and ("next" in first.links or first.is_partial):
            raise not_joinable()
        if page is None or not (link := _next_link(first, page, fetch)):
            if page:
                _require_total(first, page, len(page.records))
            on_failure.pop_all()
            return first
    _require_few_pages(first, page, fetch)
    with ExitStack() as on_failure:
        file = on_failure.enter_context(tempfile.TemporaryFile(dir=fetch.folder))
        joined = Joined(page, file)
        joined.add(page)
        fetch.count_as_taken(len(data))
        try:
            number = 2
            for later in _later_pages(path, first, page, link, fetch):
                joined.add(later)
                number += 1
        except OuedError as error:
            error.cause = f"on page {number}, {error.cause}"
            raise
        _require_total(first, page, joined.record_count)
        joined.finish()
        on_failure.pop_all()
    return replace(first, body=file, is_surely_whole=True)


def _later_pages(path: str, fetched: Fetched, page: Page, link: str | None, fetch: Fetch) -> Iterator[Page]:
    addresses, digests = {fetch.address, fetched.address}, {_digest(page)}
    uses_header = "next" in fetched.links
    page_count, empty_count = 1, 0
    while link and empty_count < _EMPTY_PAGES_AT_END:
        address = next_address(path, fetched.address, link)
        if address in addresses:
            if page.records:
                raise OuedError("the links lead back to an earlier page", _AGAIN)
            return
        if (page_count := page_count + 1) > fetch.limits.max_pages:
            raise _too_many_pages(fetch)
        addresses.add(address)
        fetched, data = _taken(fetch, address)
        if not (parsed := parse_page(data)):
            raise not_joinable()
        page = parsed
        if page.records and _digest(page) in digests:
            raise OuedError("the server repeats an earlier page", _AGAIN)
        digests.add(_digest(page))
        empty_count = 0 if page.records else empty_count + 1
        link = _stated_link(fetched, page) if uses_header else _next_link(fetched, page, fetch)
        yield page


def _taken(fetch: Fetch, address: str) -> tuple[Fetched, bytes]:
    fetched = fetch.get(address, {})
    assert fetched
    with fetched.body:
        data = fetched.body.read()
    fetch.count_as_taken(len(data))
    return fetched, data


def _stated_link(fetched: Fetched, page: Page) -> str | None:
    return page.links.get("next") or fetched.links.get("next")


def _next_link(fetched: Fetched, page: Page, fetch: Fetch) -> str | None:
    if link := _stated_link(fetched, page):
        return link
    if page.is_json or not page.records or not _is_feature_service(fetched.address):
        return None
    return _link_of_json_twin(fetched, page, fetch)


def _link_of_json_twin(fetched: Fetched, page: Page, fetch: Fetch) -> str | None:
    """The CSV of an OGC API service may carry no link. The same page as GeoJSON says if more follows."""
    asked = parameters_of(fetched.address).get("limit", "")
    limit = int(asked) if re.fullmatch("[0-9]{1,9}", asked) else None
    if limit and len(page.records) < min(limit, _SURELY_GRANTED_LIMIT):
        return None
    twin_fetched, data = _taken(fetch, with_parameter(fetched.address, "f", "json"))
    twin = parse_page(data) if is_json(data) else None
    if twin is None and len(page.records) != limit:
        return None
    if twin is None or len(twin.records) != len(page.records):
        raise OuedError(
            "the CSV may be one page of several, and the server does not say what follows",
            "Ask for f=json, whose pages are linked.",
        )
    link = _stated_link(twin_fetched, twin)
    return link and re.sub(r"(?<=[?&])f=json\b", "f=csv", link)


def _is_feature_service(address: str) -> bool:
    return bool(re.search(r"/collections/[^/]+/items/?$", urlsplit(address).path))


def _stated_total(fetched: Fetched, page: Page) -> int:
    """0 if none is stated, or if the address itself asks to skip the first records."""
    asked = parameters_of(fetched.address)
    skips = any(asked.get(name, start) != start for name, start in _START_PARAMETERS.items())
    return 0 if skips else page.total or 0


def _require_total(first: Fetched, page: Page, record_count: int) -> None:
    if record_count < (total := _stated_total(first, page)):
        raise OuedError(f"the server announced {total:,} records, and sent {record_count:,}", _AGAIN)


def _require_few_pages(first: Fetched, page: Page, fetch: Fetch) -> None:
    if page.records and _stated_total(first, page) > len(page.records) * fetch.limits.max_pages:
        raise _too_many_pages(fetch)


def _too_many_pages(fetch: Fetch) -> OuedError:
    return OuedError(
        f"the answer has more than {fetch.limits.max_pages:,} pages",
        "Ask for larger pages (size= at Hub'Eau, limit= at the USGS), or raise downloads.max_pages.",
    )


def _digest(page: Page) -> bytes:
    return hashlib.sha256(b"\n".join(page.records)).digest()
