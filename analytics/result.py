"""What lets a result show itself.

The science draws nothing. `oued.reports.views` holds the table and the chart of each kind of result, and is
loaded only when one is shown.
"""

from importlib import import_module
from os import PathLike
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl


class Result:
    """What the results of oued share: each prints as a table, in a notebook too, and has these methods."""

    def __init_subclass__(cls) -> None:
        # `dataclass` writes a `__repr__` for each class that has none of its own.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def to_polars(self) -> "pl.DataFrame":
        """Its main table, with a row for each case and null for what is missing."""
        return _views().view_of(self).frame

    def to_pandas(self) -> Any:
        """The same table as a pandas frame."""
        return self.to_polars().to_pandas()

    def plot(self, path: str | PathLike[str] | None = None) -> Any:
        """Draw it, and give the matplotlib figure. A `path` ends in .png, .svg or .pdf, and is written.

        path: the file to write. By default, none.

        >>> figure = fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel").plot("depths.svg")
        """
        return _views().figure_of(self, path)

    def __repr__(self) -> str:
        return _views().as_text(self)

    def _repr_html_(self) -> str:
        return _views().as_html(self)


def _views() -> ModuleType:
    return import_module("oued.reports.views.showing")
