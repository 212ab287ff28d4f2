"""The figures of studies."""

from typing import Literal

from matplotlib.figure import Figure

from oued.reports.figures import components, ensembles, flow, frequency, regression
from oued.reports.figures.sheet import needed
from oued.reports.language.words import Words
from oued.reports.notebook.reading import Folder, given, study_rows
from oued.warehouse.errors import OuedError, one_of


def plot_scoreboard(project: Folder, study: str, *, language: str = "en") -> Figure:
    """Where each statistic of the record falls among the runs of a [[synthetic]] study.

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_scoreboard("oued-demo", "gorge inflows")
    """
    with study_rows(project, study, "synthetic") as rows:
        return ensembles.scoreboard(rows, Words(language))


def plot_ensemble(
    project: Folder,
    study: str,
    *,
    station: str | None = None,
    variable: str | None = None,
    step: Literal["month", "year"] = "month",
    language: str = "en",
) -> Figure:
    """The months, or the ranked years, of a record against the runs of a [[synthetic]] study.

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    station: the id of one of the study's stations. By default, the first.
    variable: such as "rain" or "flow".
    step: "month" or "year".
    language: "en" or "fr".

    >>> figure = plot_ensemble("oued-demo", "river", station="gorge", step="year")
    """
    draws = {"month": ensembles.seasons, "year": ensembles.years}
    if step not in draws:
        raise OuedError(f"'{step}' is not a step of this figure", one_of(step, draws))
    with study_rows(project, study, "synthetic") as rows:
        first, *_ = needed(
            rows("scoreboard", **given(station_id=station, variable=variable)), "no such series"
        )
        return draws[step](rows, Words(language), first.station_id, first.variable)


def plot_factor_plane(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The runs of an ensemble, and the [[scenarios]] that stand for them.

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_factor_plane("oued-demo", "three decades")
    """
    with study_rows(project, study, "scenarios") as rows:
        return ensembles.factor_plane(rows, Words(language))


def plot_partial_sums(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The cumulative departures of the [[scenarios]] from their mean.

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_partial_sums("oued-demo", "three decades")
    """
    with study_rows(project, study, "scenarios") as rows:
        return ensembles.partial_sums(rows, Words(language))


def plot_reservoir_yields(project: Folder, study: str, *, language: str = "en") -> Figure:
    """Yield by capacity and reliability, for a study of [[reservoirs]].

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_reservoir_yields("oued-demo", "gorge dam")
    """
    with study_rows(project, study, "reservoirs") as rows:
        return flow.yield_curves(rows, Words(language))


def plot_growth_curves(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The growth curve of each region of a [[regional]] study.

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_growth_curves("oued-demo", "daily rain")
    """
    with study_rows(project, study, "regional") as rows:
        return frequency.growth_curves(rows, Words(language))


def plot_regression(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The observed values of a study of [[regressions]] against the fitted ones.

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_regression("oued-demo", "rain and altitude")
    """
    with study_rows(project, study, "regressions") as rows:
        return regression.observed_against_fitted(rows, Words(language))


def plot_scree(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The variance by component, of a study of [[networks]].

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_scree("oued-demo", "rain regions")
    """
    with study_rows(project, study, "networks") as rows:
        return components.scree(rows, Words(language))


def plot_correlation_circle(project: Folder, study: str, *, language: str = "en") -> Figure:
    """The first two components of a study of [[networks]], or else the factors of one of [[scenarios]].

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_correlation_circle("oued-demo", "rain regions")
    """
    with study_rows(project, study, "networks", "scenarios") as rows:
        is_of_network = hasattr(rows("study")[0], "component")
        return (components.network_circle if is_of_network else components.criteria_circle)(
            rows, Words(language)
        )


def plot_unit_hydrograph(
    project: Folder, study: str, *, duration_min: int | None = None, language: str = "en"
) -> Figure:
    """That of a study of [[unit_hydrographs]]; by default, for its shortest duration.

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    duration_min: that of the runoff, in minutes.
    language: "en" or "fr".

    >>> figure = plot_unit_hydrograph("oued-demo", "gorge response", duration_min=2880)
    """
    with study_rows(project, study, "unit_hydrographs") as rows:
        return flow.unit_hydrograph(rows, Words(language), duration_min)


def plot_design_flood(
    project: Folder, study: str, *, storm: str | None = None, language: str = "en"
) -> Figure:
    """The flood of one of the storms of a study of [[unit_hydrographs]]; by default, the first by name.

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    storm: the name of the storm in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_design_flood("oued-demo", "gorge response", storm="gorge storm")
    """
    with study_rows(project, study, "unit_hydrographs") as rows:
        storm = storm or needed(rows("floods"), "no design flood")[0].storm
        return flow.design_flood(rows, Words(language), storm)
