"""An account that can write neither beside the code nor in a home still runs the compiled loops."""

import os
import runpy
import tempfile

import numba
import pytest

LOOP = """
from oued.analytics.compiling import compiled

@compiled()
def double(x):
    return 2 * x
"""


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """Gives what defines the loop. Files stand where the folders should be, which stops even root."""
    (tmp_path / "loop.py").write_text(LOOP)
    (tmp_path / "__pycache__").touch()
    (tmp_path / "tmp").mkdir()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "__pycache__"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    return lambda: runpy.run_path(str(tmp_path / "loop.py"))["double"]


def test_the_cache_falls_back_to_the_temporary_folder(homeless, tmp_path):
    assert homeless()(21) == 42
    assert list(tmp_path.glob("tmp/oued-numba-*/*/*.nbi"))
    assert numba.config.CACHE_DIR == ""


def test_a_folder_that_others_can_write_in_is_not_used(homeless, tmp_path):
    (shared := tmp_path / "tmp" / f"oued-numba-{os.geteuid()}").mkdir()
    shared.chmod(0o777)
    assert homeless()(21) == 42
    assert not list(shared.iterdir())


def test_with_no_folder_at_all_the_loop_runs_without_a_cache(homeless, tmp_path):
    (tmp_path / "tmp").rmdir()
    assert homeless()(21) == 42
