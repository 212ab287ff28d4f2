"""A program written against a release keeps working."""

from functools import cache

from compatibility import surface

current = cache(surface.current)


def test_nothing_that_was_promised_has_ended():
    assert sorted(surface.promised() - current()) == []


def test_nothing_is_public_by_accident():
    assert sorted(current() - surface.promised()) == [], "mark it as internal, or run `make promises`"
