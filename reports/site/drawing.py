"""From the rows of stations and studies to their pages' text. This may run in another process."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from oued.reports.language.words import Words
from oued.reports.queries.subjects import Subject, grouped
from oued.reports.site import (
    ensemble_studies,
    flood_studies,
    planning_studies,
    regional_studies,
    statistical_studies,
)
from oued.reports.site.blocks import Notes, Page, Section, html
from oued.reports.site.station import station_page
from oued.warehouse.errors import listing

_PAGES: dict[str, Callable[[Subject, Words], Page]] = {
    "station": station_page,
    "synthetic": ensemble_studies.synthetic_page,
    "scenarios": ensemble_studies.scenarios_page,
    "reservoirs": planning_studies.reservoir_page,
    "demands": planning_studies.demand_page,
    "cascades": planning_studies.cascade_page,
    "unit_hydrographs": flood_studies.unit_hydrograph_page,
    "networks": regional_studies.components_page,
    "regional": regional_studies.regional_page,
    "rain_maps": regional_studies.rain_map_page,
    "regressions": statistical_studies.regression_page,
    "infilling": statistical_studies.infilling_page,
    "water_balances": statistical_studies.water_balance_page,
}


@dataclass(frozen=True)
class Batch:
    kind: str
    subjects: list[Subject]
    words: Words
    site: str
    banner: str


def draw(batch: Batch) -> list[tuple[str, str | None]]:
    """Each page, with its fault if it has one: a page that fails says so, and stops no other."""
    drawn, words = [], batch.words
    for subject in batch.subjects:
        try:
            page, fault = _page(batch.kind, subject, words), None
        except Exception as error:
            fault = f"{type(error).__name__}: {error}"
            text = words("This page could not be drawn. Its values are in the warehouse.")
            page = Page(batch.kind, subject.key, [Section("fault", words("Error"), [text, fault])])
        drawn.append((html(page, words, batch.site, "../index.html", batch.banner), fault))
    return drawn


def _page(kind: str, subject: Subject, words: Words) -> Page:
    """A study's page ends with the stations and the parts that it left out."""
    page = _PAGES[kind](subject, words)
    if kind == "station":
        return page
    lines = []
    for reason, found in grouped(subject("skipped"), "reason").items():
        ids = [row.station_id for row in found if row.station_id]
        lines.append((f"{listing(ids, 12)}." if ids else "", words.note(reason)))
    left_out = Section("skipped", words("Left out"), [Notes(lines, is_warning=False)])
    return replace(page, sections=[*page.sections, left_out])
