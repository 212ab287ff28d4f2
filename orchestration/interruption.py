"""Ctrl-C, as it comes out of the libraries that turn it into errors of their own."""

# DuckDB keeps only the name of an exception that it met in Python.
_SIGNS = ("KeyboardInterrupt", "DagsterExecutionInterruptedError", "InterruptException", "Query interrupted")


def is_interruption(error: BaseException | None) -> bool:
    seen = []
    while error and error not in seen:
        is_ours = type(error).__module__.startswith("oued.")  # its text may quote a user's
        if not is_ours and any(sign in f"{type(error).__name__} {error}" for sign in _SIGNS):
            return True
        seen.append(error)
        error = error.__cause__ or error.__context__
    return False
