"""The page of a network's components and regions."""

from functools import partial

from oued.reports.language.words import Words
from oued.reports.queries.subjects import Query, Subject, grouped, of_study
from oued.reports.site.blocks import Cell, Contents, Rows, Section, Table, plot

QUERIES = {
    "study": of_study("network_components", "component"),
    "loadings": of_study("network_loadings", "component", "station_id", "attribute"),
    "regions": Query(
        "select study, region, station_id, latitude, longitude from results.network_regions "
        "inner join series.stations using (station_id)"
    ),
}


def page(study: Subject, words: Words) -> Contents:
    from oued.reports.figures import components, maps

    regions = {
        words("Region {number}", number=number): found
        for number, found in grouped(study("regions"), "region").items()
    }
    figures = [
        plot(
            partial(components.scree, study, words),
            words("How much of the network’s variation each component carries."),
        ),
        plot(
            partial(components.network_circle, study, words),
            words("Points that lie close together, and near the circle, vary together."),
        ),
    ]
    rows: Rows = [
        [name, str(len(found)), Cell(", ".join(row.station_id for row in found), style="text")]
        for name, found in regions.items()
    ]
    members = Table(["", words("Count"), words("Stations")], rows, words=(0, 2))
    sections = [
        Section("components", words("Components"), figures),
        Section("regions", words("Regions"), [plot(partial(maps.regions, study, words)), members]),
    ]
    facts = [
        (words("Stations"), str(len(study("regions")))),
        (words("Components kept"), str(len(study("study", is_kept=True)))),
    ]
    return Contents(sections, facts)
