"""`oued fit`."""

import math
from enum import StrEnum
from typing import Annotated, Any, get_args

import typer

from oued.orchestration.cli import completion
from oued.orchestration.cli import design_options as shared
from oued.orchestration.cli import fit_knowledge as beyond
from oued.orchestration.cli.design_options import option
from oued.orchestration.cli.fit_low_flows import low_flow_answer, low_flow_settings
from oued.orchestration.cli.output import FormatOption, OutputOption, chosen_format, write_rows
from oued.orchestration.cli.plotting import PlotOption, check_plot, write_plot
from oued.orchestration.cli.source_options import with_source_options
from oued.orchestration.one_file.options import settings_from, source_from, spelt, spelt_one
from oued.orchestration.one_file.remarks import RECORD_REMARKS
from oued.warehouse.errors import OuedError
from oued.warehouse.settings.design import FloodMethod, SampleName

_SAMPLES = (*get_args(SampleName), "low_flows")
_OWNERS = {
    "regional_skew": "bulletin17c",
    "scale_varies": "trend",
    "rain": "gradex",
    "peak_ratio": "gradex",
}
_NEEDS = dict.fromkeys(("largest", "seuil"), "a record of rain or flow, by the day or finer") | {
    "annual_maxima": "rain or flow by the day or finer, or their annual maxima",
    "low_flows": "a record of flow, by the month or finer",
    "annual_totals": "whole years of rain or flow",
    "dry_years": "whole years of rain or flow",
    "floods": "a record of flow, by the day or finer; for bulletin17c and trend, annual peaks will do",
}


class Show(StrEnum):
    QUANTILES = "quantiles"
    FITS = "fits"
    CONTRIBUTIONS = "contributions"
    TESTS = "tests"
    POSITIONS = "positions"
    SEUILS = "seuils"


