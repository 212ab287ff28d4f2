"""Ensembles and scoreboards as rows, the same for the command line and for the warehouse."""

from collections.abc import Iterator

import polars as pl

from oued.analytics.generators.fitted import Fitted
from oued.analytics.generators.in_phase.model import InPhase
from oued.analytics.generators.monthly.uncertainty import Uncertain
from oued.analytics.generators.scoreboard.ranking import Scoreboard

_FIGURES = ("share_inside", "misfit", "held_out_bits")
_TEXTS = ("model", "statistic", "station_id", "variable", "other_station_id", "other_variable")
_ROWS_PER_FRAME = 500_000


def ensemble_frames(fitted: Fitted, years: int, runs: int, seed: int) -> Iterator[pl.DataFrame]:
    """In the order of run, time and site."""
    names = pl.DataFrame(
        {name: [getattr(site, name) for site in fitted.sites] for name in ("station_id", "variable")}
    )
    for chunk in fitted.chunks(years, runs, seed=seed):
        numbers = pl.DataFrame(chunk.indices() | {"value": chunk.values.ravel()})
        for part in numbers.iter_slices(_ROWS_PER_FRAME):
            yield part.drop("site", "value").with_columns(*names[part["site"]].get_columns(), part["value"])


def score_frame(board: Scoreboard) -> pl.DataFrame:
    """A model that does not suit has no rank."""
    records = [
        (
            entry.model,
            rank if entry.fitted else None,
            *(getattr(entry, name) for name in _FIGURES),
            entry.reason,
        )
        for rank, entry in enumerate(board.entries, start=1)
    ]
    schema = {"model": str, "rank": int} | dict.fromkeys(_FIGURES, float) | {"reason": str}
    return pl.DataFrame(records, schema, orient="row")


def scoreboard_frame(board: Scoreboard) -> pl.DataFrame:
    numbers = dict.fromkeys(("record", "lower", "median", "upper"), float)
    schema = dict.fromkeys(_TEXTS, str) | {"month": int} | numbers | {"verdict": str}
    return pl.DataFrame(
        [{"model": entry.model} | vars(row) for entry in board.entries for row in entry.rows], schema
    )


def equation_frame(fitted: Fitted) -> pl.DataFrame:
    """No row, unless the model is in phase."""
    model = fitted.inner.best if isinstance(fitted.inner, Uncertain) else fitted.inner
    months = fitted.calendar(1).at("month").month.tolist()
    records = [
        (
            term.site.station_id,
            term.site.variable,
            term.equation,
            term.name,
            *((term.on.station_id, term.on.variable) if term.on else (None, None)),
            None if term.season is None else months[term.season],
            term.value,
        )
        for term in (model.equations if isinstance(model, InPhase) else ())
    ]
    texts = ("station_id", "variable", "equation", "term", "other_station_id", "other_variable")
    return pl.DataFrame(records, dict.fromkeys(texts, str) | {"month": int, "value": float}, orient="row")
