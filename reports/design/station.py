"""A station's design values: its floods and low flows, its rain, and its wet and dry years."""

from collections import defaultdict
from dataclasses import dataclass

from oued.reports.design import cautions
from oued.reports.design.lines import Caution, Line, Lines
from oued.reports.language.words import Words, capital, unit_of
from oued.reports.queries.subjects import Row, Subject, grouped

_FLOWS = ("flow", "peak_flow")
_PEAKS, _TOTALS = ("annual_maxima", "largest", "seuil"), ("annual_totals", "dry_years")
_POOR_FIT = 0.05


@dataclass(frozen=True)
class Design:
    """`cautions` hold for the variable's whole record. A remark on one fit is with its line."""

    variable: str
    cautions: list[Caution]
    tables: list[Lines]


def designs(station: Subject, words: Words) -> list[Design]:
    """A river comes before the rain on its catchment."""
    found = []
    for variable, build in (("flow", _flow), ("rain", _rain)):
        said, tables = build(station, words)
        if tables := [table for table in tables if table.lines]:
            found.append(Design(variable, said, tables))
    return found


def years_of(fit: Row) -> int:
    return round(fit.size / fit.events_per_year)


def rain_lines(station: Subject, words: Words) -> list[Line]:
    """Those of the design table, one a duration."""
    lines = []
    for duration, found in grouped(station("idf"), "duration_min").items():
        first = found[0]
        method = words("regional estimate") if first.is_regional else words.fit(first.law, first.method)
        lines.append(Line(words.duration(duration), found, first.years, method))
    return lines


def _rain(station: Subject, words: Words) -> tuple[list[Caution], list[Lines]]:
    table, lines = station("idf"), rain_lines(station, words)
    totals = [_line(station, words, fit) for fit in _selected(station, ("rain",), _TOTALS)]
    years = min((row.years for row in table), default=None)
    peaks = [
        Line(name, found, years, notes=words.notes(row.notes for row in found))
        for name, found in grouped(station("rational_peaks"), "catchment").items()
    ]
    said = cautions.of_record(station, words, ["rain"], lines or totals) + cautions.of_rain(station, words)
    return said, [
        Lines(words("Design rain: depth in mm, by return period"), words("Duration"), lines),
        *_regional(station, words, ("rain",)),
        Lines(
            words("Peak flow by the rational method, in m³/s"),
            words("Catchment"),
            peaks,
            words("The bounds are those of the rain alone: the doubt about the runoff is not in them."),
        ),
        Lines(words("Yearly rain in mm, by return period"), "", totals),
    ]


def _flow(station: Subject, words: Words) -> tuple[list[Caution], list[Lines]]:
    by_series, lows, unit = _floods(station, words), _low_flows(station, words), unit_of("flow")
    floods = [line for lines in by_series.values() for line in lines]
    totals = [_line(station, words, fit) for fit in _selected(station, ("flow",), _TOTALS)]
    said = cautions.of_record(station, words, _FLOWS, floods or lows or totals)
    return said + cautions.of_floods(station, words, by_series), [
        *(
            Lines(
                words("Design floods: {series}, in {unit}", series=words.series(*key), unit=unit),
                words("Approach"),
                by_series[key],
                words("Each line is another estimate of the same flood.") if len(by_series[key]) > 1 else "",
            )
            for key in sorted(by_series, reverse=True)
        ),
        *_regional(station, words, _FLOWS),
        Lines(
            words("Low flows in {unit}, by return period", unit=unit),
            words("Mean over"),
            lows,
            words("The year’s lowest mean falls to this value once in that many years."),
        ),
        Lines(words("Yearly mean flow in {unit}, by return period", unit=unit), "", totals),
    ]


def _floods(station: Subject, words: Words) -> dict[tuple[str, int], list[Line]]:
    """By variable and duration: the laws of the samples, then the methods made for floods."""
    found = defaultdict(list)
    for fit in _selected(station, _FLOWS, _PEAKS):
        found[fit.variable, fit.duration_min].append(_line(station, words, fit))
    for fit in station("flood_fits"):
        series = {"variable": fit.variable, "duration_min": fit.duration_min}
        if values := station("floods", **series, method=fit.method):
            years = len(station("maxima", **series, is_usable=True)) or None
            label, law = capital(words.name("method", fit.method)), words.name("law", values[0].law)
            found[fit.variable, fit.duration_min].append(
                Line(label, values, years, law, words.notes([fit.notes]))
            )
    return found


def _low_flows(station: Subject, words: Words) -> list[Line]:
    lines = []
    for fit in station("low_flow_fits"):
        if found := station("low_flows", duration_days=fit.duration_days):
            label = words.days(fit.duration_days) if fit.duration_days else words("Lowest month (QMNA)")
            method = words.fit(found[0].law, found[0].method)
            lines.append(Line(label, found, fit.years, method, words.notes([fit.notes])))
    return lines


def _regional(station: Subject, words: Words, variables: tuple[str, ...]) -> list[Lines]:
    tables = []
    for (study, variable, duration), found in grouped(
        station("regional"), "study", "variable", "duration_min"
    ).items():
        if variable in variables:
            series, unit = words.series(variable, duration), unit_of(variable)
            title = words("Pooled with its region: {series}, in {unit}", series=series, unit=unit)
            line = Line(study, found, notes=words.notes(row.notes for row in found))
            tables.append(Lines(title, words("Study"), [line]))
    return tables


def _line(station: Subject, words: Words, fit: Row) -> Line:
    key = {name: getattr(fit, name) for name in ("variable", "duration_min", "sample", "law", "method")}
    notes = words.notes([fit.notes]) + [
        words("The law fits poorly (p: {p}). Look at its probability plot.", p=words.p_value(test.p_value))
        for test in station("tests", **key)
        if test.p_value is not None and test.p_value < _POOR_FIT
    ]
    label, method = capital(words.name("sample", fit.sample)), words.fit(fit.law, fit.method)
    return Line(label, station("quantiles", **key), years_of(fit), method, notes)


def _selected(station: Subject, variables: tuple[str, ...], samples: tuple[str, ...]) -> list[Row]:
    fits = station("fits", is_selected=True)
    return [fit for fit in fits if fit.variable in variables and fit.sample in samples]
