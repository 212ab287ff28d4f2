"""Ctrl-C, as it comes out of the libraries that turn it into errors of their own."""

from oued.warehouse.errors import chain_of

# DuckDB keeps only the name of an exception that it met in Python.
_SIGNS = ("KeyboardInterrupt", "DagsterExecutionInterruptedError", "InterruptException", "Query interrupted")


def is_interruption(error: BaseException) -> bool:
    # The text of our own errors may quote a user's.
    foreign = (cause for cause in chain_of(error) if not type(cause).__module__.startswith("oued."))
    return any(sign in f"{type(cause).__name__} {cause}" for cause in foreign for sign in _SIGNS)
