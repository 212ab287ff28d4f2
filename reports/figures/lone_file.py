"""The figures of `oued fit` and `oued idf`, from the tables that they fill in memory."""

from collections.abc import Iterator

from oued.reports.figures import frequency, rain
from oued.reports.figures import sheet as s
from oued.reports.figures.frequency import SampleKey
from oued.reports.figures.sheet import column
from oued.reports.language.words import Words, capital
from oued.reports.queries.station import STATION
from oued.reports.queries.subjects import Query, Subject, grouped, subject
from oued.warehouse.database import Connection, rows

_QUERIES = STATION | {
    "idf_models": Query("select station_id, rmse_mm_h, model, is_best, is_sound from results.idf_models")
}


def figures_of(connection: Connection, table: str, label: str | None = None) -> Iterator[s.Sheet]:
    """Those of a table of results. `label` names the values where their variable is not known."""
    keys = rows(connection, f"select distinct station_id from {table} order by all")
    for (key,) in keys:
        for figure in _figures(subject(connection, _QUERIES, key), Words(), table, label):
            yield s.signed(figure, key, is_among_others=len(keys) > 1)


def _figures(station: Subject, words: Words, table: str, label: str | None) -> Iterator[s.Sheet]:
    def axis(variable: str | None) -> str:
        """Flows are in the file's unit."""
        if variable is None:
            return s.as_text(label or words.axis(None))
        return words.axis(variable) if variable == "rain" else capital(words.name("variable", variable))

    if table == "results.quantiles":
        for fit in station("fits", is_selected=True):
            key = SampleKey(fit.variable, fit.duration_min, fit.sample)
            yield frequency.probability(station, words, key, axis(fit.variable))
            if len(station("fits", **vars(key))) > 1:
                yield frequency.laws(station, words, key, axis(fit.variable))
    elif table == "results.floods":
        for (variable, _), found in grouped(station("floods"), "variable", "duration_min").items():
            curves = {words.name("method", method): own for method, own in grouped(found, "method").items()}
            yield frequency.design_values(words, words("Design floods"), axis(variable), curves)
    elif table == "results.low_flow_quantiles":
        curves = {
            words.days(days) if days else words("Lowest month (QMNA)") if label is None else label: found
            for days, found in grouped(station("low_flows"), "duration_days").items()
        }
        yield frequency.design_values(words, words("Low flows"), axis(None if label else "flow"), curves)
    elif table == "results.rational_peaks":
        curves = grouped(station("rational_peaks"), "catchment")
        yield frequency.design_values(words, words("Rational method"), words.axis("peak_flow"), curves)
    elif table == "results.design_storms":
        yield rain.design_storm(station, words, station("design_storms")[0].storm)
    elif table == "results.idf_models":
        yield _models(station, words)
    else:
        yield rain.idf_curves(station, words)


def _models(station: Subject, words: Words) -> s.Sheet:
    models = [row for row in station("idf_models") if row.rmse_mm_h is not None]
    figure, axes = s.sheet(words, words("IDF models"), words("RMS error (mm/h)"), left=1.45)
    kinds = {words("recommended"): s.GREEN, words("sound"): s.BLUE, words("unsound"): s.GAP}
    for kind, (name, colour) in enumerate(kinds.items()):
        if places := [
            at for at, row in enumerate(models) if kind == (0 if row.is_best else 1 if row.is_sound else 2)
        ]:
            axes.barh(places, column(models, "rmse_mm_h")[places], color=colour, label=name)
    s.ticks(axes.yaxis, range(len(models)), [row.model for row in models])
    axes.set_ylim(len(models) - 0.4, -0.6)
    axes.yaxis.grid(False)
    s.legend(axes, "upper right")
    return figure
