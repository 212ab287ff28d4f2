"""The options of the Bayesian fit: what is known beyond the record."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from oued.orchestration.cli.common import say
from oued.orchestration.cli.design_options import option
from oued.warehouse.errors import OuedError

if TYPE_CHECKING:
    from oued.orchestration.one_file.fit_request import Fitted, Request

_VARIABLES = "--variable rain or --variable peak_flow"
_PANEL = {"rich_help_panel": "Beyond the record"}
Stations = Annotated[
    Path | None,
    option("A list of positions: fit the stations as a network.", "LIST", **_PANEL),
]
Estimator = Annotated[
    str | None, option("bayesian (the default), or at_site: each record alone, with no prior.", **_PANEL)
]
ShapePrior = Annotated[str | None, option("A normal prior on the GEV's shape.", "MEAN:SD", **_PANEL)]
QuantilePrior = Annotated[
    str | None, option("A normal prior on the value of a return period.", "YEARS:MEAN:SD", **_PANEL)
]
FlatPrior = Annotated[
    bool,
    typer.Option(
        "--flat-prior", help="Use no prior but those given here.", rich_help_panel="Beyond the record"
    ),
]
Historical = Annotated[
    list[str] | None,
    option("A flood from outside the record. May be repeated.", "YEAR:LEAST[:MOST]", **_PANEL),
]
Perceptions = Annotated[
    list[str] | None,
    option(
        "Years in which any flood over a threshold would be known. May be repeated.",
        "FIRST:LAST:FLOW",
        **_PANEL,
    ),
]
At = Annotated[
    list[float] | None,
    option("For each --covariate, the value to design for; by default the last.", "NUMBER", **_PANEL),
]


def prior_block(shape: str | None, quantile: str | None, is_flat: bool) -> dict[str, Any]:
    """The keys of a `[[priors]]` block, short of its variable."""
    block: dict[str, Any] = {"flat": True} if is_flat else {}
    if shape is not None:
        block |= _named("shape-prior", shape, ("shape_mean", "shape_sd"), "0.2:0.1")
    if quantile is not None:
        block |= _named(
            "quantile-prior", quantile, ("return_period_years", "value_mean", "value_sd"), "500:480:80"
        )
    return block


def history(historical: list[str] | None, perceptions: list[str] | None) -> dict[str, Any]:
    """The keys of a station under `floods.stations`."""
    if historical and not perceptions:
        raise OuedError(
            "a historical flood tells nothing without the years in which it would have been noticed",
            "Give them with --perception, such as --perception 1600:1950:300.",
        )
    return {
        "historical": [
            _named(
                "historical", text, ("year", "lower", "upper")[: max(text.count(":") + 1, 2)], "1829:200:340"
            )
            for text in historical or ()
        ],
        "perceptions": [
            _named("perception", text, ("first_year", "last_year", "lower"), "1600:1950:300")
            for text in perceptions or ()
        ],
    }


def check(context: typer.Context, request: "Request", wants_contributions: bool) -> None:
    """An option that the fit would pass over in silence is refused."""
    from oued.orchestration.analyses.bayesian_fits import is_wanted

    at, given = request.prior["at"], _given(context) + ["--show contributions"] * wants_contributions
    if request.wants_floods and "trend" in request.settings.floods.methods and len(request.covariates) < 2:
        given = [flag for flag in given if flag != "--covariate"]
    if given and (
        request.wants_floods or request.wants_low_flows or not is_wanted(request.settings.frequency)
    ):
        raise OuedError(
            f"{given[0]} is for the Bayesian fit of annual maxima",
            "Name no other law, method, selection, estimator or sample"
            + (", or give one --covariate with --method trend." if given[0] == "--covariate" else "."),
        )
    if at and (len(at) != len(request.covariates) or not all(map(math.isfinite, at))):
        raise OuedError(
            "--at gives the value of each covariate", "Give it once for each --covariate, in order."
        )


def check_fitted(context: typer.Context, request: "Request", fitted: "Fitted") -> bool:
    """Whether the Bayesian fit was tried. A plain fit does not stand in for one that was asked for."""
    from oued.orchestration.analyses.bayesian_fits import is_wanted

    subjects = [sample.subject for sample in fitted.samples if sample.subject]
    asked = _given(context) + ["--method bayesian"] * ("bayesian" in request.settings.frequency.methods)
    if fitted.samples and not subjects and is_wanted(request.settings.frequency):
        if asked:
            raise OuedError(f"{asked[0]} needs to know what the values are", f"Give {_VARIABLES}.")
        if request.source.variable is None:
            say(f"Note: for annual maxima, {_VARIABLES} brings a prior, and much narrower intervals.")
    if asked and subjects and not any(subject.case for subject in subjects):
        raise OuedError(f"there is no Bayesian fit: {subjects[0].notes[0]}", path=request.path)
    if (
        context.params["perception"]
        and {sample.variable for sample in fitted.samples} == {"rain"}
        and fitted.is_record
    ):
        raise OuedError("--historical and --perception are for floods, or for a list of maxima")
    return bool(subjects)


def _given(context: typer.Context) -> list[str]:
    names = (
        "stations",
        "shape_prior",
        "quantile_prior",
        "flat_prior",
        "historical",
        "perception",
        "covariate",
    )
    return [f"--{name.replace('_', '-')}" for name in names if context.params[name]]


def _named(flag: str, text: str, names: tuple[str, ...], example: str) -> dict[str, float]:
    try:
        numbers = dict(zip(names, map(float, text.split(":")), strict=True))
    except ValueError:
        numbers = {}
    if not numbers or not all(map(math.isfinite, numbers.values())):
        raise OuedError(
            f"--{flag}: '{text}' cannot be read", f"Give numbers and colons, as in --{flag} {example}."
        )
    return numbers
