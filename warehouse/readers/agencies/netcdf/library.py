"""The NetCDF library, run in a process of its own: a damaged file can crash it, or keep it in a loop.

This file is also that process's program, so it imports nothing of oued.
"""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import IO, Any, NamedTuple

import numpy as np


class Variable(NamedTuple):
    """`kind` is NumPy's letter for its type."""

    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    kind: str
    attributes: dict[str, Any]
    default_fill: float | None


class LibraryError(Exception):
    """The library refused the file, crashed, or ran out of time."""


class Library:
    """One process serves file after file, for one thread at a time, and is replaced after any failure."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._owner = os.getpid()
        atexit.register(self._stop)

    def open(self, data: bytes, seconds: float) -> tuple[dict[str, Variable], dict[str, Any], list[str]]:
        """The variables, global attributes and groups. `seconds` limits this request and each read."""
        if self._process is None or self._owner != os.getpid() or self._process.poll() is not None:
            self._start()
        variables, attributes, groups = self._ask("open", data, seconds)
        return {name: Variable(*fields) for name, fields in variables.items()}, attributes, groups

    def read(self, name: str, parts: tuple[slice, ...]) -> Any:
        return self._ask("read", name, parts)

    def close(self) -> None:
        if self._process:
            self._ask("close")

    def _start(self) -> None:
        self._stop()
        self._owner = os.getpid()
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        try:
            self._ask("import")
        except LibraryError as error:
            raise ImportError(str(error)) from None

    def _ask(self, *request: object) -> Any:
        assert self._process
        assert self._process.stdin
        assert self._process.stdout
        try:
            _send(request, self._process.stdin)
            failure, answer = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            failure = "it crashed or ran out of time"
        except BaseException:
            self._stop()
            raise
        if failure:
            self._stop()
            raise LibraryError(failure)
        return answer

    def _stop(self) -> None:
        process, self._process = self._process, None
        # A forked copy of this object leaves its parent's process alone.
        if process and self._owner == os.getpid():
            with suppress(OSError), process:
                process.kill()


class _Server:
    def __init__(self) -> None:
        self.seconds = 600.0
        self.copies: list[Any] = []

    def answer(self, verb: str, *arguments: Any) -> object:
        import netCDF4

        if verb == "open":
            self.seconds = arguments[1]
        # Only a watchdog outside the interpreter can end a loop in C.
        faulthandler.dump_traceback_later(self.seconds, exit=True)
        if verb == "open":
            return self._open(netCDF4, arguments[0])
        if verb == "read":
            return self._read(*arguments)
        while self.copies:
            self.copies.pop().close()
        return None

    def _open(self, library: Any, data: bytes) -> object:
        # The library takes a name that looks like an address for one, so it is not given the file's own.
        try:
            self.copies = [library.Dataset("file.nc", memory=data)]
        except PermissionError:
            # It reads a classic header in blocks, and so past the end of a small file. Padding lets it, and
            # two paddings show any value that was read from them.
            self.copies = [library.Dataset("file.nc", memory=data + byte * 2**16) for byte in (b"\0", b"\1")]
        for file in self.copies:
            file.set_auto_maskandscale(False)
            file.set_auto_chartostring(False)
        file, variables = self.copies[0], {}
        for name, one in file.variables.items():
            kind = one.datatype if isinstance(one.datatype, np.dtype) else np.dtype(object)
            fill = library.default_fillvals.get(kind.str[1:]) if kind.itemsize > 1 else None
            variables[name] = one.dimensions, one.shape, kind.kind, _attributes(one), fill
        return variables, _attributes(file), list(file.groups)

    def _read(self, name: str, parts: tuple[slice, ...]) -> object:
        values, *others = (np.asarray(file.variables[name][parts or ...]) for file in self.copies)
        if any(other.tobytes() != values.tobytes() for other in others):
            raise EOFError(name)
        return values


def _attributes(owner: Any) -> dict[str, Any]:
    return {key: owner.getncattr(key) for key in owner.ncattrs()}


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve() -> None:
    server, requests, answers = _Server(), os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what the library prints must not mix with the answers
    while requests.peek(1):
        reply: tuple[str | None, object]
        try:
            reply = None, server.answer(*pickle.load(requests))
        except Exception as error:
            reply = repr(error), None
        faulthandler.cancel_dump_traceback_later()
        _send(reply, answers)


if __name__ == "__main__":
    _serve()
