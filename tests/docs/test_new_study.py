"""The recipe for a kind of study in docs/architecture.md, followed on a copy of oued."""

import os
import shutil
import subprocess
import sys
import zipfile
from datetime import date, timedelta
from pathlib import Path

import pytest
from scipy import stats

import oued.sql
from oued.reports.queries.subjects import keys_of
from oued.reports.site.studies import STUDIES
from oued.warehouse.database import reading
from oued.warehouse.project import Project
from oued.warehouse.settings.model import STUDY_KINDS
from support.commands import published
from support.manual import RECIPE, ROOT
from support.pages import altered, read_page
from support.runs import quick_run, rainy_days
from support.warehouses import write_project

STUDY = '[[wet_years]]\nname = "wet"\nstation = "hill"\nreturn_period_years = 10\n'
# Three runs: the first, one for another station, and one after a correction. One process imports once.
USE = """
from pathlib import Path

from oued.orchestration.cli import main
from oued.orchestration.definitions import definitions_of
from oued.orchestration.graph.tasks import tasks
from oued.warehouse.project import Project
from oued.warehouse.settings.file import template
from support.runs import quick_run

project = Project(Path.cwd())
quick_run(project, *tasks())
project.settings_path.write_text(project.settings_path.read_text().replace('"hill"', '"farm"', 1))
quick_run(project, *tasks())
record = Path("farm.csv")
record.write_text(record.read_text().replace("2003-01-02,0.0", "2003-01-02,12.0"))
quick_run(project, *tasks())
for command in ("report", "export --format xlsx", "explain farm --study wet", "changes"):
    try:
        main(command.split())
    except SystemExit as stop:
        assert not stop.code, command
print(*(key.to_user_string() for key in definitions_of(project).resolve_all_asset_keys()), sep="\\n")
print(template())
"""


def follow_the_recipe(package):
    for block in RECIPE:
        path, text = package / block.file, block.text
        if path.exists():
            imported, line = text.split("\n\n")
            text = path.read_text(encoding="utf-8").replace("\nfrom oued.", f"\n{imported}\nfrom oued.", 1)
            text = text.replace("    water_balances: ", f"{line}    water_balances: ")
        path.write_text(text, encoding="utf-8")


def test_the_recipe_gives_a_table_an_asset_an_audit_a_sheet_and_a_page(tmp_path):
    assert [block.file for block in RECIPE if (ROOT / block.file).exists()] == ["warehouse/settings/model.py"]
    follow_the_recipe(shutil.copytree(Path(oued.sql.__file__).parents[1], tmp_path / "code" / "oued"))
    rain = {date(2001, 1, 1) + timedelta(day): depth for day, depth in enumerate(rainy_days(6))}
    text = "date,rain\n" + "".join(f"{day},{depth}\n" for day, depth in rain.items())
    sources = [
        {"path": f"{name}.csv", "text": text, "station": name, "variable": "rain", "unit": "mm"}
        for name in ("farm", "hill")
    ]
    folder = write_project(tmp_path / "project", *sources, settings=STUDY).folder
    paths = os.pathsep.join(map(str, [tmp_path / "code", ROOT / "tests"]))
    done = subprocess.run(
        [sys.executable, "-c", USE],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": paths},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr

    rain[date(2003, 1, 2)] += 12
    totals = [sum(depth for day, depth in rain.items() if day.year == year) for year in range(2001, 2007)]
    depth_mm = stats.norm.isf(0.1, stats.tmean(totals), stats.tstd(totals))
    assert published(folder, "select study, depth_mm from results.wet_years") == [
        ("wet", pytest.approx(depth_mm))
    ]
    assert {"results/wet_years", "studies/wet_years/wet", "# [[wet_years]]"} <= set(done.stdout.splitlines())
    audited = "select run_id, station_id, change, detail from audit.design_values where study = 'wet'"
    assert sorted(published(folder, audited)) == [
        (1, "hill", "new", None),
        (2, "farm", "new", None),
        (2, "hill", "removed", 'wet_years."wet".station: "hill" -> "farm"'),
        (3, "farm", "moved", "what the study reads changed, or its code"),
    ]
    assert "results.wet_years (wet)" in done.stdout
    assert 'wet_years."wet".return_period_years: 10' in done.stdout
    [workbook] = folder.rglob("farm.xlsx")
    with zipfile.ZipFile(workbook) as parts:
        assert b'name="Wet years"' in parts.read("xl/workbook.xml")
    page = read_page(folder / "reports/studies/wet_years-wet.html")
    assert "Wet year" in page.text
    assert ["10 years", f"{depth_mm:.0f}"] in page.rows
    assert "studies/wet_years-wet.html" in read_page(folder / "reports/index.html").links


def test_a_warehouse_from_before_a_kind_of_study_still_serves(oued, demo_copy):
    tables = ["results.regional_fits", "results.regional_quantiles"]
    altered(
        demo_copy,
        *(f"drop table {name}" for name in tables),
        f"delete from meta.builds where relation in {tables}",
    )
    with reading(demo_copy / "oued.duckdb") as connection:
        assert keys_of(connection, STUDIES["regional"]) == []
    assert oued("-C", demo_copy, "explain", "port", "--duration", "1h").code == 0
    quick_run(Project(demo_copy), *tables)
    recorded = "select distinct change from audit.design_values where run_id > 1 and study is not null"
    assert published(demo_copy, recorded) == [("new",)]


@pytest.mark.parametrize("folder", ["orchestration/studies", "reports/site/studies"])
def test_no_task_or_page_is_left_out_of_the_registry(folder):
    declared = {name for name, kind in STUDY_KINDS.items() if kind.page or folder.startswith("orchestration")}
    assert {path.stem for path in (ROOT / folder).glob("[a-z]*.py")} == declared


def test_the_queries_of_the_pages_need_no_matplotlib():
    code = "import sys, oued.reports.site.writing; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
