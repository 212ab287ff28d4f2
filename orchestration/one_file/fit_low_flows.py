"""Return periods of low flows on a lone file, by the analysis that a refresh runs."""

from collections.abc import Sequence
from dataclasses import replace

from oued.orchestration.analyses import low_flows
from oued.orchestration.analyses.low_flows import Minima
from oued.orchestration.analyses.results import Results
from oued.orchestration.graph.in_memory import create_tables
from oued.orchestration.one_file.fit_request import Fitted
from oued.orchestration.one_file.running import empty_run, run_on_record
from oued.warehouse.database import rows
from oued.warehouse.readers.reading import ReadFile
from oued.warehouse.settings.model import Settings


def fit_record_minima(read: ReadFile, settings: Settings, scale: float) -> Fitted:
    """`scale` is the unit to show, in m³/s."""
    run = run_on_record(read, settings, low_flows.TASK.reads)
    create_tables(run, low_flows.TASK)
    results = Results("file", run.store)
    found = [Minima(*row) for row in rows(run.connection, f"{low_flows.MINIMA} order by all")]
    samples = [replace(sample, flows=[flow / scale for flow in sample.flows]) for sample in found]
    low_flows.fit_minima(low_flows.long_enough(samples, settings, results), settings, results)
    results.write()
    return Fitted(run, [], is_record=True)


def fit_listed_minima(samples: Sequence[Minima], settings: Settings) -> Fitted:
    run, results = empty_run(settings, low_flows.TASK)
    for sample in samples:
        with results.attempt(sample.station_id, None):
            low_flows.fit_minima([sample], settings, results)
    results.write()
    return Fitted(run, [], is_record=False)
