"""Fetching one address over HTTP: whole or not at all, and within limits of time and size.

No message here quotes the address or the library's own errors, since either may hold a password.
"""

import gzip
import logging
import os
import random
import ssl
import string
import tempfile
import time
import zlib
from concurrent.futures import Future, wait
from contextlib import ExitStack
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from importlib.metadata import version
from pathlib import Path
from threading import Event, Thread
from typing import IO
from urllib.parse import quote, urljoin, urlsplit

import requests
import urllib3

from oued.warehouse.errors import OuedError, chain_of
from oued.warehouse.settings.downloads import Downloads
from oued.warehouse.web.links import header_links

MOST_REDIRECTS = 5
FIRST_PAUSE_S = 1.0
_PIECE_BYTES = 2**18
_WORTH_RETRYING = {408, 429, 500, 502, 503, 504}
_NEXT_TIME = "It is tried again at each refresh. If this lasts, check the address."
_THREAD_NAME = "oued download"
_UNTRUSTED = (
    "the server's certificate is not signed by an authority that is trusted here",
    "If your own authority signed it, set REQUESTS_CA_BUNDLE to a PEM file of that authority's certificate.",
)
# By OpenSSL's codes.
_CERTIFICATE_FAULTS = dict.fromkeys(
    (9, 10), ("the server's certificate is out of date", "Check this machine's clock, or tell its keeper.")
) | dict.fromkeys(
    (62, 64), ("the server's certificate is for another name", "Give the name that it was made for.")
)

# urllib3 logs each request with its query, in which there may be a key.
for _logger in ("urllib3.connection", "urllib3.connectionpool"):
    logging.getLogger(_logger).addFilter(lambda record: record.threadName != _THREAD_NAME)


class PassingError(OuedError):
    """One that another attempt may not meet. `pause_s` is what the server asked for."""

    def __init__(self, cause: str, remedy: str = _NEXT_TIME, pause_s: float = 0) -> None:
        super().__init__(cause, remedy)
        self.pause_s = pause_s


class NoAnswerError(PassingError):
    pass


@dataclass(frozen=True)
class Fetched:
    """`body` is a temporary file. `conditions` are the headers that ask whether it has changed.

    `address` is the one that answered, after any redirect, and `links` are those of its `Link` header.
    """

    body: IO[bytes]
    conditions: dict[str, str]
    is_surely_whole: bool
    address: str
    links: dict[str, str]
    is_partial: bool


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """Otherwise requests reads a redirect's body, however long, even when told not to follow it."""


