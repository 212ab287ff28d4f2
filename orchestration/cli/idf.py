"""`oued idf`."""

from typing import Annotated, Any, get_args

import typer

from oued.orchestration.cli import design_options as shared
from oued.orchestration.cli import fit_knowledge as beyond
from oued.orchestration.cli.design_options import option
from oued.orchestration.cli.output import Format, FormatOption, OutputOption, chosen_format, write_rows
from oued.orchestration.cli.plotting import PlotOption, check_plot, write_plot
from oued.orchestration.cli.source_options import with_source_options
from oued.orchestration.one_file.options import settings_from, source_from, spelt, spelt_one
from oued.orchestration.one_file.remarks import RECORD_REMARKS
from oued.reports.design.lone_file import rain_cautions
from oued.reports.text.summaries import design_rain
from oued.warehouse.database import Connection, rows
from oued.warehouse.errors import OuedError
from oued.warehouse.settings.design import StormMethod

_FIGURES = {
    "results.idf": "duration_min, return_period_years, depth_mm, intensity_mm_h, lower_mm, upper_mm, "
    "is_regional",
    "results.idf_models": "model, rmse_mm_h, r2, slope, intercept, parameters, "
    "rank, held_out_rank, is_sound, is_best",
    "results.design_storms": "starts_min, depth_mm, intensity_mm_h",
    "results.rational_peaks": "return_period_years, intensity_mm_h, flow_m3_s, lower_m3_s, upper_m3_s",
}
_NEEDS = {
    "results.idf": "rain by the day or finer, or annual maxima of rain",
    "results.idf_models": "rain finer than a day",
    "results.design_storms": "rain by the day or finer, or annual maxima of rain",
    "results.rational_peaks": "rain by the day or finer, or maxima, or a table with that return period",
}


