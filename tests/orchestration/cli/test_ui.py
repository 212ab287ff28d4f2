"""`oued ui`: Dagster's daemon at work by itself, and its pages in a real browser."""

import os
import re
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg
import pytest
from playwright.sync_api import sync_playwright

from oued.orchestration.dagster.instance import open_instance
from oued.sql.catalog import relations
from support.commands import OUED, published
from support.warehouses import dated, write_project

PATIENCE_S = 400
# Five and three quarter hours from UTC, so that no tick comes on a wrong clock.
ZONE = "Asia/Kathmandu"
MODEL = """\
-- The rain of each station's wet days.
--
-- rain_mm: Their total.
select station_id, sum(value) as rain_mm from series.daily where value >= 1 group by station_id
"""
STUDY = """
[[water_balances]]
name = "{}"
terms = [{{ station = "whole", variable = "rain" }}, {{ station = "whole", variable = "pet", factor = -1 }}]
"""


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def browser_at(address):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(
            base_url=address, reduced_motion="reduce", viewport={"width": 1500, "height": 900}
        )
        page.set_default_timeout(PATIENCE_S * 1000)
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        yield page


def wait_until(is_done):
    deadline = time.monotonic() + PATIENCE_S
    while not is_done():
        assert time.monotonic() < deadline
        time.sleep(1)


def materialise_from_the_lineage(page, instance, upstream, key):
    """Finds the asset among those that read `upstream`, and materialises it alone."""
    before = len(instance.get_runs())
    page.goto(f"/assets/{upstream}?view=lineage&lineageScope=downstream&lineageDepth=1")
    node = page.locator("foreignObject").get_by_text(key[-1], exact=True)
    node.click()
    page.wait_for_url(re.compile("/".join(key)))
    page.goto(f"/assets/{'/'.join(key)}")
    page.get_by_role("button", name="Materialize").first.click()
    wait_until(lambda: len(runs := instance.get_runs()) > before and runs[0].is_finished)
    [run, *_] = instance.get_runs()
    assert (run.is_success, run.asset_selection) == (True, {dg.AssetKey(key)})


def shows_own_work(page, instance, project):
    def is_loaded():
        answer = page.request.post("/graphql", data={"query": "{ assetNodes { assetKey { path } } }"})
        return "wet_days" in answer.text() and "rain_alone" in answer.text()

    project.models_folder.mkdir()
    (project.models_folder / "wet_days.sql").write_text(MODEL)
    with project.settings_path.open("a") as settings:
        settings.write(STUDY.format("kept waiting") + STUDY.format("Rain alone"))
    wait_until(is_loaded)
    folder = project.folder
    materialise_from_the_lineage(page, instance, "series/daily", ["models", "wet_days"])
    assert published(folder, "from models.wet_days") == [("whole", 4)]
    page.reload()
    page.get_by_text("series.daily.value").first.wait_for()
    study = ["studies", "water_balances", "rain_alone"]
    materialise_from_the_lineage(page, instance, "series/annual", study)
    # Three days are too few for a balance, so its result is a reason.
    assert published(folder, "select study from results.skipped where study is not null") == [("Rain alone",)]


def wait_for_both(instance, server):
    """For a run of the schedule and one of the sensor. The schedule is stopped after its first."""
    deadline, is_stopped = time.monotonic() + PATIENCE_S, False
    while True:
        runs = instance.get_runs()
        assert not [run for run in runs if run.status is dg.DagsterRunStatus.FAILURE]
        if not is_stopped and any("dagster/schedule_name" in run.tags for run in runs):
            [state] = [each for each in instance.all_instigator_state() if "schedule" in each.instigator_name]
            instance.stop_schedule(state.instigator_origin_id, state.selector_id, None)
            is_stopped = True
        if (
            is_stopped
            and all(run.is_success for run in runs)
            and any("dagster/sensor_name" in run.tags for run in runs)
        ):
            return
        assert server.poll() is None, "the server stopped"
        assert time.monotonic() < deadline
        time.sleep(2)


def test_the_daemon_runs_the_schedule_and_the_drop_folder_and_the_browser_a_model_and_a_study(tmp_path):
    hour = datetime.now(ZoneInfo(ZONE)).hour
    settings = f"""
        schedule = {{ cron = "* {hour},{(hour + 1) % 24} * * *", timezone = "{ZONE}" }}
        drop = {{ folder = "in", quiet_s = 1 }}
    """
    project = write_project(tmp_path, settings=settings)
    (tmp_path / "in").mkdir()
    text = dated([1, 0, 3], header="date,rain (mm)")
    (tmp_path / "in" / "whole.csv").write_text(text)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with (tmp_path / "in" / "stalled.csv").open("w") as stalled, open_instance(project) as instance:
        print(text, file=stalled, flush=True)
        server = subprocess.Popen([*OUED, "-C", tmp_path, "ui", "--port", str(port)])
        try:
            wait_for_both(instance, server)
            assert published(tmp_path, "select count(*) from meta.builds") == [(len(relations()),)]
            assert published(tmp_path, "select station_id from series.records") == [("whole",)]
            assert published(tmp_path, "select run_id from meta.runs") == [(1,)]
            for relation, check, words in (
                (["raw", "failed_sources"], "sources", "in/stalled.csv"),
                (["quality", "freshness"], "freshness", "whole rain (since 2001-01-04)"),
            ):
                key = dg.AssetCheckKey(dg.AssetKey(relation), check)
                found = instance.get_latest_asset_check_evaluation_record(key).evaluation
                assert (found.passed, found.severity) == (False, dg.AssetCheckSeverity.WARN)
                assert words in found.description
            with browser_at(f"http://127.0.0.1:{port}") as page:
                page.goto("/assets/results/idf")
                page.get_by_text("The design depth over the duration.").first.wait_for()
                shows_own_work(page, instance, project)
        finally:
            server.send_signal(signal.SIGTERM)
            with suppress(subprocess.TimeoutExpired):
                server.wait(90)
            server.kill()
    assert server.returncode == 0
    assert not is_listening(port)


def test_a_port_in_use_is_named(oued, tmp_path):
    write_project(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = oued("-C", tmp_path, "ui", "--port", taken.getsockname()[1])
    assert outcome.code == 1
    assert "--port" in outcome.err
