"""What a station's Bayesian design values rest on, with the plain fit of its record beside them."""

from oued.reports.language.words import NOTHING, Words, capital, unit_of
from oued.reports.queries.subjects import Subject
from oued.reports.site.blocks import Cell, Rows, Table

_PERIOD = 100


def basis_table(station: Subject, words: Words, variable: str) -> Table | None:
    """At the return period nearest to 100 years. `variable` is rain, or flow for all that a river has."""
    found = [row for row in station("basis") if (row.variable == "rain") == (variable == "rain")]
    if not found:
        return None
    period = min((row.return_period_years for row in found), key=lambda years: abs(years - _PERIOD))
    sources = {
        "record_share": words("Record"),
        "prior_share": words("Prior"),
        "durations_share": words("Other durations"),
        "neighbours_share": words("Neighbours"),
    }
    shown = {name: label for name, label in sources.items() if any(getattr(row, name) for row in found)}
    rows: Rows = [
        [
            words.duration(row.duration_min)
            if variable == "rain"
            else capital(words.series(row.variable, row.duration_min)),
            Cell(words.number(row.value), order=row.value),
            words.number(row.expected),
            words.number(row.at_site),
            *(NOTHING if row.record_share is None else words.percent(getattr(row, name)) for name in shown),
        ]
        for row in found
        if row.return_period_years == period
    ]
    headers = ["", words("Estimate"), words("Expected"), words("Record alone"), *shown.values()]
    caption = words(
        "The expected value will be exceeded once in {period} on average, given the doubt about the fit. "
        "The record alone is a GEV fitted by L-moments.",
        period=words.years(period),
    )
    if shown:
        caption += " " + words("The percentages are each source’s share of the precision at 100 years.")
    title = words(
        "What the values for {period} rest on, in {unit}", period=words.years(period), unit=unit_of(variable)
    )
    return Table(headers, rows, title, caption, words=(0,))
