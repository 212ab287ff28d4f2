"""A station's design values: its rain, its floods, its low flows, and its wet and dry years.

What holds for a variable's whole record stands above its tables; a remark on one fit, under its table.
"""

from collections import defaultdict

from oued.reports.site.blocks import Block, Notes, Table, remarks, sentences
from oued.reports.site.cautions import cautions, exceeded
from oued.reports.site.design_tables import Line, design_table
from oued.reports.subjects import Row, Subject, grouped
from oued.reports.words import Words, capital, unit_of
from oued.warehouse.steps import DAY_MIN

_FLOWS = ("flow", "peak_flow")
_PEAKS, _TOTALS = ("annual_maxima", "largest", "seuil"), ("annual_totals", "dry_years")
_POOR_FIT = 0.05


def design_values(station: Subject, words: Words) -> list[Block | None]:
    return [*_rain(station, words), *_flow(station, words)]


def years_of(fit: Row) -> int:
    return round(fit.size / fit.events_per_year)


def _rain(station: Subject, words: Words) -> list[Block | None]:
    table, lines = station("idf"), []
    for duration, found in grouped(table, "duration_min").items():
        first = found[0]
        method = words("regional estimate") if first.is_regional else words.fit(first.law, first.method)
        lines.append(Line(words.duration(duration), found, first.years, method))
    totals = [_line(station, words, fit) for fit in _selected(station, ("rain",), _TOTALS)]
    warnings = cautions(station, words, ["rain"], lines or totals) + remarks(
        words, [row.notes for row in table]
    )
    warnings += exceeded(station, words, "rain", table)
    daily = [
        row for row in table if row.step == "day" and row.duration_min == DAY_MIN and not row.is_regional
    ]
    if any("maxima raised" not in (row.notes or "") for row in daily):
        text = words(
            "The wettest 24 hours hold about 13 % more than the wettest day of a daily gauge. These "
            "depths are not corrected for it: see idf.step_correction."
        )
        warnings.append((words("Daily readings."), text))
    if any(row.is_regional for row in table):
        text = words("The error of the regional coefficients is not in the intervals.")
        warnings.append((f"{capital(words('regional estimate'))}.", text))
    years = min((row.years for row in table), default=None)
    peaks = [
        Line(name, found, years, notes=sentences(words, [row.notes for row in found]))
        for name, found in grouped(station("rational_peaks"), "catchment").items()
    ]
    return [
        Notes(warnings),
        design_table(words, words("Design rain: depth in mm, by return period"), words("Duration"), lines),
        *_regional(station, words, ("rain",)),
        design_table(
            words,
            words("Peak flow by the rational method, in m³/s"),
            words("Catchment"),
            peaks,
            words("The bounds are those of the rain alone: the doubt about the runoff is not in them."),
        ),
        design_table(words, words("Yearly rain in mm, by return period"), "", totals),
    ]


def _flow(station: Subject, words: Words) -> list[Block | None]:
    by_series, lows, unit = _floods(station, words), _low_flows(station, words), unit_of("flow")
    floods = [line for lines in by_series.values() for line in lines]
    totals = [_line(station, words, fit) for fit in _selected(station, ("flow",), _TOTALS)]
    warnings = cautions(station, words, _FLOWS, floods or lows or totals)
    for variable in _FLOWS:
        design = station("quantiles", variable=variable, sample="annual_maxima", is_selected=True)
        warnings += exceeded(station, words, variable, design)
    if floods and all(duration for _, duration in by_series):
        text = words("The instantaneous peak of a flood is higher than these means.")
        warnings.append((words("Mean flows."), text))
    blocks: list[Block | None] = [Notes(warnings)]
    for key, lines in sorted(by_series.items(), reverse=True):
        title = words("Design floods: {series}, in {unit}", series=words.series(*key), unit=unit)
        blocks.append(design_table(words, title, words("Approach"), lines))
    return [
        *blocks,
        *_regional(station, words, _FLOWS),
        design_table(
            words,
            words("Low flows in {unit}, by return period", unit=unit),
            words("Mean over"),
            lows,
            words("The year’s lowest mean falls to this value once in that many years."),
        ),
        design_table(words, words("Yearly mean flow in {unit}, by return period", unit=unit), "", totals),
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
                Line(label, values, years, law, sentences(words, [fit.notes]))
            )
    return found


def _low_flows(station: Subject, words: Words) -> list[Line]:
    lines = []
    for fit in station("low_flow_fits"):
        if found := station("low_flows", duration_days=fit.duration_days):
            label = words.days(fit.duration_days) if fit.duration_days else words("Lowest month (QMNA)")
            method = words.fit(found[0].law, found[0].method)
            lines.append(Line(label, found, fit.years, method, sentences(words, [fit.notes])))
    return lines


def _regional(station: Subject, words: Words, variables: tuple[str, ...]) -> list[Table | None]:
    tables = []
    for (study, variable, duration), found in grouped(
        station("regional"), "study", "variable", "duration_min"
    ).items():
        if variable in variables:
            series, unit = words.series(variable, duration), unit_of(variable)
            title = words("Pooled with its region: {series}, in {unit}", series=series, unit=unit)
            line = Line(study, found, notes=sentences(words, [row.notes for row in found]))
            tables.append(design_table(words, title, words("Study"), [line]))
    return tables


def _line(station: Subject, words: Words, fit: Row) -> Line:
    key = {name: getattr(fit, name) for name in ("variable", "duration_min", "sample", "law", "method")}
    notes = sentences(words, [fit.notes]) + [
        words("The law fits poorly (p: {p}). Look at its probability plot.", p=words.p_value(test.p_value))
        for test in station("tests", **key)
        if test.p_value is not None and test.p_value < _POOR_FIT
    ]
    label, method = capital(words.name("sample", fit.sample)), words.fit(fit.law, fit.method)
    return Line(label, station("quantiles", **key), years_of(fit), method, notes)


def _selected(station: Subject, variables: tuple[str, ...], samples: tuple[str, ...]) -> list[Row]:
    fits = station("fits", is_selected=True)
    return [fit for fit in fits if fit.variable in variables and fit.sample in samples]
