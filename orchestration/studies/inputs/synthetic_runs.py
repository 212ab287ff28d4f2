"""The runs of a `[[synthetic]]` study as an array, for the studies that build on it."""

from dataclasses import dataclass

import numpy as np

from oued.analytics.arrays import Floats
from oued.warehouse.database import Connection, frame, scalar
from oued.warehouse.errors import listing

# Runs of days or hours are brought to months.
_MONTHS = """
    select
        run, year, (month - water_year_start + 12) % 12 as season,
        if(is_total, fsum(value), favg(value)) as value
    from synthetic.studies
    inner join meta.variables using (variable)
    cross join meta.series_settings
    where study = $study and station_id = $station_id and variable = $variable
    group by run, year, season, is_total
"""
_SERIES = "select distinct station_id, variable from synthetic.studies where study = $study order by all"
_FIRST_MONTH = "select water_year_start from meta.series_settings"
ENSEMBLE_QUERIES = (_MONTHS, _SERIES, _FIRST_MONTH)


@dataclass(frozen=True)
class MonthlyRuns:
    """`values` is runs × months × series, in stored units. Each run starts in the month `first_month`."""

    values: Floats
    series: tuple[tuple[str, str], ...]
    first_month: int

    def of(self, station_id: str, variable: str) -> Floats:
        if (station_id, variable) not in self.series:
            held = listing([f"{name} at {station}" for station, name in self.series])
            raise ValueError(f"the synthetic study has no {variable} at {station_id}, but {held}")
        return self.values[:, :, self.series.index((station_id, variable))]


def read_ensemble(connection: Connection, study: str) -> MonthlyRuns:
    series = tuple(frame(connection, _SERIES, study=study).rows())
    if not series:
        raise ValueError(f"the synthetic study '{study}' has no runs: results.skipped says why")
    columns = []
    for station_id, variable in series:
        table = frame(connection, _MONTHS, study=study, station_id=station_id, variable=variable)
        values = table.sort("run", "year", "season")["value"].to_numpy()
        columns.append(values.reshape(table["run"].n_unique(), -1))
    return MonthlyRuns(np.stack(columns, axis=-1), series, scalar(connection, _FIRST_MONTH))
