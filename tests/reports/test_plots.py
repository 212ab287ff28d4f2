import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from scipy import stats

from oued import reports
from oued.analytics.frequency import fit
from oued.warehouse.database import connect
from oued.warehouse.errors import OuedError
from support.commands import published

STUDY = "select min(study) from results.{}"
SUBJECTS = {
    "port": ["series", "probability", "laws", "idf", "storms", "design_storm"],
    "gorge": ["duration_curve", "recession", "storage_yield"],
    "generator_studies": ["scoreboard", "ensemble"],
    "scenarios": ["factor_plane", "partial_sums"],
    "reservoir_yields": ["reservoir_yields"],
    "growth_curves": ["growth_curves"],
    "unit_hydrographs": ["unit_hydrograph", "design_flood"],
    "regressions": ["regression"],
    "network_components": ["scree", "correlation_circle"],
}


def line_of(figure, label):
    [line] = [line for line in figure.axes[0].lines if line.get_label() == label]
    return line.get_xydata().T


def test_every_public_function_gives_a_figure(demo):
    calls = {name: {} for name in ("stations", "availability", "design_rain")}
    for key, names in SUBJECTS.items():
        which = (
            {"station": key}
            if key in ("port", "gorge")
            else {"study": published(demo, STUDY.format(key))[0][0]}
        )
        calls |= dict.fromkeys(names, which)
    assert {f"plot_{name}" for name in (*calls, "fit")} == set(reports.__all__)
    for name, options in calls.items():
        figure = getattr(reports, f"plot_{name}")(demo, **options, language="fr")
        assert isinstance(figure, Figure)
        assert figure.axes[0].has_data(), name
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_idf_curves_are_the_published_intensities(demo):
    query = (
        "select duration_min, intensity_mm_h from results.idf where station_id = 'port' and "
        "return_period_years = 10 order by all"
    )
    np.testing.assert_allclose(
        line_of(reports.plot_idf(demo, "port"), "10\u00a0years").T, published(demo, query)
    )


def test_a_law_is_drawn_over_its_whole_sample_as_scipy_gives_it(demo):
    [(location, scale, shape)] = published(
        demo,
        "select (parameters->>'location')::double, (parameters->>'scale')::double, "
        "(parameters->>'shape')::double from results.fits "
        "where station_id = 'port' and duration_min = 60 and sample = 'annual_maxima' and is_selected",
    )
    variates, depths = line_of(reports.plot_probability(demo, "port", duration_min=60), "GEV, Bayesian")
    assert variates.min() < -1
    np.testing.assert_allclose(
        depths, stats.genextreme.ppf(stats.gumbel_r.cdf(variates), -shape, location, scale)
    )


def test_a_series_keeps_its_peak_and_shows_its_gaps_and_flags(demo):
    [(peak,)] = published(demo, "select max(value) from series.daily where station_id = 'gorge'")
    assert np.nanmax(reports.plot_series(demo, "gorge").axes[0].lines[0].get_ydata()) == peak
    [gaps] = reports.plot_series(demo, "port").axes[0].collections
    [gap] = gaps.get_paths()
    # The logger was away from November 2003 to February 2004.
    assert gap.get_extents().intervalx == pytest.approx([2003 + 10 / 12, 2004 + 2 / 12], abs=0.01)
    assert line_of(reports.plot_series(demo, "plain"), "excluded")[0] == pytest.approx([1999.11], abs=0.01)


@pytest.mark.parametrize("options", [{}, {"tail": "lower"}, {"seuil": 20, "years": 10}])
def test_a_fit_needs_no_project(options):
    fitted = fit(20 + np.random.default_rng(1).gamma(2, 10, 30), **options)
    variates, values = reports.plot_fit(fitted).axes[0].lines[0].get_xydata()[-1]
    period = np.exp(variates) if "seuil" in options else 1 / stats.gumbel_r.sf(variates)
    assert (period, values) == pytest.approx((100, fitted.design_value(100)))


