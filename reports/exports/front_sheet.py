"""The first sheet of a station's workbook: who it is, its design values, and the warnings."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from oued.reports.design.lines import is_far
from oued.reports.exports.cells import HEADER, INK, Sheet, number_format
from oued.reports.exports.design_values import Curve
from oued.reports.text.terminal import printable

_LABELS = {"Series": 29, "Law and method": 29, "Years": 7}
_NUMBER_WIDTH = 7.5
_LINE_POINTS = 15
# The lines of an A4 page, for each character of the width that is scaled to fit it.
_LINES_PER_CHARACTER = 0.22
_GREY = "#595959"
_RULE = {"bottom": 1, "bottom_color": "#D9D9D9"}
_SHADES = {False: "#EAF1F8", True: "#FFF0D0"}
_PLACE = {
    "latitude": "latitude {:g}°",
    "longitude": "longitude {:g}°",
    "elevation_m": "elevation {:g} m",
    "area_km2": "catchment {:g} km²",
}
# The tables, in their order, each with how to read it.
_TITLES = {
    "depth": ("Design rain: depth", "Exceeded on average once in the return period."),
    "intensity": ("Design rain: mean intensity", "The same depths, over their durations."),
    "floods": (
        "Design floods",
        "Exceeded on average once in the return period. A mean flow over a duration is less than the "
        "peak. Rows of one duration are rival estimates.",
    ),
    "maxima": ("Maxima of {}", "Exceeded on average once in the return period."),
    "low_flows": (
        "Low flows",
        "The year's lowest mean over the duration falls to this on average once in the return period.",
    ),
    "years": (
        "Annual {}",
        "Once in the return period on average, a year is above the wet value, or below the dry one.",
    ),
}


def write_front(
    sheet: Sheet, station: Mapping[str, Any], curves: Sequence[Curve], warnings: Sequence[str], origin: str
) -> None:
    tables = _tables(curves)
    page = _Page(sheet, max((len(_periods(rows)) for rows in tables.values()), default=0))
    page.line(station["name"] or station["station_id"], bold=True, font_size=16, font_color=INK)
    sheet.raw.set_row(0, 26)
    place = [form.format(station[key]) for key, form in _PLACE.items() if station[key] is not None]
    page.line(", ".join([f"Station {printable(station['station_id'])}", *place]))
    page.line(origin, font_color=_GREY)
    if warnings:
        page.line(
            f"Read the {len(warnings)} warning(s) below before using these values.",
            bold=True,
            font_color="#9C2A00",
        )
    for (kind, variable), rows in tables.items():
        title, reading = _TITLES[kind]
        unit = rows[0].unit.replace("m3", "m³")
        page.heading(f"{title.format(variable.replace('_', ' '))}, in {unit}", lines=len(rows) + 3)
        levels = " or ".join(
            f"{100 * level:g}" for level in sorted({each.level for each in rows if each.level})
        )
        page.line(f"{reading} Lower and upper bound the {levels} % confidence interval.", font_color=_GREY)
        page.table(rows)
    if not curves:
        page.heading("No design values")
        page.line(
            "The record is too short or of another kind, or `oued refresh` has not run since it was loaded."
        )
    if any(curve.method == "bayesian" for curve in curves):
        page.row += 1
        page.line(
            "A Bayesian value draws on more than the record. The sheet Basis gives each source's share, the "
            "expected value, and the fit of the record alone.",
            font_color=_GREY,
        )
    if warnings:
        page.heading("Warnings", lines=len(warnings))
        for warning in warnings:
            page.line(printable(warning))
    if curves:
        page.row += 1
        page.line(
            "A value on amber has a return period over twice its record. An interval assumes that the law "
            "is right and the years independent and alike. It leaves out errors of measurement.",
            font_color=_GREY,
        )


def _tables(curves: Sequence[Curve]) -> dict[tuple[str, str], list[Curve]]:
    tables = defaultdict(list)
    for curve in curves:
        if curve.analysis == "idf":
            tables["depth", ""].append(curve)
            tables["intensity", ""].append(_as_intensity(curve))
        elif curve.analysis == "low_flows":
            tables["low_flows", ""].append(curve)
        elif curve.duration_min is None:
            tables["years", curve.variable].append(curve)
        elif curve.variable in ("flow", "peak_flow"):
            tables["floods", ""].append(curve)
        else:
            tables["maxima", curve.variable].append(curve)
    in_order = sorted(tables, key=lambda key: list(_TITLES).index(key[0]))
    return {
        key: sorted(
            tables[key],
            key=lambda each: (each.duration_min is None, each.duration_min, each.analysis == "floods"),
        )
        for key in in_order
    }


def _as_intensity(curve: Curve) -> Curve:
    def per_hour(depth: float | None) -> float | None:
        return depth * 60 / curve.duration_min if depth is not None and curve.duration_min else None

    points = {
        period: (per_hour(value), per_hour(lower), per_hour(upper))
        for period, (value, lower, upper) in curve.points.items()
    }
    return replace(curve, unit="mm/h", points=points)


def _periods(curves: Sequence[Curve]) -> list[float]:
    return sorted({period for curve in curves for period in curve.points})


class _Page:
    """Writes down the sheet."""

    def __init__(self, sheet: Sheet, periods: int) -> None:
        self.sheet, self.row = sheet, 0
        self.breaks: list[int] = []
        numbers = 3 * max(periods, 3)
        self.last = len(_LABELS) + numbers - 1
        self.characters = sum(_LABELS.values()) + _NUMBER_WIDTH * numbers
        for column, width in enumerate(_LABELS.values()):
            sheet.raw.set_column(column, column, width)
        sheet.raw.set_column(len(_LABELS), self.last, _NUMBER_WIDTH)
        sheet.raw.hide_gridlines(2)
        sheet.raw.set_margins(0.4, 0.4, 0.4, 0.6)

    def line(self, text: str, **style: object) -> None:
        # A spreadsheet does not fit the height of merged cells to their text.
        self.sheet.raw.set_row(self.row, _LINE_POINTS * math.ceil(len(text) / self.characters))
        self.sheet.across(self.row, 0, self.last, text, text_wrap=True, align="left", valign="top", **style)
        self.row += 1

    def heading(self, text: str, lines: int = 1) -> None:
        """It starts a new printed page if the `lines` under it would be split."""
        if self.row + 2 + lines - max(self.breaks, default=0) > _LINES_PER_CHARACTER * self.characters:
            self.breaks.append(self.row + 1)
            self.sheet.raw.set_h_pagebreaks(self.breaks)
        self.sheet.write(self.row + 1, 0, text, bold=True, font_size=12, font_color=INK)
        self.row += 2

    def table(self, curves: Sequence[Curve]) -> None:
        sheet, top = self.sheet, self.row
        columns = {period: len(_LABELS) + 3 * at for at, period in enumerate(_periods(curves))}
        for column, name in enumerate(_LABELS):
            sheet.write(top, column, None, **HEADER)
            sheet.write(top + 1, column, name, **HEADER, align="left")
        for period, first in columns.items():
            sheet.across(
                top,
                first,
                first + 2,
                f"{period:g} years",
                **HEADER,
                align="center",
                left=1,
                left_color="white",
            )
            for column, name in enumerate(("value", "lower", "upper"), start=first):
                sheet.write(top + 1, column, name, **HEADER | {"bold": column == first}, align="right")
        for row, curve in enumerate(curves, start=top + 2):
            for column, label in enumerate((curve.label, curve.fit_label, curve.years)):
                sheet.write(row, column, label, **_RULE, align="left")
            for period, first in columns.items():
                for column, number in enumerate(curve.points.get(period, (None,) * 3), start=first):
                    shade = _SHADES[is_far(period, curve.years)]
                    style = {"bold": True, "bg_color": shade} if column == first else {"font_color": _GREY}
                    shown = number_format(number) if number is not None and math.isfinite(number) else "0"
                    sheet.write(row, column, number, **_RULE, **style, num_format=shown, shrink=True)
        self.row = top + 2 + len(curves)
