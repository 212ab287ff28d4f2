import re
import tomllib

import pytest

from oued.warehouse.errors import OuedError
from oued.warehouse.project import Project
from oued.warehouse.settings.file import template, with_sources
from oued.warehouse.settings.model import Settings
from oued.warehouse.settings.source import Source
from support.warehouses import write_project


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[series]\nwater_year_start = 13", r"line 2: series\.water_year_start: 13 .* 12"),
        (
            "[series]\n\nmin_yaers = 20",
            r"line 3: series\.min_yaers: there is no such setting\. Did you mean min_years",
        ),
        ("[serie]\nmin_years = 20", r"line 1: serie: .* Did you mean series"),
        ("[frequency]\nreturn_periods = [1, 10]", r"line 2: frequency\.return_periods\[1\]"),
        ("[frequency]\nlevel = 90", r"frequency\.level"),
        ("[frequency]\nlevel = nan", r"frequency\.level"),
        (
            '[[sources]]\npath = "a"\n[[sources]]\npath = "b"\nstation = 1684',
            r'line 5: sources\[2\]\.station.*"1684"',
        ),
        ('[[sources]]\npath = "a"\nvariable = "rian"', r"sources\[1\]\.variable: .*Did you mean rain"),
        ('[[sources]]\npath = "a"\nvariable = "rain"\nunit = "m3/s"', r"'m3/s' is not a unit of rain"),
        ('[[sources]]\npath = "a"\ntimezone = "Algiers"', r"sources\[1\]\.timezone: .*Africa/Algiers"),
        ('[[sources]]\npath = "a"\ngaps = ["2002-01-01/2001-01-01"]', r"gaps\[1\]: the period ends before"),
        ('[[sources]]\nunit = "mm"', r"line 1: sources\[1\]\.path: this key is needed"),
        ('[stations."a"]\nlatitude = 100', r"line 2: stations\.a\.latitude"),
        ("seed = 1\nname = Batna", r"line 2: this is not valid TOML"),
    ],
)
def test_a_wrong_setting_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(OuedError, match=message) as caught:
        write_project(tmp_path, settings=text).settings()
    assert "oued.toml" in str(caught.value)


def test_the_template_shows_every_default():
    uncommented = re.sub(
        r"^# (\w+ = )", r"\1", template().split("# `oued ingest FILE`")[0], flags=re.MULTILINE
    )
    shown = tomllib.loads(uncommented)
    assert Settings.model_validate(shown) == Settings.model_validate(tomllib.loads(template())) == Settings()
    assert set(shown["series"]) == set(Settings().series.model_dump())


def test_the_template_s_examples_are_valid_once_uncommented():
    examples = template().split("# `oued ingest FILE`")[1].split("\n", 1)[1]
    settings = Settings.model_validate(tomllib.loads(re.sub(r"^# ?", "", examples, flags=re.MULTILINE)))
    assert all((settings.demands, settings.reservoirs, settings.scenarios, settings.cascades))


def test_adding_a_source_keeps_comments_and_any_text_in_its_name(tmp_path):
    project = write_project(tmp_path, {"path": "a.csv", "unit": "mm"}, settings="# mine\nseed = 4")
    added = Source(path='d\'où "x" \\.csv', station="007", gaps=["2001-01-01/2001-01-31"])
    text = with_sources(project.settings_path, [(0, Source(path="a.csv", tip=0.5)), (None, added)])
    assert text.startswith("# mine\nseed = 4")
    assert Settings.model_validate(tomllib.loads(text)).sources == (Source(path="a.csv", tip=0.5), added)


def test_paths_take_patterns_and_environment_variables(tmp_path, monkeypatch):
    monkeypatch.setenv("RECORDS", "data")
    (tmp_path / "data").mkdir()
    for name in ("b.csv", "a.csv", "c[1].txt"):
        (tmp_path / "data" / name).touch()
    project = write_project(tmp_path, {"path": "$RECORDS/*.csv"}, {"path": "data/c[1].txt"})
    names = [file.name for file in project.source_files(project.settings())]
    assert names == ["data/a.csv", "data/b.csv", "data/c[1].txt"]


def test_a_project_is_never_created_over_another(tmp_path):
    write_project(tmp_path, settings="seed = 7")
    with pytest.raises(OuedError, match="already"):
        Project(tmp_path).create()
    assert Project(tmp_path).settings().seed == 7
