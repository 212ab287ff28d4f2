"""One message for a binary file that its library cannot read."""

import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from oued.warehouse.errors import OuedError

_STANDARD_ERROR = 2
_PANIC = re.compile(rb"(?s)\n?thread '[^\n]* panicked at .*")
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def damage_refused(kind: str) -> Iterator[None]:
    """Turn whatever a damaged file makes a library raise, a panic included, into one message."""
    try:
        with _ONE_AT_A_TIME, _panics_unprinted():
            yield
    except (OuedError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise OuedError(
            f"the {kind} is damaged, or locked by a password", "Save it again, or save it as CSV."
        ) from error


@contextmanager
def _panics_unprinted() -> Iterator[None]:
    """Rust writes a panic to the process's standard error. All else that goes there is only put off."""
    with ExitStack() as stack:
        try:
            held = stack.enter_context(tempfile.TemporaryFile())
            original = stack.enter_context(os.fdopen(os.dup(_STANDARD_ERROR), "wb"))
        except OSError:  # no temporary folder, or no standard error
            held = None
        if held is None:
            yield
            return
        os.dup2(held.fileno(), _STANDARD_ERROR)
        try:
            yield
        finally:
            os.dup2(original.fileno(), _STANDARD_ERROR)
            held.seek(0)
            original.write(_PANIC.sub(b"", held.read()))
