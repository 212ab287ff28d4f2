"""A result as a title, a table and a chart."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from functools import singledispatch
from typing import Any, Literal

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

PERIOD = "return_period_years"


@dataclass(frozen=True)
class Chart:
    """Columns of a table against its column `x`. `series` gives each its name in the legend.

    The first series has the `band`, and one curve for each value of the column `by`. A chart that draws other
    rows than its view's has them in `frame`.
    """

    x: str
    series: Mapping[str, str]
    y_label: str
    _: KW_ONLY
    x_label: str = ""
    kind: Literal["lines", "steps", "points", "bars"] = "lines"
    band: tuple[str, str] | None = None
    level: float | None = None
    by: str | None = None
    is_logarithmic: bool = False
    frame: pl.DataFrame | None = None


@dataclass(frozen=True)
class View:
    """`chart` may be a function that draws. `printed` is a shorter table for the eye, and `facts` and `notes`
    are added to the result's own numbers above it, and to its notes below."""

    title: str
    frame: pl.DataFrame
    chart: Chart | Callable[[], Any] | None = None
    printed: pl.DataFrame | None = None
    facts: Mapping[str, object] | None = None
    notes: Sequence[str] = ()


@singledispatch
def view(result: Any) -> View:
    """A result that is only a few numbers is one row."""
    return View(re.sub(r"\B([A-Z])", r" \1", type(result).__name__).capitalize(), rows_of([result]))


def scalars(result: Any) -> dict[str, Any]:
    """The public fields that hold one number, date or word, and the entries of `parameters`."""
    found = {each.name: getattr(result, each.name) for each in fields(result) if each.name[0] != "_"}
    found |= {name: value for name, value in found.get("parameters", {}).items() if name not in found}
    found = {name: value.item() if isinstance(value, np.generic) else value for name, value in found.items()}
    return {
        name: value for name, value in found.items() if value is None or np.isscalar(value) or _is_date(value)
    }


def _is_date(value: object) -> bool:
    return hasattr(value, "isoformat")


def rows_of(results: Iterable[Any]) -> pl.DataFrame:
    return pl.DataFrame([*map(scalars, results)], infer_schema_length=None).fill_nan(None)


def table(axes: Mapping[str, ArrayLike | Sequence[Any]], /, **arrays: Any) -> pl.DataFrame:
    """A row for each cell of arrays that have these axes, each with its labels. None is left out."""
    labels = {name: pl.Series(np.asarray(each)) for name, each in axes.items()}
    shape = tuple(map(len, labels.values()))
    places = np.indices(shape).reshape(len(shape), -1)
    columns = {name: each.gather(at) for (name, each), at in zip(labels.items(), places, strict=True)}
    cells = {name: np.broadcast_to(each, shape).ravel() for name, each in arrays.items() if each is not None}
    return pl.DataFrame(columns | cells).fill_nan(None)


def taken(result: Any, names: str) -> dict[str, Any]:
    """Attributes by their names, which blanks part."""
    return {name: getattr(result, name) for name in names.split()}


def counted(things: Any) -> np.ndarray:
    """Their places, from 1."""
    return np.arange(1, len(things) + 1)


def by_period(
    y_label: str, level: float | None, others: Mapping[str, str] | None = None, **rest: Any
) -> Chart:
    """The chart of a table of `value`, `lower` and `upper` by return period."""
    series = {"value": "design value", **(others or {})}
    return Chart(PERIOD, series, y_label, band=("lower", "upper"), level=level, **rest)
