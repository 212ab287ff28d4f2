"""The figures of a whole network."""

from matplotlib.figure import Figure

from oued.reports.figures import availability, maps
from oued.reports.figures.sheet import needed
from oued.reports.language.words import Words
from oued.reports.notebook.reading import Folder, given, network_rows, study_rows


def plot_stations(project: Folder, *, study: str | None = None, language: str = "en") -> Figure:
    """A map of the stations; or of the regions of a study of [[networks]].

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_stations("oued-demo", study="rain regions")
    """
    if study is not None:
        with study_rows(project, study, "networks") as rows:
            return maps.regions(rows, Words(language))
    with network_rows(project) as network:
        return maps.network_map(network, Words(language), {})


def plot_availability(project: Folder, *, language: str = "en") -> Figure:
    """The years that each series has; for a large network, the number of stations in each year.

    project: the path of the project's folder.
    language: "en" or "fr".

    >>> figure = plot_availability("oued-demo")
    """
    with network_rows(project) as network:
        return availability.availability(network, Words(language))


def plot_design_rain(
    project: Folder,
    *,
    study: str | None = None,
    duration_min: int | None = None,
    return_period_years: float | None = None,
    language: str = "en",
) -> Figure:
    """A map of design depths at the gauges; or on the grid of a study of [[rain_maps]].

    By default, those nearest to a day and to 100 years.

    project: the path of the project's folder.
    study: the name of the study in oued.toml.
    duration_min: in minutes.
    return_period_years: in years.
    language: "en" or "fr".

    >>> figure = plot_design_rain("oued-demo", study="design rain", return_period_years=10)
    """
    asked = given(duration_min=duration_min, return_period_years=return_period_years)
    with network_rows(project) if study is None else study_rows(project, study, "rain_maps") as rows:
        found = needed(rows("rain" if study is None else "study", **asked), "no such design rain")
        draw = maps.gauges_map if study is None else maps.rain_map
        return draw(rows, Words(language), maps.usual_rain(found), {})
