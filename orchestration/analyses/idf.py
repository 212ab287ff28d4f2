"""The design table of each rain station."""

import numpy as np

from oued.analytics.idf import DesignTable, design_table, extend_below_a_day
from oued.orchestration.analyses.analysis import STATION, Data, OwnSettings, analysis
from oued.orchestration.analyses.known import require_stations
from oued.orchestration.analyses.rain_maxima import RAIN_MAXIMA_QUERY, RainMaxima, rain_maxima
from oued.orchestration.analyses.results import Results, lines, too_few_years
from oued.orchestration.task import Run
from oued.warehouse.settings.design import Region
from oued.warehouse.settings.model import Settings
from oued.warehouse.steps import DAY_MIN

_FIGURES = ("depth_mm", "intensity_mm_h", "lower_mm", "upper_mm")


def _compute(data: Data, settings: Settings, results: Results) -> None:
    for maxima in rain_maxima(data["maxima"], settings):
        with results.attempt(maxima.station_id, "rain"):
            table, region = _table_of(maxima, data.own[maxima.station_id], settings)
            _add_table(settings, results, maxima, table, region)


def _table_of(
    maxima: RainMaxima, region: Region | None, settings: Settings
) -> tuple[DesignTable, Region | None]:
    if reason := too_few_years(maxima.years.max(), settings):
        raise ValueError(reason)
    table = design_table(
        maxima.depths_mm,
        maxima.durations_min,
        return_periods=settings.frequency.return_periods,
        level=settings.frequency.level,
        draws=settings.frequency.draws,
        seed=settings.seed,
        min_years=settings.series.min_years,
        method=settings.idf.method,
    )
    if not region or table.durations_min[:1].tolist() != [DAY_MIN]:
        return table, None
    [factor] = maxima.factors[maxima.durations_min == DAY_MIN]
    return extend_below_a_day(table, region.a, region.b, settings.series.rain_durations_min, factor), region


def _add_table(
    settings: Settings, results: Results, maxima: RainMaxima, table: DesignTable, region: Region | None
) -> None:
    for duration, reason in table.skipped.items():
        results.skip(reason, maxima.station_id, "rain", int(duration))
    correction = settings.idf.step_correction
    factors = dict(zip(maxima.durations_min, maxima.factors, strict=True))
    remarks, figures = table.notes, {name: getattr(table, name).tolist() for name in _FIGURES}
    for row, column in np.ndindex(table.depth_mm.shape):
        duration = int(table.durations_min[row])
        is_regional = region is not None and duration <= DAY_MIN
        notes = list(remarks)
        if region and is_regional:
            notes.append(f"from daily rain and the regional a = {region.a:g} and b = {region.b:g} (M0)")
        elif factors[duration] != 1:
            notes.append(
                f"maxima raised by {100 * (factors[duration] - 1):.1f} % for the step ({correction})"
            )
        results.add_row(
            "results.idf",
            station_id=maxima.station_id,
            duration_min=duration,
            return_period_years=table.return_periods[column],
            **{name: cells[row][column] for name, cells in figures.items()},
            level=table.level,
            law=table.laws[row],
            method=table.methods[row],
            years=table.years[row],
            step=maxima.steps[DAY_MIN if is_regional else duration],
            is_regional=is_regional,
            notes=lines(notes),
        )


def _region_of(settings: Settings, station_id: str) -> Region | None:
    regions = [region for region in settings.idf.regions if station_id in (region.stations or [station_id])]
    return regions[-1].model_copy(update={"stations": ()}) if regions else None


def _check_stations(run: Run) -> None:
    for index, listed in enumerate(run.settings.idf.regions):
        require_stations(run, ("idf", "regions", index, "stations"), listed.stations)


TASK = analysis(
    "idf",
    _compute,
    inputs={"maxima": RAIN_MAXIMA_QUERY},
    per=STATION,
    writes=("results.idf",),
    needs="rain by the day or finer, and no annual maxima of rain",
    uses=(
        "frequency.return_periods",
        "frequency.level",
        "frequency.draws",
        "idf.method",
        "idf.step_correction",
        "seed",
        "series.min_years",
        "series.rain_durations_min",
    ),
    own=OwnSettings(("idf.regions",), _region_of),
    check_stations=_check_stations,
)
