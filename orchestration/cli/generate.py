"""`oued generate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from oued.orchestration.cli.common import HERE, Folder
from oued.orchestration.cli.completion import station_ids
from oued.orchestration.cli.design_options import option
from oued.orchestration.cli.output import Format, OutputOption, chosen_format
from oued.warehouse.errors import OuedError


class Show(StrEnum):
    SERIES = "series"
    SCORES = "scores"
    SCOREBOARD = "scoreboard"
    MODELS = "models"
    OPTIONS = "options"


class Step(StrEnum):
    MONTH = "month"
    DAY = "day"
    HOUR = "hour"


class Kind(StrEnum):
    """Those of any rows, and one for series alone."""

    TABLE = "table"
    CSV = "csv"
    CSV_EXCEL = "csv-excel"
    JSON = "json"
    PARQUET = "parquet"
    XLSX = "xlsx"
    SWMM = "swmm"


def generate(
    station: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="May be repeated: they are generated together.", autocompletion=station_ids
        ),
    ] = None,
    variable: Annotated[list[str] | None, option("By default, flow. May be repeated.")] = None,
    step: Annotated[Step | None, typer.Option(help="By default, month.")] = None,
    model: Annotated[
        list[str] | None,
        option("By default auto, the scoreboard's best. Repeat it, or give 'all', to choose among others."),
    ] = None,
    model_options: Annotated[
        list[str] | None,
        typer.Option("--option", metavar="NAME=VALUE", help="An option of the model. May be repeated."),
    ] = None,
    years: Annotated[
        int, typer.Option(min=1, max=1_000_000, metavar="N", help="The years in each run.")
    ] = 50,
    runs: Annotated[
        int,
        typer.Option(min=1, metavar="N", help="The members of the ensemble, of a billion values at most."),
    ] = 1000,
    seed: Annotated[int, typer.Option(help="What the runs are drawn from.")] = 1,
    show: Annotated[
        Show, typer.Option(help="scores has a row for each model, scoreboard one for each statistic.")
    ] = Show.SERIES,
    save: Annotated[Path | None, option("Keep the fitted model in this file.", "FILE")] = None,
    load: Annotated[Path | None, option("Use a saved model. No project is needed.", "FILE")] = None,
    output_format: Annotated[
        Kind | None,
        typer.Option(
            "--format",
            help="By default, the one that FILE ends with. Series are csv, parquet, or swmm (to a folder).",
        ),
    ] = None,
    output: OutputOption = None,
    folder: Folder = HERE,
) -> None:
    """Generate synthetic series like those of the published warehouse.

    Example: oued generate --station 070316 --variable rain --step day --runs 100 -o rain.parquet
    """
    from oued.orchestration.cli import generating

    swmm_folder = None
    if output_format is Kind.SWMM:
        if show is not Show.SERIES or output is None or output.is_file() or output.suffix in (".inp", ".dat"):
            raise OuedError(
                "SWMM takes series, as two files a run", "Name a folder with -o, and give no --show."
            )
        swmm_folder, kind = output, Format.CSV
        if not load:
            generating.require_rain_for_swmm(variable or ["flow"], (step or Step.MONTH).value, years)
    else:
        given = Format(output_format) if output_format else None
        kind = chosen_format(given or (Format.CSV if show is Show.SERIES and not output else None), output)
    if show in (Show.MODELS, Show.OPTIONS):
        write = generating.write_models if show is Show.MODELS else generating.write_options
        write(generating.listed(step.value if step else None, variable or [], model or ["all"]), kind, output)
        return
    if show is Show.SERIES and kind not in (Format.CSV, Format.PARQUET):
        raise OuedError(f"series are not written as {kind}", "Use csv, parquet or swmm.")
    if save:
        generating.require_place_for_model(save, output)
    if load:
        if station or variable or step or model or model_options or show is not Show.SERIES:
            raise OuedError(
                "a saved model has its own stations, step and options, and no record to be scored on",
                "With --load, give only --years, --runs, --seed and the output.",
            )
        fitted = generating.saved_model(load)
        generating.require_ensemble_size(fitted.step, len(fitted.sites), years, runs)
    else:
        models = list(dict.fromkeys(model or ["auto"]))
        options = generating.checked_options(models, model_options or [])
        by = step or Step.MONTH
        if show is Show.SERIES:
            generating.require_ensemble_size(by.value, len(set(station or [])) or 1, years, runs)
        record = generating.project_record(folder, station or [], variable or ["flow"], by.value)
        if show is not Show.SERIES:
            board = generating.scored(record, models, options)
            generating.write_board(board, show is Show.SCOREBOARD, kind, output)
            if save:
                generating.save_model(generating.best_of(board), save)
            return
        # A station may bring several variables.
        generating.require_ensemble_size(by.value, len(record.sites), years, runs)
        fitted = generating.fitted_model(record, models, options)
    generating.describe(fitted)
    if save:
        generating.save_model(fitted, save)
    if swmm_folder:
        generating.write_swmm(fitted, years, runs, seed, swmm_folder)
    else:
        generating.write_series(fitted, years, runs, seed, kind, output)
