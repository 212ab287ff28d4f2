import shlex
from functools import cache

import pytest
from typer.main import get_command

from oued.orchestration.cli.app import COMMANDS, app

group = cache(lambda: get_command(app))


@pytest.mark.parametrize("name", [command.__name__ for command in COMMANDS])
def test_each_command_has_an_example_that_it_accepts(name):
    command = group().commands[name]
    outer = group().context_class(group(), info_name="oued", terminal_width=60)
    shown = command.get_help(command.context_class(command, parent=outer, info_name=name))
    examples = [line.split("Example:")[1] for line in shown.splitlines() if "Example:" in line]
    assert examples
    for example in examples:
        assert f"Example:{example}\n" in f"{command.help}\n", "it is wrapped, and cannot be copied"
        program, *words = shlex.split(example)
        assert program == "oued"
        command.make_context(name, words[words.index(name) + 1 :], parent=outer)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("oued ref", "refresh"),
        ("oued refresh --on", "--only"),
        ("oued sql --format p", "parquet"),
        ("oued fit a.csv --law gu", "gumbel"),
        ("oued ingest a.csv --variable p", "pet peak_flow"),
        ("oued -C DEMO explain p", "plain port"),
        ("oued generate -C DEMO --station g", "gorge"),
        ("oued -C nowhere explain p", ""),
    ],
)
def test_the_tab_key_completes(oued, demo, monkeypatch, typed, offered):
    monkeypatch.setenv("_OUED_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", typed.replace("DEMO", shlex.quote(str(demo))))
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split()) - 1))
    outcome = oued()
    assert (outcome.out.split(), outcome.err) == (offered.split(), "")
