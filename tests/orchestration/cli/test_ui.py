"""`oued ui`: Dagster's daemon at work by itself, and its pages in a real browser."""

import os
import re
import shutil
import signal
import socket
import subprocess
import time
from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg
import pytest
from playwright.sync_api import expect, sync_playwright

from oued.orchestration.dagster.instance import open_instance
from oued.sql.catalog import relations
from support.commands import OUED, published
from support.warehouses import dated, write_project

PATIENCE_S = 400
# Five and three quarter hours from UTC, so that no tick comes on a wrong clock.
ZONE = "Asia/Kathmandu"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def shows(address, text):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on the PATH")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(reduced_motion="reduce")
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        page.goto(address, timeout=PATIENCE_S * 1000)
        expect(page.get_by_text(text).first).to_be_visible(timeout=PATIENCE_S * 1000)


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


def test_the_daemon_runs_the_schedule_and_the_drop_folder_and_only_what_is_stale(tmp_path):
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
            shows(f"http://127.0.0.1:{port}/assets/results/idf", "The design depth over the duration.")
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