@with_source_options("format", "duration", "site_units", "longitude")
def fit(
    context: typer.Context,
    file: shared.File,
    by: Annotated[str | None, option("Fit each group of this column apart.", "COLUMN")] = None,
    law: Annotated[
        list[str] | None,
        option(
            "May be repeated, or be 'all'. By default, the usual laws.",
            autocompletion=completion.among(completion.laws),
        ),
    ] = None,
    method: Annotated[
        list[str] | None,
        option(
            "bayesian, lmoments, moments, likelihood, shape_prior; bulletin17c, renewal, gradex, trend. "
            "May be repeated."
        ),
    ] = None,
    return_periods: shared.ReturnPeriods = None,
    level: shared.Level = 0.9,
    value: Annotated[
        list[float] | None, option("Give the return period of this value instead.", "NUMBER")
    ] = None,
    show: Annotated[Show, typer.Option(help="What to print.")] = Show.QUANTILES,
    sample: Annotated[str | None, option(f"{', '.join(_SAMPLES)}. By default the first.")] = None,
    seuil: Annotated[float | None, option("Fit the values that reach this threshold.", "NUMBER")] = None,
    years: Annotated[
        float | None, option("The years of record behind a list of several values a year.", "N")
    ] = None,
    durations: shared.Durations = None,
    selection: Annotated[str | None, option("prudent (the default), aic, aicc or bic.")] = None,
    reading: Annotated[str | None, option("recurrence (the default), annual or unadjusted.")] = None,
    drop_repeats: Annotated[bool, typer.Option("--drop-repeats", help="Count equal values once.")] = False,
    plotting_position: Annotated[str | None, option("The formula for --show positions.")] = None,
    regional_skew: Annotated[float | None, option("For bulletin17c.", "NUMBER")] = None,
    regional_skew_mse: Annotated[
        float | None, option("Its mean square error; 0 imposes it.", "NUMBER")
    ] = None,
    keep_regulated: Annotated[
        bool, typer.Option("--keep-regulated", help="Fit the peaks that the agency marks as regulated too.")
    ] = False,
    covariate: Annotated[
        list[str] | None,
        option(
            "What the maxima vary with. May be repeated; trend takes one, in place of the year.", "COLUMN"
        ),
    ] = None,
    scale_varies: Annotated[
        bool, typer.Option("--scale-varies", help="For trend: the spread varies too.")
    ] = False,
    rain: Annotated[str | None, option("For gradex: the catchment's rain, in mm.", "COLUMN")] = None,
    peak_ratio: Annotated[float | None, option("For gradex: a peak over its mean flow.", "NUMBER")] = None,
    stations: beyond.Stations = None,
    estimator: beyond.Estimator = None,
    shape_prior: beyond.ShapePrior = None,
    quantile_prior: beyond.QuantilePrior = None,
    flat_prior: beyond.FlatPrior = False,
    historical: beyond.Historical = None,
    perception: beyond.Perceptions = None,
    at: beyond.At = None,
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
    """Fit laws to one file, and print design values with their intervals. No project is needed.

    A column of values is fitted as it stands. From a dated record or an agency's file, the sample is taken
    first, as in a refresh. Annual maxima of a known --variable get the Bayesian GEV, unless a law or a method
    is named.

    Example: oued fit peaks.csv --column flow --variable peak_flow --return-period 100
    """
    from oued.analytics.frequency import LAWS, METHODS, PLOTTING_POSITIONS
    from oued.orchestration.one_file.fit import fit_file
    from oued.orchestration.one_file.fit_answers import SERIES, answer_table, remark_queries
    from oued.orchestration.one_file.fit_request import ANY_STATION, Request

    kind = chosen_format(output_format, output)
    check_plot(plot)
    laws = list(LAWS) if law == ["all"] else spelt("law", law, LAWS)
    methods = spelt("method", method, ["bayesian", *METHODS, *get_args(FloodMethod)])
    sample = spelt_one("sample", sample, _SAMPLES)
    flood_methods = [name for name in methods if name in get_args(FloodMethod)]
    if flood_methods and (
        laws or value or flood_methods != methods or show not in (Show.QUANTILES, Show.FITS)
    ):
        raise OuedError(
            f"{flood_methods[0]} has its own law, and shows quantiles or fits",
            "Ask for the rest in another call.",
        )
    for name, owner in _OWNERS.items():
        if context.params[name] is not None and context.params[name] is not False and owner not in methods:
            raise OuedError(f"--{name.replace('_', '-')} is for one method alone", f"Give --method {owner}.")
    if (
        not all(map(math.isfinite, [*(value or ()), seuil or 0, years or 0]))
        or (years or 0) < 0
        or years == 0
    ):
        raise OuedError("--value, --seuil and --years take finite numbers, and --years one above zero")
    if plot and show is Show.SEUILS:
        raise OuedError("--plot draws fitted laws, and --show seuils fits none", "Leave out one of the two.")
    if value and show is not Show.QUANTILES:
        raise OuedError("--value prints return periods", "Leave out --show.")
    samples = (_sample_name(sample, flood_methods, has_seuil=seuil is not None or show is Show.SEUILS),)
    wants_low_flows = sample == "low_flows"
    low_flows = {}
    if wants_low_flows:
        low_flows = low_flow_settings(
            laws, methods, durations or [], bool(value) or show is not Show.QUANTILES
        )
    frequency = {
        "estimator": spelt_one("estimator", estimator, ("bayesian", "at_site")),
        "samples": None if wants_low_flows else samples,
        "tested": samples if show is Show.TESTS else (),
        "laws": laws,
        "methods": [] if flood_methods else methods,
        "return_periods": return_periods,
        "level": level,
        "draws": draws,
        "selection": selection and selection.lower(),
        "reading": reading,
        "drop_repeats": drop_repeats,
        "plotting_position": spelt_one("plotting-position", plotting_position, PLOTTING_POSITIONS),
    }
    known = {
        "regional_skew": regional_skew,
        "regional_skew_mse": regional_skew_mse,
        "peak_ratio": peak_ratio,
        "scale_varies": scale_varies,
    } | beyond.history(historical, perception)
    prior = beyond.prior_block(shape_prior, quantile_prior, flat_prior)
    settings_from(priors=[prior | {"variable": "flow"}])
    settings = settings_from(
        seed=seed,
        series={
            "water_year_start": water_year_start,
            "min_years": min_years,
            "rain_durations_min": durations,
        },
        frequency=frequency,
        low_flows=low_flows,
        floods={"methods": flood_methods, "keep_regulated": keep_regulated, "stations": {ANY_STATION: known}},
        stations={ANY_STATION: {"area_km2": area_km2}},
    )
    by = by or options["station_column"]
    request = Request(
        file,
        source_from(str(file), options | {"station_column": by}),
        settings,
        wants_floods=bool(flood_methods),
        wants_low_flows=wants_low_flows,
        wants_diagnostics=show is Show.SEUILS,
        seuil=seuil,
        years=years,
        covariates=list(dict.fromkeys(covariate or ())),
        rain=rain,
        durations_min=durations or [],
        stations=stations,
        prior=prior | {"at": tuple(at or ())},
    )
    beyond.check(context, request, wants_contributions=show is Show.CONTRIBUTIONS)
    fitted = fit_file(request)
    is_bayesian = beyond.check_fitted(context, request, fitted)
    unused = set() if fitted.is_record else {*shared.RECORD_OPTIONS, "variable", "unit", "area_km2"}
    unused -= {"variable"} if is_bayesian else set()
    unused -= {"area_km2", "durations"} if "gradex" in methods else set()
    unused |= {"selection", "reading", "drop_repeats", "draws"} if flood_methods else set()
    unused |= {"regional_skew_mse"} if regional_skew is None else set()
    unused |= set() if show is Show.POSITIONS else {"plotting_position"}
    label = None if fitted.is_record else options["column"] or "Value"
    with fitted.run.connection as connection:
        if wants_low_flows:
            shared.require_results(connection, "results.low_flow_quantiles", file, _NEEDS["low_flows"])
            shared.say_unused(context, unused | {"selection", "reading", "drop_repeats"})
            write_plot(plot, connection, "results.low_flow_quantiles", label)
            write_rows(
                connection.sql(low_flow_answer(connection, by, fitted.is_record)), kind, output, digits=5
            )
            return
        table, figures = answer_table(fitted, show, request.wants_floods, value or [])
        shared.require_results(connection, table, file, _NEEDS["floods" if flood_methods else samples[0]])
        keys, _ = shared.keys_and_place(connection, by, SERIES, table)
        _, place = shared.keys_and_place(connection, by, SERIES, table, "results.skipped")
        shared.say_unused(context, unused)
        shared.say_remarks(
            connection,
            *remark_queries(place, request.wants_floods, has_laws=bool(fitted.samples)),
            *(RECORD_REMARKS if fitted.is_record else ()),
        )
        write_plot(plot, connection, "results.floods" if flood_methods else "results.quantiles", label)
        query = f"select {keys}{figures} from {table} order by rowid"
        write_rows(connection.sql(query), kind, output, digits=5)


def _sample_name(asked: str | None, flood_methods: list[str], has_seuil: bool) -> str:
    if flood_methods:
        own = "seuil" if "renewal" in flood_methods else "annual_maxima"
        if asked not in (None, own) or (has_seuil and own != "seuil"):
            raise OuedError(f"{flood_methods[0]} takes its own sample", "Leave out --sample and --seuil.")
        return own
    if has_seuil and asked not in (None, "seuil"):
        raise OuedError(f"the sample {asked} has no seuil", "Leave out --sample.")
    return "seuil" if has_seuil else asked or "annual_maxima"
