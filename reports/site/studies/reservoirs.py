"""The page of a reservoir."""

from functools import partial

from oued.reports.language.words import NOTHING, Words, capital
from oued.reports.queries.subjects import Row, Subject, grouped, of_study
from oued.reports.site.blocks import Block, Cell, Contents, Rows, Section, Table, plot
from oued.reports.site.studies.demands import notes_by_basis

QUERIES = {
    "study": of_study("reservoir_studies", "basis"),
    "yields": of_study("reservoir_yields", "basis", "reliability_year", "capacity_hm3"),
    "designs": of_study("reservoir_designs", "basis", "capacity_hm3", "area_ha"),
    "performance": of_study("reservoir_performance", "basis", "capacity_hm3", "area_ha", "priority"),
}


def page(study: Subject, words: Words) -> Contents:
    from oued.reports.figures import flow

    curves = grouped(study("yields"), "basis", "capacity_hm3")
    levels = sorted({row.reliability_year for row in study("yields")})
    rows: Rows = [
        [
            capital(words.name("basis", basis)),
            words.short(capacity),
            *(
                Cell(words.number(row.yield_hm3), words.between(row.lower_hm3, row.upper_hm3), "value")
                for row in found
            ),
        ]
        for (basis, capacity), found in curves.items()
    ]
    headers = [words("Basis"), words("Capacity (hm³)"), *map(words.percent, levels)]
    spread = words("On synthetic runs, the median, and under it the range of nine runs in ten.")
    yields: list[Block | None] = [
        notes_by_basis(study, words),
        Table(headers, rows, words("Yield in hm³ a year, by the share of years in which it is met"), spread),
        plot(partial(flow.yield_curves, study, words), words("A capacity includes the dead storage.")),
    ]
    sections = [
        Section("yield", words("Storage, yield and reliability"), yields),
        Section("service", words("How the demands are served"), [_service(study, words)]),
        Section("worth", words("What each design is worth"), [_worth(study, words)]),
    ]
    facts = [
        (
            capital(words.name("basis", row.basis)),
            words(
                "{length}, {volume} hm³ a year",
                length=_length(words, row),
                volume=words.number(row.inflow_hm3),
            ),
        )
        for row in study("study")
    ]
    return Contents(sections, facts)


def _length(words: Words, row: Row) -> str:
    return words.years(row.years) if row.runs == 1 else f"{words.fixed(row.runs)} × {words.years(row.years)}"


def _service(study: Subject, words: Words) -> Table:
    """Irrigation that follows the weather is the real case, and synthetic runs the harder test."""
    found = study("performance", timing="in_phase") or study("performance")
    basis = "synthetic" if any(row.basis == "synthetic" for row in found) else "record"
    rows: Rows = [
        [
            row.demand,
            words.short(row.capacity_hm3),
            words.fixed(row.area_ha) if row.area_ha else NOTHING,
            Cell(
                words.percent(row.reliability_year),
                _shares(words, row.reliability_year_lower, row.reliability_year_upper),
                "value",
            ),
            words.percent(row.reliability_volume, 1),
            words.percent(row.worst_year_shortage),
        ]
        for row in sorted(found, key=lambda row: row.priority)
        if row.basis == basis
    ]
    headers = [
        words("Demand"),
        words("Capacity (hm³)"),
        words("Area (ha)"),
        words("Years served in full"),
        words("Volume served"),
        words("Worst year’s shortage"),
    ]
    caption = (
        words("On the synthetic runs. Under each share of years, the range of nine runs in ten.")
        if basis == "synthetic"
        else words("On the record.")
    )
    return Table(headers, rows, caption=caption)


def _worth(study: Subject, words: Words) -> Table:
    def millions(amount: float | None) -> float | None:
        return None if amount is None else amount / 1e6

    rows: Rows = [
        [
            Cell(
                capital(words.name("basis", row.basis)),
                words("best") if row.is_best else "",
                "chosen" * bool(row.is_best),
            ),
            words.short(row.capacity_hm3),
            words.fixed(row.area_ha) if row.area_ha else NOTHING,
            words.number(millions(row.cost)),
            Cell(
                words.number(millions(row.npv)),
                words.between(millions(row.npv_lower), millions(row.npv_upper)),
                "value",
            ),
            words.percent(row.irr, 1),
            words.percent(row.loss_chance),
        ]
        for row in study("designs")
        if row.npv is not None
    ]
    headers = [
        words("Basis"),
        words("Capacity (hm³)"),
        words("Area (ha)"),
        words("Cost (millions)"),
        words("Net present value (millions)"),
        words("Rate of return"),
        words("Chance of a loss"),
    ]
    caption = words(
        "Under each value, the range of nine lives in ten. On the record, that range is too narrow."
    )
    return Table(headers, rows, caption=caption)


def _shares(words: Words, lower: float | None, upper: float | None) -> str:
    return (
        ""
        if lower is None or upper is None or lower == upper
        else f"{words.fixed(100 * lower)}–{words.percent(upper)}"
    )
