"""The page of each kind of study, in a module named after its section of `oued.toml`.

A module has `QUERIES`, of which the first lists the studies, and `page(study, words)`. It imports figures
inside its functions, since matplotlib is slow to load and the queries are read when nothing is drawn.
"""

from importlib import import_module

from oued.reports.queries.subjects import Query
from oued.warehouse.settings.model import STUDY_KINDS

_SKIPPED = "select distinct study, reason, station_id from results.skipped where analysis = '{}'"

PAGES = {name: import_module(f"{__name__}.{name}") for name, kind in STUDY_KINDS.items() if kind.page}
STUDIES = {name: page.QUERIES | {"skipped": Query(_SKIPPED.format(name))} for name, page in PAGES.items()}
