"""The error that a user can mend."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from pathlib import Path

# DuckDB keeps only the name of an exception that it met in Python.
_SIGNS = ("KeyboardInterrupt", "DagsterExecutionInterruptedError", "InterruptException", "Query interrupted")


class OuedError(Exception):
    """A mistake in a file, a setting or a command: where it is, its cause, and the remedy."""

    def __init__(
        self, cause: str, remedy: str = "", *, path: Path | str | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.path = path
        self.line = line

    def __str__(self) -> str:
        place = [str(self.path)] if self.path else []
        if self.line:
            place.append(f"line {self.line}")
        sentence = ": ".join(filter(None, [", ".join(place), self.cause.rstrip(".")]))
        return f"{sentence}. {self.remedy}".strip()


class MachineError(OuedError):
    """The fault is not the file's, so another attempt may succeed though nothing of the project changes."""


class NoProjectError(OuedError):
    """The folder lacks a project or its warehouse, and may be the wrong one."""


class MisfitError(OuedError):
    """The file has changed, so that its layout would misread it."""

    def __init__(self, sign: str, line: int | None = None) -> None:
        super().__init__(
            f"the file does not fit its layout: {sign}",
            "If it has rightly changed, run `oued ingest FILE --detect`, or edit the layout in oued.toml.",
            line=line,
        )


def chain_of(error: BaseException | None) -> Iterator[BaseException]:
    """It and its causes, in turn."""
    # An error that is raised again from its own wrapper closes a circle.
    seen = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def is_interruption(error: BaseException) -> bool:
    """Ctrl-C, as it comes out of the libraries that turn it into errors of their own."""
    # The text of our own errors may quote a user's.
    foreign = (cause for cause in chain_of(error) if not type(cause).__module__.startswith("oued."))
    return any(sign in f"{type(cause).__name__} {cause}" for cause in foreign for sign in _SIGNS)


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short when there are many."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def one_of(given: str, choices: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest choice, or else all of them."""
    choices = list(choices)
    nearest = get_close_matches(given, choices, n=1, cutoff=0.75)
    return f"Did you mean {nearest[0]}?" if nearest else f"Use one of: {listing(choices, 30)}."
