import hashlib
import os
import subprocess
import sys

import pytest

from oued.warehouse.loading import hashes
from oued.warehouse.loading.survey import survey
from support.warehouses import write_project


@pytest.fixture
def project(tmp_path):
    project = write_project(tmp_path, {"text": "one"})
    project.state_folder.mkdir()
    return project


@pytest.fixture
def hashed(monkeypatch):
    paths, compute = [], hashes.file_sha256
    monkeypatch.setattr(hashes, "file_sha256", lambda path: paths.append(path) or compute(path))
    return paths


def sha256_of(project):
    [(_, key)] = survey(project, project.settings())
    return key.sha256


def test_a_file_is_hashed_again_until_its_last_edit_has_settled(project, hashed, monkeypatch):
    assert sha256_of(project) == sha256_of(project)
    assert len(hashed) == 2
    monkeypatch.setattr(hashes, "SETTLING_NS", -(10**9))
    assert sha256_of(project) == sha256_of(project) == hashlib.sha256(b"one").hexdigest()
    assert len(hashed) == 3


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time of change")
def test_an_edit_that_keeps_the_size_and_the_date_is_seen(project, monkeypatch):
    monkeypatch.setattr(hashes, "SETTLING_NS", -(10**9))
    sha256_of(project)
    path = project.folder / "file1.csv"
    before = path.stat()
    while path.stat().st_ctime_ns == before.st_ctime_ns:
        path.write_text("two")
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert sha256_of(project) == hashlib.sha256(b"two").hexdigest()


@pytest.mark.parametrize("text", ["{", "[1]", '{"x": 1}'])
def test_damaged_notes_are_passed_over(project, text):
    (project.state_folder / "hashes.json").write_text(text)
    assert sha256_of(project) == hashlib.sha256(b"one").hexdigest()


def test_finding_the_inputs_imports_nothing_heavy(project):
    code = f"""
import sys, pathlib
from oued.orchestration.pipeline.inputs import Inputs, Project
Inputs.of(Project(pathlib.Path({str(project.folder)!r})))
print(sorted({{"polars", "numpy", "duckdb", "scipy", "dagster", "requests"}} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_listing_the_tasks_imports_nothing_that_only_running_them_needs():
    slow = {"dagster", "great_expectations", "numba", "pandas"} | {
        f"scipy.{part}"
        for part in ("interpolate", "linalg", "optimize", "signal", "sparse", "spatial", "stats")
    }
    code = f"""
import sys
from oued.orchestration.graph.tasks import tasks
tasks()
print(sorted({slow} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