@with_source_options("format", "variable", "duration", "site_units", "longitude", "allow_negative")
def idf(
    context: typer.Context,
    file: shared.File,
    models: Annotated[bool, typer.Option("--models", help="Fit and rank the IDF models instead.")] = False,
    model: Annotated[list[str] | None, option("Only this model, such as M4. May be repeated.")] = None,
    by: Annotated[
        str | None, option("In a table of intensities, the column that tells tables apart.", "COLUMN")
    ] = None,
    durations: shared.Durations = None,
    return_periods: shared.ReturnPeriods = None,
    level: shared.Level = 0.9,
    method: Annotated[
        str | None, option("bayesian (the default), lmoments, moments, likelihood or shape_prior.")
    ] = None,
    step_correction: Annotated[str | None, option("hershfield or weiss.")] = None,
    regional_a: Annotated[float | None, option("With b, gives a daily gauge shorter durations.", "A")] = None,
    regional_b: Annotated[float | None, option("Depth = a × hours^b × the daily depth.", "B")] = None,
    storm: Annotated[
        str | None, option("Print a storm: alternating_block, chicago or double_triangle.")
    ] = None,
    storm_duration: Annotated[int | None, option("Its length.", "MIN")] = None,
    storm_step: Annotated[int | None, option("Its time step.", "MIN")] = None,
    storm_intense: Annotated[int | None, option("The intense part of a double triangle.", "MIN")] = None,
    runoff_coefficient: Annotated[
        float | None, option("Print peaks by the rational method.", "SHARE")
    ] = None,
    concentration: Annotated[float | None, option("The catchment's time of concentration.", "MIN")] = None,
    stations: beyond.Stations = None,
    estimator: beyond.Estimator = None,
    shape_prior: beyond.ShapePrior = None,
    area_km2: shared.Area = None,
    water_year_start: shared.WaterYearStart = 1,
    min_years: shared.MinYears = 10,
    draws: shared.Draws = 1000,
    seed: shared.Seed = 1,
    output_format: FormatOption = None,
    output: OutputOption = None,
    plot: PlotOption = None,
    **options: Any,
) -> None:
    """Print the design rain of one file, its IDF models, or a design storm. No project is needed.

    FILE is a rain record, annual maxima by duration, or a table of return_period_years, duration_min and
    intensity_mm_h.

    Example: oued idf rain.csv --storm chicago --return-period 10 --storm-duration 360 --storm-step 15
    """
    from oued.analytics.frequency import METHODS
    from oued.analytics.idf import MODELS
    from oued.orchestration.one_file import idf as idf_file

    kind = chosen_format(output_format, output)
    check_plot(plot)
    drawn = {
        "method": spelt_one("storm", storm, get_args(StormMethod)),
        "duration_min": storm_duration,
        "step_min": storm_step,
        "intense_min": storm_intense,
    }
    catchment = {
        "runoff_coefficient": runoff_coefficient,
        "concentration_min": concentration,
        "area_km2": area_km2,
    }
    region = {"a": regional_a, "b": regional_b}
    wanted = {
        "results.idf_models": models or model,
        "results.design_storms": _is_given(drawn),
        "results.rational_peaks": _is_given(catchment),
    }
    table, *others = [name for name, is_wanted in wanted.items() if is_wanted] or ["results.idf"]
    if others or (_is_given(drawn) and len(return_periods or []) != 1):
        raise OuedError("give one of --models, --storm with one --return-period, or --runoff-coefficient")
    named = {"name": "the storm" if _is_given(drawn) else "the catchment", "station": "*"}
    settings = settings_from(
        seed=seed,
        series={
            "water_year_start": water_year_start,
            "min_years": min_years,
            "rain_durations_min": durations,
        },
        frequency={
            "return_periods": return_periods,
            "level": level,
            "draws": draws,
            "estimator": spelt_one("estimator", estimator, ("bayesian", "at_site")),
        },
        priors=_if_given(beyond.prior_block(shape_prior, None, False), variable="rain"),
        idf={
            "method": spelt_one("method", method, ["auto", "bayesian", *METHODS]),
            "step_correction": step_correction,
            "models": spelt("model", model, MODELS),
            "regions": _if_given(region),
        },
        storms=_if_given(drawn, **named, return_period_years=return_periods[0] if return_periods else None),
        catchments=_if_given(catchment, **named),
    )
    is_bayesian = (settings.idf.method, settings.frequency.estimator) == ("auto", "bayesian")
    is_bayesian |= settings.idf.method == "bayesian"
    if (stations or shape_prior) and (models or model or not is_bayesian):
        raise OuedError(
            "--stations and --shape-prior are for the Bayesian design table",
            "Leave out --models, --method and --estimator.",
        )
    by = by or options["station_column"]
    source = source_from(str(file), options | {"station_column": by})
    unused = set()
    if is_table := idf_file.holds_intensities(file, source):
        table = "results.idf_models" if table == "results.idf" else table
        is_for_models = table == "results.idf_models"
        for_records = (
            durations,
            method,
            step_correction,
            stations,
            estimator,
            shape_prior,
            _is_given(region),
        )
        if any(for_records) or (return_periods and is_for_models):
            raise OuedError(
                "a table of intensities is taken as it stands",
                "Leave out the options that are for a record.",
                path=file,
            )
        unused = {*shared.RECORD_OPTIONS, "level", "draws"}
        run = idf_file.run_on_intensities(file, source, settings, with_models=is_for_models)
    else:
        run = idf_file.run_on_rain(file, source, settings, table, durations or [], stations)
    with run.connection as connection:
        if settings.storms or settings.catchments:
            idf_file.draw(run, settings, file)
        if table == "results.idf_models":
            unused |= {"level", "draws", "regional_a", "regional_b"}
        elif not rows(connection, "from results.idf where is_regional limit 1"):
            unused |= {"regional_a", "regional_b"}
        if table == "results.idf" and durations:
            for narrowed in (table, "results.skipped"):
                connection.execute(f"delete from {narrowed} where duration_min not in ?", [durations])
        if table == "results.rational_peaks" and return_periods:
            connection.execute(f"delete from {table} where return_period_years not in ?", [return_periods])
        shared.require_results(connection, table, file, _NEEDS[table])
        shared.say_unused(context, unused)
        _say_remarks(connection, table, by, is_table)
        if not is_table and table != "results.idf_models":
            shared.say_placed(rain_cautions(connection, is_corrected=settings.idf.step_correction != "none"))
        write_plot(plot, connection, table)
        if table == "results.idf" and kind is Format.TABLE and output is None:
            ids = rows(connection, "select distinct station_id from results.idf order by all")
            print("\n\n".join(design_rain(connection, station_id) for (station_id,) in ids))
        else:
            keys, _ = shared.keys_and_place(connection, by, ["station_id"], table)
            expected = ", expected_mm" * (table == "results.idf" and is_bayesian)
            query = f"select {keys}{_FIGURES[table]}{expected} from {table} order by rowid"
            write_rows(connection.sql(query), kind, output, digits=5)


def _say_remarks(connection: Connection, table: str, by: str | None, is_table: bool) -> None:
    _, place = shared.keys_and_place(connection, by, ["station_id"], table, "results.skipped")
    whose = "model || ': ' || " if table == "results.idf_models" else ""
    shared.say_remarks(
        connection,
        *([f"select {place}, notes from results.idf"] if is_table else RECORD_REMARKS),
        f"select {place}, coalesce(duration_min || ' min: ', '') || reason "
        "from results.skipped where variable = 'rain' and analysis <> 'homogeneity'",
        f"select {place}, {whose}unnest(string_split(notes, chr(10))) from {table}",
    )


def _is_given(part: dict[str, Any]) -> bool:
    return any(value is not None for value in part.values())


def _if_given(part: dict[str, Any], **rest: object) -> list[dict[str, Any]]:
    return [part | rest] if _is_given(part) else []
