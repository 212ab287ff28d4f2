"""The views of records, fitted generators and their scoreboard."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from oued.analytics.generators.fitted import Fitted
from oued.analytics.generators.record import Record
from oued.analytics.generators.scoreboard.ranking import Entry, Scoreboard
from oued.reports.views.view import Chart, View, rows_of, table, view

_YEARS_DRAWN = {"month": 10, "day": 2, "hour": 1}


def _series(values: np.ndarray, axis: dict[str, Any], sites: Any) -> pl.DataFrame:
    frame = table(
        axis | {"station_id": [site.station_id for site in sites]},
        variable=[site.variable for site in sites],
        value=values,
    )
    return frame.select("station_id", "variable", *axis, "value")


def _chart(frame: pl.DataFrame, x: str, x_label: str) -> Chart:
    """Only the first variable, since the others have other units."""
    variable = frame["variable"][0]
    label = variable.replace("_", " ").capitalize()
    return Chart(
        x, {"value": ""}, label, x_label=x_label, by="station_id", frame=frame.filter(variable=variable)
    )


@view.register
def _record(record: Record) -> View:
    frame = _series(
        record.values, {"starts_at": record.calendar.starts.astype("datetime64[us]")}, record.sites
    )
    value = pl.col("value")
    printed = frame.group_by("station_id", "variable", maintain_order=True).agg(
        steps=value.count(), missing=value.null_count(), mean=value.mean(), sd=value.std(), most=value.max()
    )
    facts = {name: getattr(record.calendar, name) for name in ("step", "first_year", "years")}
    # Not dates, since a record without any starts in year 1, where matplotlib has no margin.
    start = pl.col("starts_at").dt
    dated = frame.with_columns(year=start.year() + (start.ordinal_day() - 1 + start.hour() / 24) / 365.25)
    return View("Record", frame, _chart(dated, "year", "Year"), printed, facts)


@view.register
def _fitted(model: Fitted) -> View:
    def synthetic_run() -> Any:
        from oued.reports.views.charts import drawn

        [values] = model.simulate(years := _YEARS_DRAWN[model.step])
        run = _series(values, {"years": np.linspace(0, years, len(values), endpoint=False)}, model.sites)
        return drawn(f"A synthetic run of {model.model}", run, _chart(run, "years", "Synthetic years"))

    months = model.calendar(1).at("month").month
    sites = _series(np.zeros(1), {"month": months}, model.sites).drop("value")
    frame = sites.with_columns(**{name: np.ravel(each) for name, each in model.parameters.items()})
    if not model.parameters:
        frame = frame.select("station_id", "variable").unique(maintain_order=True)
    title = f"Generator {model.model}. {model.summary}"
    return View(title, frame.fill_nan(None), synthetic_run, facts=model.options)


@view.register
def _scoreboard(board: Scoreboard) -> View:
    frame = rows_of(board.entries).select("model", "share_inside", "misfit", "held_out_bits", "reason")
    series = {"share_inside": "inside their band"}
    chart = Chart("model", series, "Share of the record's statistics", kind="bars")
    reasons = [f"{entry.model}: {entry.reason}" for entry in board.entries]
    return View("Scoreboard of generators", frame, chart, frame.drop("reason"), notes=reasons)


@view.register
def _entry(entry: Entry) -> View:
    found = View(f"Statistics of the record against {entry.model}", rows_of(entry.rows))
    if not entry.rows:
        return found
    judged = found.frame.filter(pl.col("verdict") != "undefined")
    shares = judged.group_by("statistic", maintain_order=True).agg(
        pl.len().alias("rows"), share=(pl.col("verdict") == "inside").mean()
    )
    chart = Chart(
        "statistic",
        {"share": "inside their band"},
        "Share of the rows",
        kind="bars",
        frame=shares.sort("share"),
    )
    return replace(found, chart=chart, printed=shares)