class Fetch:
    """All the requests for one source, which share one deadline and one size. Setting `stop` ends them."""

    def __init__(self, address: str, limits: Downloads, folder: Path, stop: Event) -> None:
        self.address, self.limits, self.folder, self._stop = address, limits, folder, stop
        self._deadline = time.monotonic() + limits.deadline_s
        self._taken_bytes = 0

    def get(self, address: str, conditions: dict[str, str]) -> Fetched | None:
        """None if the server says that nothing has changed."""
        fetched = self._retried(address, conditions)
        if fetched and not fetched.is_surely_whole:
            # A server that states no length ends a file by hanging up, just as a broken line does.
            with ExitStack() as on_failure:
                on_failure.enter_context(fetched.body)
                again = self._retried(address, {})
                assert again
                with again.body:
                    if again.body.seek(0, os.SEEK_END) != os.fstat(fetched.body.fileno()).st_size:
                        raise seems_cut_short()
                on_failure.pop_all()
        return fetched

    def count_as_taken(self, byte_count: int) -> None:
        """A page leaves so much less room for those that follow."""
        self._taken_bytes += byte_count

    def _retried(self, address: str, conditions: dict[str, str]) -> Fetched | None:
        for retry in range(self.limits.retries):
            try:
                return self._attempt_in_time(address, conditions)
            except PassingError as error:
                pause_s = max(error.pause_s, FIRST_PAUSE_S * 2**retry * random.uniform(1, 1.5))
                if time.monotonic() + pause_s >= self._deadline or self._stop.wait(pause_s):
                    raise
        return self._attempt_in_time(address, conditions)

    def _attempt_in_time(self, address: str, conditions: dict[str, str]) -> Fetched | None:
        """A socket's time-out starts anew with each byte, so the attempt has a thread that can be left."""
        outcome: Future[Fetched | None] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(self._attempt(address, conditions))
            except Exception as error:
                outcome.set_exception(_told(error, self.limits))

        Thread(target=attempt, name=_THREAD_NAME, daemon=True).start()
        while not wait([outcome], timeout=0.1).done:
            self._require_time()
        return outcome.result()

    def _require_time(self) -> None:
        if time.monotonic() > self._deadline or self._stop.is_set():
            raise PassingError(
                f"the download took more than {self.limits.deadline_s:g} s",
                "If the file is large or the line slow, raise downloads.deadline_s.",
            )

    def _attempt(self, address: str, conditions: dict[str, str]) -> Fetched | None:
        headers = {"User-Agent": f"oued/{version('oued')}", "Accept-Encoding": "gzip", **conditions}
        with _Session() as session:
            for _ in range(MOST_REDIRECTS + 1):
                with session.get(
                    address, headers=headers, stream=True, timeout=self.limits.timeout_s
                ) as answer:
                    if answer.is_redirect:
                        address = _redirected(address, answer.headers["Location"])
                    elif answer.status_code == 304 and conditions:
                        return None
                    elif answer.status_code == 200 or _is_page(answer):
                        return self._received(answer, address)
                    else:
                        raise _refusal(answer)
        raise OuedError(
            f"the server redirects more than {MOST_REDIRECTS} times", "Give the file's own address."
        )

    def _received(self, answer: requests.Response, address: str) -> Fetched:
        encoding = answer.headers.get("Content-Encoding", "").strip().lower()
        is_packed = encoding in ("gzip", "x-gzip")
        if not is_packed and encoding not in ("", "identity", "none", "utf-8"):
            raise OuedError("the server packs the file in a way that was not asked for", "Tell its keeper.")
        length = answer.raw.length_remaining
        self._require_size(length or 0)
        body = self._copied(answer.raw)
        if is_packed:
            with body as packed, gzip.GzipFile(fileobj=packed, mode="rb") as unpacking:
                body = self._copied(unpacking)
        is_surely_whole = length is not None or answer.raw.chunked or is_packed
        links = header_links(_quoted(answer.headers.get("Link", ""), " \t"))
        return Fetched(body, _conditions(answer), is_surely_whole, address, links, answer.status_code == 206)

    def _copied(self, stream: urllib3.BaseHTTPResponse | gzip.GzipFile) -> IO[bytes]:
        with ExitStack() as on_failure:
            file = on_failure.enter_context(tempfile.TemporaryFile(dir=self.folder))
            while piece := stream.read1(_PIECE_BYTES):
                self._require_time()
                self._require_size(file.tell() + len(piece))
                file.write(piece)
            file.seek(0)
            on_failure.pop_all()
        return file

    def _require_size(self, byte_count: int) -> None:
        if self._taken_bytes + byte_count > self.limits.max_mb * 10**6:
            raise OuedError(
                f"the file is larger than {self.limits.max_mb:g} MB",
                "Ask the server for a shorter period, or see downloads.max_mb.",
            )


def seems_cut_short() -> OuedError:
    return OuedError(
        "the download seems cut short, and the server does not state its length",
        "It is tried again at each refresh.",
    )


def _is_page(answer: requests.Response) -> bool:
    """Hub'Eau answers 206 for a page of records. A range of bytes is only a piece of a file."""
    return answer.status_code == 206 and not answer.headers.get("Content-Range", "").lower().startswith(
        "bytes"
    )


