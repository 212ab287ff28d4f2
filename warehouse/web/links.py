"""Where a page's link to the next one leads, and which credentials go there."""

import re
from collections.abc import Iterable
from urllib.parse import SplitResult, unquote, urljoin, urlsplit

from oued.warehouse.errors import OuedError
from oued.warehouse.web.addresses import expanded, is_secret_parameter, secrets_of

_LINK = re.compile(r'<([^>]*)>((?:[^<"]|"[^"]*")*)')
_RELATIONS = re.compile(r'(?i);\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))')
_ONE_PAGE = "Ask the server for a period that fits one page."


def header_links(header: str) -> dict[str, str]:
    """The addresses of a `Link` header, by relation."""
    links: dict[str, str] = {}
    for address, parameters in _LINK.findall(header):
        if address.strip() and (found := _RELATIONS.search(parameters)):
            for relation in (found[1] or found[2] or "").lower().split():
                links.setdefault(relation, address.strip())
    return links


def parameters_of(address: str) -> dict[str, str]:
    return {_name(part): unquote(part.partition("=")[2]) for part in _parts(urlsplit(address))}


def with_parameter(address: str, name: str, value: str) -> str:
    split = urlsplit(address)
    return _with_query(split, [*(part for part in _parts(split) if _name(part) != name), f"{name}={value}"])


def next_address(path: str, page_address: str, link: str) -> str:
    """`path` is the source's, as written. Its account and keys go to its own server alone."""
    home, page = urlsplit(expanded(path)), urlsplit(page_address)
    try:
        target = urlsplit(urljoin(page_address, link))._replace(fragment="")
        if (page.scheme, target.scheme) == ("https", "http") and _server(target) == _server(page):
            # A server behind a proxy does not know that it was reached by https.
            target = target._replace(scheme="https")
        is_home = _server(target) == _server(home) and target.scheme in (home.scheme, "https")
    except ValueError:
        raise OuedError("the link to the next page is not valid", _ONE_PAGE) from None
    if target.scheme not in ("http", "https"):
        raise OuedError("the link to the next page is not http or https", _ONE_PAGE)
    if (page.scheme, target.scheme) == ("https", "http"):
        raise OuedError("the link to the next page leads from https to http", _ONE_PAGE)
    # Links may leave out the key, and those of OGC API services the format, `f`.
    given = {_name(part) for part in _parts(target)}
    lacking = [part for part in _parts(home) if _name(part) not in given]
    parts = _parts(target) + [part for part in lacking if _name(part) == "f"]
    host = target.netloc.rpartition("@")[2]
    if is_home:
        account = "".join(home.netloc.rpartition("@")[:2])
        keys = [part for part in lacking if is_secret_parameter(part)]
        return _with_query(target._replace(netloc=account + host), parts + keys)
    own_keys = {unquote(part.partition("=")[2]) for part in _parts(home) if is_secret_parameter(part)}
    parts = [
        part
        for part in parts
        if not (is_secret_parameter(part) and unquote(part.partition("=")[2]) in own_keys)
    ]
    address = _with_query(target._replace(netloc=host), parts)
    if any(secret in unquote(address.partition(host)[2]) for secret in secrets_of(path)):
        raise OuedError(
            "the next page is on another server, and its link holds a key or a variable of this address",
            _ONE_PAGE,
        )
    return address


def _server(address: SplitResult) -> tuple[str | None, int | None]:
    usual_port = 443 if address.scheme == "https" else 80
    return address.hostname, None if address.port == usual_port else address.port


def _parts(address: SplitResult) -> list[str]:
    """They stay as they are spelt, since a cursor or a signature may not survive another quoting."""
    return [part for part in address.query.split("&") if part]


def _name(part: str) -> str:
    return part.partition("=")[0]


def _with_query(address: SplitResult, parts: Iterable[str]) -> str:
    return address._replace(query="&".join(parts)).geturl()
