"""oued installed away from its checkout. Its dependencies are borrowed from the tests' environment."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from support.commands import Outcome

ROOT = Path(__file__).parents[1]
PACKAGES = ("analytics", "orchestration", "quality", "reports", "sql", "warehouse")
TOP_LEVEL = "library"
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def files_in(folder):
    paths = folder.rglob("*")
    return {path.relative_to(folder) for path in paths if path.is_file() and "__pycache__" not in path.parts}


def files_to_install():
    layers = {package / path for package in PACKAGES for path in files_in(ROOT / package)}
    return layers | files_in(ROOT / TOP_LEVEL)


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    for package in (*PACKAGES, TOP_LEVEL):
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def install(requirement, folder):
    """The `oued` command of a new environment, and where its packages are."""
    venv.create(folder)
    site = Path(sysconfig.get_path("purelib", vars={"base": folder}))
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip = (folder / "bin" / "python", "-m", "pip", "install", "--no-deps", "--no-build-isolation")
    run(*pip, "--ignore-installed", requirement, cwd=folder)
    return folder / "bin" / "oued", site / "oued"


def test_the_demo_runs_from_a_wheel(source, tmp_path, once):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", cwd=source)
    [wheel] = (tmp_path / "dist").glob("*.whl")
    oued, installed = install(wheel, tmp_path / "environment")
    shutil.rmtree(source)
    assert files_in(installed) == files_to_install()
    script = "import oued; print(oued.__file__, oued.__version__, oued.read.__name__)"
    found = run(oued.with_name("python"), "-c", script, cwd=tmp_path).split()
    assert found == [str(installed / "__init__.py"), wheel.name.split("-")[1], "read"]
    printed = []

    def make(folder):
        printed.append(run(oued, "demo", folder, cwd=tmp_path))
        return Outcome(0, printed[0], "")

    # The other tests take this demo as theirs, unless they came first.
    once("demo", make)
    assert "Design rain at port" in (printed[0] if printed else run(oued, "demo", cwd=tmp_path))


def test_a_git_url_installs_the_same_files(source, tmp_path):
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), (*author, "commit", "-m", "All")):
        run("git", *step, cwd=source)
    oued, installed = install(f"git+{source.as_uri()}", tmp_path / "environment")
    assert files_in(installed) == files_to_install()
    assert "demo" in run(oued, "--help", cwd=tmp_path)