def test_a_bound_far_off_is_cut_and_said_to_be():
    fitted = fit(np.random.default_rng(3).pareto(1, 20) + 1, law="gev")
    [axes] = reports.plot_fit(fitted).axes
    [upper] = fitted.table([100])["upper"]
    assert axes.get_ylim()[1] < 3 * max(fitted.design_value(100), *fitted.observed()["value"]) < upper
    assert "the band reaches" in axes.texts[0].get_text()


def test_each_fall_of_a_recession_starts_on_the_selected_law(demo):
    falls, law, *_ = reports.plot_recession(demo, "gorge").axes[0].lines
    points = falls.get_xydata()
    days, flows = points[np.isnan(np.roll(points[:, 0], 1))].T
    shown = (days > law.get_xdata()[0]) & (days < law.get_xdata()[-1])
    assert shown.mean() > 0.5
    np.testing.assert_allclose(np.interp(days[shown], *law.get_data()), flows[shown], rtol=0.01)


@pytest.mark.parametrize(
    ("name", "subject", "message"),
    [
        ("idf", "prot", "Did you mean port"),
        ("idf", "gorge", "'gorge' has no IDF table"),
        ("scoreboard", "gorge dam", r"no study 'gorge dam' of \[\[synthetic"),
    ],
)
def test_mistakes(demo, name, subject, message):
    with pytest.raises(OuedError, match=message):
        getattr(reports, f"plot_{name}")(demo, subject)


def test_no_command_loads_matplotlib_unasked():
    code = "import sys, oued.orchestration.cli; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def peaks(tmp_path):
    values = np.random.default_rng(1).gumbel(100, 30, (2, 30))
    lines = [
        f"{name},{1990 + at},{value:.1f}"
        for name, row in zip(["<b>$x$", "وادي"], values, strict=True)
        for at, value in enumerate(row)
    ]
    (path := tmp_path / "peaks.csv").write_text("\n".join(["site,year,q", *lines]), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "options", [["--law", "gev"], ["--method", "bulletin17c"], ["--sample", "low_flows"]]
)
def test_fit_plots_each_group_and_still_prints(oued, tmp_path, options):
    outcome = oued(
        "fit", peaks(tmp_path), "--column", "q", "--by", "site", *options, "--plot", tmp_path / "q.svg"
    )
    assert "return_period_years" in outcome.out
    assert {"<b>$x$", "وادي", "q"} <= set(ElementTree.parse(tmp_path / "q.svg").getroot().itertext())


def test_idf_plots_a_table_of_intensities(oued, tmp_path):
    cells = [
        f"{period},{minutes},{300 * period**0.2 / minutes**0.6:.2f}"
        for period in (2, 10, 100)
        for minutes in (10, 30, 60, 360)
    ]
    (path := tmp_path / "idf.csv").write_text(
        "\n".join(["return_period_years,duration_min,intensity_mm_h", *cells])
    )
    assert oued("idf", path, "--model", "M1", "--plot", tmp_path / "models.png").code == 0
    assert imread(tmp_path / "models.png").std() > 0.05
    storm = ["--storm", "chicago", "--return-period", 10, "--storm-duration", 60, "--storm-step", 10]
    assert oued("idf", path, *storm, "--plot", tmp_path / "storm.pdf").code == 0
    assert (tmp_path / "storm.pdf").read_bytes().startswith(b"%PDF")
    outcome = oued("idf", path, "--plot", tmp_path / "idf.docx")
    assert (outcome.code, outcome.out) == (1, "")
    assert ".png, .svg or .pdf" in outcome.err


def test_a_river_without_a_study_has_the_recession_of_a_default_one(demo_copy):
    studied = reports.plot_recession(demo_copy, "gorge")
    with connect(demo_copy / "oued.duckdb", read_only=False) as connection:
        connection.execute("delete from results.recessions")
    drawn = reports.plot_recession(demo_copy, "gorge")
    for one, other in zip(studied.axes[0].lines, drawn.axes[0].lines, strict=True):
        np.testing.assert_allclose(one.get_xydata(), other.get_xydata())
