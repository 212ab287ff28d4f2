"""Diagnostics for the choice of each seuil."""

import numpy as np

from oued.analytics.frequency import seuil_diagnostics
from oued.orchestration.analyses.analysis import SERIES, Data, analysis
from oued.orchestration.analyses.results import Results
from oued.warehouse.settings.model import Settings

_PEAKS = """
    with years as (
        select station_id, variable, duration_min, list(water_year order by water_year) as water_years
        from series.annual_maxima
        where is_usable
        group by station_id, variable, duration_min
    )

    select station_id, variable, duration_min, water_years,
        list(value order by value desc, ends_at), list(water_year order by value desc, ends_at)
    from series.peaks
    inner join years using (station_id, variable, duration_min)
    cross join meta.series_settings
    where is_usable and len(water_years) >= min_years
    group by station_id, variable, duration_min, water_years
"""
# The candidates are the seuils that leave this many peaks a year.
_RATES = np.array([0.5, 1, 1.5, 2, 3, 4, 6, 8])
# These bounds guide the eye, and no design rests on them.
_DRAWS = 200


def _compute(data: Data, settings: Settings, results: Results) -> None:
    for *series, years, peaks, peak_years in data["peaks"].iter_rows():
        seuils = np.take(peaks, (_RATES * len(years)).astype(int), mode="clip")
        with results.attempt(*series):
            found = seuil_diagnostics(
                peaks,
                peak_years,
                years,
                seuils=seuils,
                level=settings.frequency.level,
                draws=_DRAWS,
                seed=settings.seed,
            )
            if not found.rows:
                raise ValueError(found.skipped[min(found.skipped)])
            key = dict(zip(("station_id", "variable", "duration_min"), series, strict=True))
            for row in found.rows:
                results.add_row("results.seuil_diagnostics", **key, **vars(row))


TASK = analysis(
    "seuil_diagnostics",
    _compute,
    subject="frequency",
    inputs={"peaks": _PEAKS},
    per=SERIES,
    writes=("results.seuil_diagnostics",),
    needs=None,
    uses=("frequency.samples", "frequency.level", "seed"),
    wanted=lambda settings: ["peaks"] if "seuil" in settings.frequency.samples else [],
)
