"""Text for a console whose encoding lacks some of its characters, such as Arabic in Windows-1252."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

_HANDLER = "oued-spell-out"
_DIRECTION_MARK = "\u200e"
_STAND_INS = dict(zip("²³–—−‘’“”×\xa0\u202f", "23---''\"\"x  ", strict=True))
_STAND_INS |= {"…": "...", "≤": "<=", "≥": ">=", "±": "+/-", "→": "->", "°": "deg", _DIRECTION_MARK: ""}
_ESCAPED_NOTE = (
    "Characters that the output's encoding ({}) lacks were spelt out, as in m3 or \\u0648. To keep them, "
    "set PYTHONIOENCODING=utf-8, or give --format csv or -o FILE where the command has them."
)
_escaped: set[str] = set()


def encodable(text: str, stream: TextIO) -> str:
    """As the stream will show it, so that its width is known beforehand."""
    encoding = getattr(stream, "encoding", None)
    return text if text.isascii() or not encoding else text.encode(encoding, _HANDLER).decode(encoding)


@contextmanager
def forgiving_console() -> Iterator[None]:
    """Standard output and error spell out what they cannot encode, and a last line says if they did."""
    streams = {
        stream: stream.errors for stream in (sys.stdout, sys.stderr) if isinstance(stream, io.TextIOWrapper)
    }
    _escaped.clear()
    for stream in streams:
        stream.reconfigure(errors=_HANDLER)
    try:
        yield
    finally:
        if _escaped:
            print(_ESCAPED_NOTE.format(sys.stdout.encoding), file=sys.stderr)
        for stream, errors in streams.items():
            with suppress(OSError, ValueError):  # the reader of a pipe may have left
                stream.reconfigure(errors=errors)


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    _escaped.update(set(lacking) - {_DIRECTION_MARK})
    return "".join(_STAND_INS.get(char, ascii(char)[1:-1]) for char in lacking), error.end


codecs.register_error(_HANDLER, _spelt_out)
