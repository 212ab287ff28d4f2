"""The manual says what the product does."""

import re
import tomllib
from pathlib import Path

import pytest
import reference

from oued.sql.catalog import relations
from oued.warehouse.settings.model import Settings
from support.commands import published

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


def blocks(language):
    return [
        pytest.param(text, id=f"{path.stem}-{number}")
        for path, page in PAGES.items()
        for number, text in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
        )
    ]


def test_the_reference_pages_are_those_of_the_code():
    for page, write in reference.PAGES.items():
        assert PAGES[ROOT / "docs" / page] == write(), "run `make docs`"


@pytest.mark.parametrize("query", [block for block in blocks("sql") if "attach '" not in block.values[0]])
def test_a_query_runs_on_the_demo(demo, query, request):
    found = published(demo, query)
    assert found or "cookbook" not in request.node.name


@pytest.mark.parametrize("text", blocks("toml"))
def test_an_example_names_only_settings_that_exist(text):
    """An example may leave out what another shows."""
    if (parent := re.match(r"\[(\w+)\.", text)) and getattr(Settings(), parent[1]) == ():
        text = f"[[{parent[1]}]]\n{text}"
    try:
        Settings.model_validate(tomllib.loads(text))
    except ValueError as error:
        problems = error.errors()
    else:
        problems = []
    assert [problem for problem in problems if problem["type"] not in ("missing", "value_error")] == []


def test_links_and_tables_exist():
    schemas = "series|results|synthetic|audit|raw|meta"
    for path, page in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page):
            linked = (path.parent / target).resolve() if target else path
            assert linked.exists(), (path.name, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
                assert anchor in anchors, (path.name, target, anchor)
        for schema, name in re.findall(rf"`({schemas})\.(\w+)`", page):
            is_setting = schema == "series" and hasattr(Settings().series, name)
            assert is_setting or f"{schema}.{name}" in relations(), (path.name, schema, name)
