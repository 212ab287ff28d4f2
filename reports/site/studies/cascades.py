"""The page of a cascade of dams."""

from oued.reports.language.words import Words
from oued.reports.queries.subjects import Subject, of_study
from oued.reports.site.blocks import Contents, Notes, Section, Table, remarks

QUERIES = {
    "study": of_study("cascades"),
    "sites": of_study("cascade_sites", "station_id"),
    "scenarios": of_study("cascade_scenarios", "scenario"),
}


def page(study: Subject, words: Words) -> Contents:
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
    return Contents(sections, facts)
