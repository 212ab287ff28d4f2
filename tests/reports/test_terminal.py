import io
import re
import sys

import pytest
from rich.cells import cell_len

from oued.reports.text.progress import counted, progress
from oued.reports.text.terminal import printable, text_table


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def terminal(monkeypatch):
    """`terminal("stdout")` puts a screen of 60 columns there."""

    def attach(stream):
        monkeypatch.setenv("COLUMNS", "60")
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setattr(sys, stream, screen := Terminal())
        return screen

    return attach


def test_numbers_line_up_at_the_point():
    lines = text_table(["name", "value"], [("a", 1.25), ("وادي", -130.0), ("c", None), ("d", 20.5)])
    assert lines.splitlines()[2:] == ["a        1.25", "وادي  -130", "c", "d       20.5"]


def test_controls_are_spelt_out_and_scripts_are_not():
    assert printable("\x1b[2J\x9b\u202e\n") == r"\x1b[2J\x9b\u202e\n"
    assert printable("Aïn [b]وادي\u200c") == "Aïn [b]وادي\u200c"


def test_a_wide_table_is_folded_for_a_screen_alone(terminal):
    headers, row = ["station", *(f"column_{at}" for at in range(12))], ["وادي", *range(100, 112)]
    piped = text_table(headers, [row])
    terminal("stdout")
    shown = text_table(headers, [row])
    assert max(map(cell_len, shown.splitlines())) <= 60 < len(piped.splitlines()[0])
    assert re.findall(r"1\d\d", shown) == [str(value) for value in row[1:]]
    assert shown.count("\u200eوادي\u200e") == 3
    assert text_table(headers, [row], for_file=True) == piped


def test_csv_cannot_drive_a_terminal(oued, demo, terminal):
    screen = terminal("stdout")
    oued("-C", demo, "sql", "select chr(27) || '[2J' as name", "--format", "csv")
    assert screen.getvalue() == "name\n\\x1b[2J\n"


def test_a_bar_counts_and_shows_text_as_it_is(terminal):
    screen = terminal("stderr")
    with progress() as report:
        report(counted("[/b]:smile:\x07", 3, 12))
    assert "3/12" in screen.getvalue()
    assert r"[/b]:smile:\x07" in screen.getvalue()


def test_there_is_no_bar_in_a_log(capfd, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    with progress() as report:
        report(counted("Building", 3, 12))
    assert capfd.readouterr() == ("", "")
