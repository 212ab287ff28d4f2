"""The `[[recessions]]` studies of `oued.toml`."""

import polars as pl

from oued.analytics.hydrology.recessions import RECESSION_LAWS, fit_recession, recession_spells
from oued.orchestration.analyses.results import Results
from oued.orchestration.analyses.studies import studies
from oued.orchestration.pipeline.task import Run
from oued.warehouse.database import frame
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.studies.recessions import Recessions

_FLOWS = """
    select station_id, list(case when $all_year or month(day) in $months then value end order by day) as flows
    from series.flow_days
    where $everywhere or station_id in $stations
    group by station_id
    order by station_id
"""


def _read(run: Run, study: Recessions) -> pl.DataFrame:
    months = {"all_year": not study.months, "months": list(study.months) or [0]}
    stations = {"everywhere": not study.stations, "stations": list(study.stations) or [""]}
    flows = frame(run.connection, _FLOWS, **months, **stations)
    if flows.is_empty() and not study.stations:
        raise ValueError("no station has flow by the day or finer")
    return flows


def _compute(flows: pl.DataFrame, study: Recessions, settings: Settings, results: Results) -> None:
    level = settings.frequency.level
    for station_id in sorted(set(study.stations) - set(flows["station_id"])):
        results.skip("the station has no flow by the day or finer", station_id)
    for station_id, column in zip(flows["station_id"], flows["flows"], strict=True):
        with results.attempt(station_id, "flow"):
            flow = column.to_numpy()
            spells = recession_spells(flow, skipped_days=study.skipped_days, min_days=study.min_days)
            fits = [
                fit_recession([flow[spell] for spell in spells], law, level=level) for law in RECESSION_LAWS
            ]
            for fit in fits:
                results.add_row(
                    "results.recessions",
                    station_id=station_id,
                    variable="flow",
                    is_selected=fit is min(fits, key=lambda rival: rival.log_rmse),
                    level=level,
                    half_life_days=fit.half_life_days,
                    reserve_hm3=fit.reserve_hm3,
                    **vars(fit),
                )


TASK = studies(
    "recessions",
    _read,
    _compute,
    subject="low_flows",
    queries=[_FLOWS],
    writes=("results.recessions",),
    uses=("frequency.level",),
    stations=lambda study: study.stations,
)
