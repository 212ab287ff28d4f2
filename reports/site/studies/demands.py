"""The page of an irrigation demand."""

from oued.reports.design.lines import by_label
from oued.reports.language.words import Words, capital
from oued.reports.queries.subjects import Subject, of_study
from oued.reports.site.blocks import Contents, Notes, Section, Table

QUERIES = {"study": of_study("demand_studies", "basis")}


def page(study: Subject, words: Words) -> Contents:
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
    sections = [
        Section("demand", words("Yearly demand of the full scheme"), [notes_by_basis(study, words), table])
    ]
    return Contents(sections, [(words("Area (ha)"), words.fixed(bases[0].area_ha))])


def notes_by_basis(study: Subject, words: Words) -> Notes:
    notes = {capital(words.name("basis", row.basis)): words.notes([row.notes]) for row in study("study")}
    return Notes(by_label(notes))
