"""A program written against a release keeps working."""

from functools import cache
from importlib import import_module

from compatibility import surface

current = cache(surface.current)


def test_nothing_that_was_promised_has_ended():
    assert sorted(surface.promised() - current()) == []


def test_nothing_is_public_by_accident():
    assert sorted(current() - surface.promised()) == [], "mark it as internal, or run `make promises`"


def test_a_deployment_finds_its_project_and_its_job(tmp_path, monkeypatch):
    (tmp_path / "oued.toml").touch()
    monkeypatch.setenv("OUED_PROJECT", str(tmp_path))
    assert [job.name for job in import_module("oued.orchestration.definitions").defs().jobs] == ["refresh"]
