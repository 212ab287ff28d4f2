"""The pages of reservoirs, irrigation demands and cascades."""

from functools import partial

from oued.reports.design.lines import by_label
from oued.reports.figures import flow
from oued.reports.language.words import NOTHING, Words, capital
from oued.reports.queries.subjects import Row, Subject, grouped
from oued.reports.site.blocks import Block, Cell, Notes, Page, Rows, Section, Table, plot, remarks


def reservoir_page(study: Subject, words: Words) -> Page:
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
        _notes(study, words),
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
    return Page("reservoirs", study.key, sections, facts)


def demand_page(study: Subject, words: Words) -> Page:
    figures = {
        "years": words("Years"),
        "reference_et_mm": words("Reference evapotranspiration (mm)"),
        "rain_mm": words.axis("rain"),
        "demand_hm3": words("Mean demand (hm³)"),
        "demand_sd_hm3": words("Its standard deviation (hm³)"),
        "dry_year_hm3": words("In the driest fifth of the years (hm³)"),
        "wet_year_hm3": words("In the wettest fifth of the years (hm³)"),
        "peak_m3_s": words("Peak month, enough four years in five (m³/s)"),
    }
    bases = study("study")
    rows = [
        [
            label,
            *(
                words.fixed(row.years) if name == "years" else words.number(getattr(row, name))
                for row in bases
            ),
        ]
        for name, label in figures.items()
    ]
    table = Table(["", *(capital(words.name("basis", row.basis)) for row in bases)], rows)
    sections = [Section("demand", words("Yearly demand of the full scheme"), [_notes(study, words), table])]
    return Page(
        "demands",
        study.key,
        sections,
        [(words("Area (ha)"), words.fixed(bases[0].area_ha))],
    )


def cascade_page(study: Subject, words: Words) -> Page:
    [about] = study("study")
    sites = {
        "storage_hm3": words("Storage (hm³)"),
        "capacity_mw": words("Plant (MW)"),
        "dam_cost_millions": words("Dam’s cost (millions)"),
        "plant_cost_millions": words("Plant’s cost (millions)"),
        "energy_gwh": words("Energy (GWh a year)"),
    }
    scenarios = {
        "cost_millions": words("Net cost (millions)"),
        "energy_gwh": words("Energy (GWh a year)"),
        "shortage_gwh": words("Shortage (GWh a year)"),
        "surplus_gwh": words("Surplus (GWh a year)"),
    }
    built = [
        [row.station_id, *(words.number(getattr(row, name)) for name in sites)] for row in study("sites")
    ]
    fared = [
        [
            str(row.scenario),
            words.percent(row.weight),
            *(words.number(getattr(row, name)) for name in scenarios),
        ]
        for row in study("scenarios")
    ]
    sections = [
        Section(
            "design",
            words("What to build"),
            [Notes(remarks(words, [about.notes])), Table([words("Station"), *sites.values()], built)],
        ),
        Section(
            "scenarios",
            words("Scenarios"),
            [Table([words("Scenario"), words("Weight"), *scenarios.values()], fared)],
        ),
    ]
    facts = [
        (words("Scenarios"), about.scenarios),
        (words("Optimum"), words.name("optimum", about.optimum)),
        (words("Net cost (millions)"), words.number(about.expected_cost_millions)),
    ]
    return Page("cascades", study.key, sections, facts)


def _length(words: Words, row: Row) -> str:
    return words.years(row.years) if row.runs == 1 else f"{words.fixed(row.runs)} × {words.years(row.years)}"


def _notes(study: Subject, words: Words) -> Notes:
    notes = {capital(words.name("basis", row.basis)): words.notes([row.notes]) for row in study("study")}
    return Notes(by_label(notes))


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
