"""One message for a binary file that its library cannot read."""

from collections.abc import Iterator
from contextlib import contextmanager

from oued.warehouse.errors import OuedError


@contextmanager
def damage_refused(kind: str) -> Iterator[None]:
    """Turn whatever a damaged file makes a library raise, a panic included, into one message."""
    try:
        yield
    except (OuedError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise OuedError(
            f"the {kind} is damaged, or locked by a password", "Save it again, or save it as CSV."
        ) from error
