"""Consoles and editors that do not speak UTF-8."""

import io
import json
import sys

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oued.orchestration.cli import main
from oued.orchestration.cli.app import COMMANDS
from oued.quality.decisions import read_decisions
from oued.reports.text.console_encoding import forgiving_console
from oued.reports.text.progress import progress
from oued.warehouse.errors import OuedError
from oued.warehouse.text_encodings import unicode_text

NAME, ESCAPED = "وادي", r"\u0648\u0627\u062f\u064a"
QUERY = f"select * from (values ('{NAME}', 1), ('Béjaïa', 2)) as t(name, rank)"


class Console(io.TextIOWrapper):
    def __init__(self, encoding, data=b"", is_terminal=False):
        super().__init__(io.BytesIO(data), encoding, write_through=True)
        self.isatty = lambda: is_terminal

    def written(self, encoding=None):
        return self.buffer.getvalue().decode(encoding or self.encoding)


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Gives the exit code, standard output and standard error. A traceback fails the test."""
    duckdb.connect(tmp_path / "oued.duckdb").close()

    def run(encoding, *arguments, typed=b"", is_terminal=False):
        out, err = (Console(encoding, is_terminal=is_terminal) for _ in range(2))
        with monkeypatch.context() as patch:
            for name, stream in (("stdout", out), ("stderr", err), ("stdin", Console(encoding, typed))):
                patch.setattr(sys, name, stream)
            with pytest.raises(SystemExit) as stop:
                main(["-C", str(tmp_path), *map(str, arguments)])
        return stop.value.code, out, err

    return run


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_fit_of_an_arabic_station_gives_its_table(run, reference_data, encoding):
    file = reference_data / "field" / "made" / "arabic_name.csv"
    if not file.exists():
        pytest.skip(f"there is no {file}")
    code, out, err = run(encoding, "fit", file, "--by", "station", "--column", "flow", "--method", "lmoments")
    assert code == 0, err.written()
    assert ESCAPED in out.written()


@pytest.mark.parametrize("is_terminal", [False, True])
@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp720", "cp1256", "utf-8"])
def test_a_table_stays_in_line_and_says_what_it_spelt_out(run, encoding, is_terminal):
    code, out, err = run(encoding, "sql", QUERY, is_terminal=is_terminal)
    lines = out.written().replace("\u200e", "").splitlines()
    has_arabic = encoding not in ("cp1252", "ascii")
    assert (code, lines[2].split()) == (0, [NAME if has_arabic else ESCAPED, "1"])
    assert len(set(map(len, lines))) == 1
    assert (f"({encoding}) lacks" in err.written()) == (encoding not in ("cp1256", "cp720", "utf-8"))


def test_data_for_a_pipe_or_a_file_is_always_utf8(run, tmp_path):
    assert NAME in run("ascii", "sql", QUERY, "--format", "csv")[1].written("utf-8")
    assert json.loads(run("cp1252", "sql", QUERY, "--format", "json")[1].written("utf-8"))[0]["name"] == NAME
    assert run("ascii", "sql", QUERY, "--format", "table", "-o", tmp_path / "rows.txt")[2].written() == ""
    assert NAME in (tmp_path / "rows.txt").read_text("utf-8")
    assert ESCAPED in run("ascii", "sql", QUERY, "--format", "csv", is_terminal=True)[1].written()


def test_help_and_errors_need_no_more_than_ascii(run):
    for command in COMMANDS:
        assert run("cp437", command.__name__, "--help")[0] == 0
    code, _, err = run("ascii", "sql", f"from {NAME}")
    assert (code, ESCAPED in err.written()) == (1, True)


def test_progress_needs_no_more_than_ascii(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", err := Console("ascii", is_terminal=True))
    with forgiving_console(), progress() as report:
        report(f"Reading {NAME} (1 of 2)")
    assert ESCAPED in err.written()
    assert "\\u28" not in err.written()


@pytest.mark.parametrize(
    ("console", "saved"), [("cp1252", "utf-8"), ("ascii", "utf-8-sig"), ("utf-8", "utf-16"), ("cp1256",) * 2]
)
def test_a_piped_query_keeps_its_letters(run, console, saved):
    _, out, _ = run(console, "sql", "-", "--format", "csv", typed=f"select '{NAME}' as name".encode(saved))
    assert out.written("utf-8").split() == ["name", NAME]


def test_a_query_in_another_encoding_is_refused(run):
    query = f"select '{NAME}'".encode("cp1256")
    for argument in ("-", query.decode(errors="surrogateescape")):
        code, _, err = run("utf-8", "sql", argument, typed=query)
        assert (code, "Windows-1256" in err.written()) == (1, True)


def decisions(folder, station, encoding):
    text = f"station_id,variable,from,decision\na,rain,1990,reject\n{station},rain,1995,reject\n"
    (folder / "decisions.csv").write_bytes(text.encode(encoding))
    return read_decisions(folder / "decisions.csv", [])


def test_arabic_decisions_are_refused_by_their_encoding(reference_data):
    file = reference_data / "field" / "made" / "decisions_cp1256.csv"
    if not file.exists():
        pytest.skip(f"there is no {file}")
    with pytest.raises(OuedError, match=r"line 2: .*Arabic \(Windows-1256\)\. Save it as UTF-8"):
        read_decisions(file, [])


@pytest.mark.parametrize(
    ("station", "encoding", "named"),
    [
        ("سد بني هارون", "cp1256", "Windows-1256"),
        ("Верхняя Тойма", "cp1251", "Windows-1251"),
        ("Θεσσαλονίκη", "cp1253", "Windows-1253"),
        ("ירושלים", "cp1255", "Windows-1255"),
        ("Łódź", "cp1250", "not UTF-8"),
        ("Béjaïa", "cp850", "not UTF-8"),
        ("Béjaïa", "mac-roman", "not UTF-8"),
        ("宜昌", "gbk", "not UTF-8"),
    ],
)
def test_decisions_in_another_code_page_are_not_garbled(tmp_path, station, encoding, named):
    with pytest.raises(OuedError, match=f"line 3: .*{named}"):
        decisions(tmp_path, station, encoding)
    assert decisions(tmp_path, station, "utf-8")[1].station_id == station


@pytest.mark.parametrize("station", ["Conceição", "créée à l’aval", "Größe 5 m³/s ± 2 °C", "«Œuf» n°2 – 3‰"])
def test_western_decisions_are_still_read(tmp_path, station):
    assert decisions(tmp_path, station, "cp1252")[1].station_id == station


@settings(max_examples=50, derandomize=True)
@given(st.text(st.characters(codec="utf-8", exclude_characters="\0\ufeff")))
def test_unicode_text_comes_back_as_it_was_saved(text):
    assert {unicode_text(text.encode(name)) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")} == {text}
