"""A result as text, as HTML for a notebook, and as a figure."""

import textwrap
from html import escape
from importlib import import_module
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from oued.reports.text.terminal import cell_text, printable, text_table
from oued.reports.views.view import View, scalars, view
from oued.warehouse.errors import OuedError

_MOST_ROWS, _DIGITS, _WIDTH = 40, 4, 110
_KINDS = (".png", ".svg", ".pdf")


def view_of(result: Any) -> View:
    name = f"{__package__}.{type(result).__module__.split('.')[2]}"
    if find_spec(name):
        import_module(name)
    return view(result)


def as_text(result: Any) -> str:
    title, facts, shown, after = _parts(result)
    rows = text_table(shown.columns, shown.rows(), _DIGITS) if shown.height else ""
    # A name and its number stay on one line.
    above = textwrap.fill(", ".join(fact.replace(" ", "\0", 1) for fact in facts), _WIDTH).replace("\0", " ")
    return "\n".join(filter(None, [printable(title), above, rows, *map(printable, after)]))


def as_html(result: Any) -> str:
    title, facts, shown, after = _parts(result)
    head = "".join(f"<th>{escape(name)}</th>" for name in shown.columns)
    cells = ("".join(f"<td>{escape(cell_text(cell, _DIGITS))}</td>" for cell in row) for row in shown.rows())
    body = "".join(f"<tr>{row}</tr>" for row in cells)
    return (
        f"<div><p><b>{escape(title)}</b><br>{escape(', '.join(facts))}</p>"
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        f"{''.join(f'<p>{escape(line)}</p>' for line in after)}</div>"
    )


def figure_of(result: Any, path: str | PathLike[str] | None) -> Any:
    if path is not None and Path(path).suffix.lower() not in _KINDS:
        raise OuedError(
            "a figure cannot be written there", "Name a .png, .svg or .pdf file.", path=Path(path)
        )
    found = view_of(result)
    if found.chart is None or found.frame.is_empty():
        cause = "has no row" if found.chart else "is only a few numbers"
        raise OuedError(
            f"there is nothing to plot: this {type(result).__name__} {cause}", "Print it instead."
        )
    # Late: a table needs no matplotlib.
    from oued.reports.views.charts import drawn

    figure = found.chart() if callable(found.chart) else drawn(found.title, found.frame, found.chart)
    if path is not None:
        figure.savefig(path, dpi=200)
    return figure


def _parts(result: Any) -> tuple[str, list[str], pl.DataFrame, list[str]]:
    """The title, the facts above the table, its rows, and the lines under it."""
    found = view_of(result)
    shown = found.frame if found.printed is None else found.printed
    facts = scalars(result) | dict(found.facts or {})
    reason = facts.pop("reason", None) if "reason" not in shown.columns else None
    named = [
        f"{name} {cell_text(value, _DIGITS)}"
        for name, value in facts.items()
        if name not in shown.columns and value not in (None, "") and value == value
    ]
    after = []
    if shown.height > _MOST_ROWS:
        after.append(f"The first {_MOST_ROWS // 2} of {shown.height:,} rows: to_polars() gives them all.")
        shown = shown.head(_MOST_ROWS // 2)
    notes = [reason, *found.notes, *_notes(result)]
    return found.title, named, shown, after + [f"note: {note}" for note in dict.fromkeys(notes) if note]


def _notes(result: Any) -> list[str]:
    """Its notes, which may be by place, and whatever it left out."""
    notes = []
    for place, note in enumerate(getattr(result, "notes", ()), start=1):
        notes += [note] if isinstance(note, str) else [f"place {place}: {each}" for each in note]
    notes += getattr(result, "defects", ())
    for name in ("skipped", "failures"):
        if isinstance(left_out := getattr(result, name, None), dict):
            notes += [f"{cell_text(key, _DIGITS)} is left out: {why}" for key, why in left_out.items()]
    more = len(notes) - _MOST_ROWS
    return notes[:_MOST_ROWS] + [f"and {more:,} more"] * (more > 0)
