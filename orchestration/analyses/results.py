"""The rows that an analysis gives: every station gets a result or a reason, and none stops the others."""

import logging
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import polars as pl

from oued.warehouse.errors import OuedError, chain_of, is_interruption
from oued.warehouse.settings.model import Settings

log = logging.getLogger(__name__)

SKIPPED = "results.skipped"
_ROWS_PER_WRITE = 1_000_000

Store = Callable[[str, pl.DataFrame], None]


class Results:
    """Rows go to `store` in bulk, the last of them on `write`."""

    def __init__(self, analysis: str, store: Store) -> None:
        self._analysis = analysis
        self._store = store
        self._frames: dict[str, list[pl.DataFrame]] = defaultdict(list)
        self._records: dict[str, list[dict[str, object]]] = defaultdict(list)
        self._row_count = 0

    def add_row(self, table: str, **row: object) -> None:
        self._records[table].append(row)

    def add(self, table: str, frame: pl.DataFrame, **constants: object) -> None:
        if constants:
            frame = frame.with_columns(**{name: pl.lit(value) for name, value in constants.items()})
        self._frames[table].append(frame)
        self._row_count += frame.height
        if self._row_count > _ROWS_PER_WRITE:
            self.write()

    def skip(
        self,
        reason: str,
        station_id: str | None,
        variable: str | None = None,
        duration_min: int | None = None,
    ) -> None:
        series = {"station_id": station_id, "variable": variable, "duration_min": duration_min}
        self.add_row(SKIPPED, **series, analysis=self._analysis, reason=reason)

    @contextmanager
    def attempt(
        self,
        station_id: str | None,
        variable: str | None,
        duration_min: int | None = None,
        *,
        part: str | None = None,
    ) -> Iterator[None]:
        """The analytics refuse a series with ValueError. A numerical failure is kept to its series too.

        Any other failure stops the run, so that the next one tries again.
        """
        try:
            yield
        except (ValueError, ArithmeticError, RuntimeError) as error:
            if is_interruption(error):
                raise
            if not _lies_in_the_data(error):
                place = f" at {station_id}" if station_id else ""
                raise OuedError(
                    f"{self._analysis} failed{place} through no fault of the data ({error!r})",
                    "Nothing was stored. Mend the cause, and run again.",
                ) from error
            reason = str(error) if isinstance(error, ValueError) else f"the computation failed: {error!r}"
            if not isinstance(error, ValueError):
                log.warning("%s of %s at %s: %s", self._analysis, variable, station_id, reason)
            self.skip(f"{part}: {reason}" if part else reason, station_id, variable, duration_min)

    def write(self) -> None:
        for table, frames in self._frames.items():
            self._store(table, pl.concat(frames, how="diagonal_relaxed"))
        for table, records in self._records.items():
            self._store(table, pl.DataFrame(records, infer_schema_length=None))
        self._frames.clear()
        self._records.clear()
        self._row_count = 0


def _lies_in_the_data(error: Exception) -> bool:
    """Whether the same rows would fail on any machine, on any day."""
    if any(isinstance(cause, OSError | MemoryError | ImportError) for cause in chain_of(error)):
        return False
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    packages = [frame.f_globals.get("__name__", "").partition(".")[0] for frame in frames]
    # It came from loading or compiling code, not from running it.
    if any(frame.f_code.co_name == "<module>" for frame in frames) or "numba" in packages:
        return False
    # SciPy's solvers raise a RuntimeError when they do not converge.
    return not isinstance(error, RuntimeError) or packages[-1] == "scipy"


def too_few_years(count: int, settings: Settings, kind: str = "usable") -> str | None:
    needed = settings.series.min_years
    return f"{count} {kind} year(s), and series.min_years asks for {needed}" if count < needed else None


def lines(remarks: Iterable[str]) -> str | None:
    """Remarks as a `notes` column holds them."""
    return "\n".join(dict.fromkeys(remarks)) or None