def _quoted(header: str, also_kept: str = "") -> str:
    """Headers are read as Latin-1, but servers write names in UTF-8."""
    return quote(header.encode("latin-1"), safe=string.punctuation + also_kept)


def _redirected(address: str, location: str) -> str:
    """An account stays only in a relative address, which is on the same server."""
    target = urljoin(address, _quoted(location))
    before, after = urlsplit(address), urlsplit(target)
    if after.scheme not in ("http", "https"):
        raise OuedError("the server redirects to an address that is not http or https", "Check the address.")
    if before.scheme == "https" and after.scheme == "http":
        raise OuedError(
            "the server redirects from https to http", "If you trust that, give the http address."
        )
    if "@" in before.netloc and (before.scheme, before.netloc.rpartition("@")[2]) == (
        after.scheme,
        after.netloc,
    ):
        return after._replace(netloc=before.netloc).geturl()
    return target


def _refusal(answer: requests.Response) -> OuedError:
    code = answer.status_code
    phrase = next((status.phrase for status in HTTPStatus if status == code), "")
    cause = f"the server answered {code} {phrase}".strip()
    if code in _WORTH_RETRYING:
        try:
            pause_s = urllib3.Retry().parse_retry_after(answer.headers.get("Retry-After", "0"))
        except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
            pause_s = 0
        return PassingError(cause, pause_s=pause_s)
    if code in (401, 403, 407):
        return OuedError(cause, "Check the account or the key, and that any $VARIABLE in the address is set.")
    return OuedError(cause, "Check the address in a browser.")


def _conditions(answer: requests.Response) -> dict[str, str]:
    """A date is in whole seconds: it tells nothing of a file that was changed in the second it was sent."""
    conditions = {"If-None-Match": etag} if (etag := answer.headers.get("ETag")) else {}
    try:
        modified, sent = (parsedate_to_datetime(answer.headers[name]) for name in ("Last-Modified", "Date"))
        is_settled = modified < sent
    except (KeyError, ValueError, TypeError):
        is_settled = False
    return conditions | ({"If-Modified-Since": answer.headers["Last-Modified"]} if is_settled else {})


def _told(error: Exception, limits: Downloads) -> Exception:
    """An error of the local disk is no fault of the source, and stays as it is."""
    match error:
        case requests.exceptions.SSLError():
            return _insecure(error)
        case requests.Timeout() | urllib3.exceptions.TimeoutError():
            remedy = f"{_NEXT_TIME} For a slow server, raise downloads.timeout_s."
            return NoAnswerError(f"the server was silent for {limits.timeout_s:g} s", remedy)
        case requests.exceptions.ProxyError():
            return NoAnswerError(
                "the proxy cannot be reached, or refuses", "Check HTTP_PROXY and HTTPS_PROXY."
            )
        case requests.ConnectionError():
            return NoAnswerError("the server cannot be reached, or hung up")
        case ValueError():
            return OuedError(
                "the address, or the one that it leads to, is not valid",
                "Check it. In a password, write / ? # as %2F %3F %23.",
            )
        case (
            urllib3.exceptions.HTTPError()
            | requests.RequestException()
            | EOFError()
            | zlib.error()
            | gzip.BadGzipFile()
        ):
            return PassingError("the download was cut short or damaged")
        case OSError() if "CA certificate bundle" in str(error):
            return OuedError("there is no file where REQUESTS_CA_BUNDLE points", "Correct that variable.")
    return error


def _insecure(error: Exception) -> OuedError:
    """A certificate that is refused would be refused again, so only another failure is retried."""
    for cause in chain_of(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return OuedError(*_CERTIFICATE_FAULTS.get(cause.verify_code, _UNTRUSTED))
    return PassingError(
        "no secure connection could be made",
        "Check that the server speaks https, and that REQUESTS_CA_BUNDLE, if set, names a PEM file.",
    )
