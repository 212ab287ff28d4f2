"""The figures of a station, and that of a lone fit."""

from matplotlib.figure import Figure

from oued.analytics.frequency.fitted_law import FittedLaw
from oued.reports.figures import flow, frequency, rain, series
from oued.reports.figures.sheet import needed, signed
from oued.reports.language.words import Words
from oued.reports.notebook.reading import Folder, given, station_rows
from oued.reports.queries.subjects import Subject


def plot_series(
    project: Folder, station: str, *, variable: str | None = None, language: str = "en"
) -> Figure:
    """A record with its gaps and flags; by default, the station's first variable.

    project: the path of the project's folder.
    station: the id of the station.
    variable: such as "rain" or "flow".
    language: "en" or "fr".

    >>> figure = plot_series("oued-demo", "gorge", variable="flow")
    """
    with station_rows(project, station) as rows:
        variable = variable or needed(series.variables_of(rows), "no record")[0]
        return signed(series.series(rows, Words(language), variable), station)


def plot_probability(
    project: Folder,
    station: str,
    *,
    variable: str | None = None,
    duration_min: int | None = None,
    sample: str | None = None,
    language: str = "en",
) -> Figure:
    """A sample, its selected law and the interval; by default, the annual maxima nearest to a day.

    project: the path of the project's folder.
    station: the id of the station.
    variable: such as "rain" or "flow".
    duration_min: that of the sample, in minutes.
    sample: "annual_maxima", "largest", "seuil", "annual_totals" or "dry_years".
    language: "en" or "fr".

    >>> figure = plot_probability("oued-demo", "port", duration_min=60)
    """
    with station_rows(project, station) as rows:
        key = _sample(rows, variable=variable, duration_min=duration_min, sample=sample)
        return signed(frequency.probability(rows, Words(language), key), station)


def plot_laws(
    project: Folder,
    station: str,
    *,
    variable: str | None = None,
    duration_min: int | None = None,
    sample: str | None = None,
    language: str = "en",
) -> Figure:
    """The same sample against every law that was fitted to it.

    project: the path of the project's folder.
    station: the id of the station.
    variable: such as "rain" or "flow".
    duration_min: that of the sample, in minutes.
    sample: "annual_maxima", "largest", "seuil", "annual_totals" or "dry_years".
    language: "en" or "fr".

    >>> figure = plot_laws("oued-demo", "gorge", variable="flow")
    """
    with station_rows(project, station) as rows:
        key = _sample(rows, variable=variable, duration_min=duration_min, sample=sample)
        return signed(frequency.laws(rows, Words(language), key), station)


def plot_fit(fitted: FittedLaw, *, level: float = 0.9, language: str = "en") -> Figure:
    """The probability plot of what `oued.analytics.frequency.fit` gave. It needs no project.

    fitted: a `FittedLaw`.
    level: the confidence level, between 0 and 1.
    language: "en" or "fr".

    >>> from oued.analytics.frequency import fit
    >>> figure = plot_fit(fit([31, 45, 28, 52, 39, 61, 35, 42, 48, 33], "gumbel"))
    """
    return frequency.lone_fit(fitted, Words(language), level)


def plot_idf(project: Folder, station: str, *, language: str = "en") -> Figure:
    """Intensity by duration, a curve a return period.

    project: the path of the project's folder.
    station: the id of the station.
    language: "en" or "fr".

    >>> figure = plot_idf("oued-demo", "port", language="fr")
    """
    with station_rows(project, station) as rows:
        return signed(rain.idf_curves(rows, Words(language)), station)


def plot_storms(project: Folder, station: str, *, language: str = "en") -> Figure:
    """The strongest storms on record, against the design depths.

    project: the path of the project's folder.
    station: the id of the station.
    language: "en" or "fr".

    >>> figure = plot_storms("oued-demo", "port")
    """
    with station_rows(project, station) as rows:
        return signed(rain.storms(rows, Words(language)), station)


def plot_design_storm(
    project: Folder, station: str, *, storm: str | None = None, language: str = "en"
) -> Figure:
    """The hyetograph of one of the station's [[storms]]; by default, the first by name.

    project: the path of the project's folder.
    station: the id of the station.
    storm: the name of the storm in oued.toml.
    language: "en" or "fr".

    >>> figure = plot_design_storm("oued-demo", "port", storm="port sewer")
    """
    with station_rows(project, station) as rows:
        storm = storm or needed(rows("design_storms"), "no design storm")[0].storm
        return signed(rain.design_storm(rows, Words(language), storm), station)


def plot_duration_curve(project: Folder, station: str, *, language: str = "en") -> Figure:
    """The share of the time for which each flow is reached.

    project: the path of the project's folder.
    station: the id of the station.
    language: "en" or "fr".

    >>> figure = plot_duration_curve("oued-demo", "gorge")
    """
    with station_rows(project, station) as rows:
        return signed(flow.duration_curve(rows, Words(language)), station)


def plot_recession(project: Folder, station: str, *, language: str = "en") -> Figure:
    """A river's recession laws over the falls on record: those of [[recessions]], or else by the defaults.

    project: the path of the project's folder.
    station: the id of the station.
    language: "en" or "fr".

    >>> figure = plot_recession("oued-demo", "gorge")
    """
    with station_rows(project, station) as rows:
        spells = flow.spells_of(rows)
        return signed(flow.recession(Words(language), flow.recession_fits(rows, spells), spells), station)


def plot_storage_yield(project: Folder, station: str, *, language: str = "en") -> Figure:
    """The storage that each draft needs on the record.

    project: the path of the project's folder.
    station: the id of the station.
    language: "en" or "fr".

    >>> figure = plot_storage_yield("oued-demo", "gorge")
    """
    with station_rows(project, station) as rows:
        return signed(flow.storage_yield(rows, Words(language)), station)


def _sample(station: Subject, **options: object) -> frequency.SampleKey:
    fits = station("fits", is_selected=True, **given(**options))
    return frequency.main_samples(needed(fits, "no law fitted to such a sample"))[0]
