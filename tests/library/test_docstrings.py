"""Public docstrings give each argument, and examples that run. What the examples make shows itself."""

import doctest
import inspect
import re
from contextlib import chdir
from dataclasses import fields, is_dataclass
from functools import cache
from importlib import import_module

import numpy as np
import pytest
from public_python import python_entries

import oued
from support.examples import write_files

# Their examples read the demo project.
ON_DEMO = ("oued.warehouse.", "oued.reports.", "oued.orchestration.")
UNITS = {
    "_mm": "mm",
    "_mm_h": "mm/h",
    "_m3_s": "m³/s",
    "_hm3": "hm³",
    "_km2": "km²",
    "_km": "km",
    "_ha": "hectare",
    "_min": "minutes",
    "_mw": "MW",
    "_c": "°C",
    "_days": "days",
    "_years": "year",
}
NO_CHART = {"Finding", "InfillScore", "LowFlowSpell", "RationalPeak"}


def _callables():
    """The public functions and classes, and the methods that take arguments. An inherited one stands once."""
    seen = set()
    for package, entries in python_entries().items():
        for entry in entries:
            if entry.signature and (entry.is_named or entry.signature.parameters) and entry.thing not in seen:
                seen.add(entry.thing)
                yield f"{package}.{entry.name}", (import_module(package), entry.thing)


CALLABLES = dict(_callables())
RESULTS = [entry.name for entries in python_entries().values() for entry in entries if entry.is_result]


@pytest.fixture(scope="module")
def example(tmp_path_factory, request):
    """`example(name)` runs a docstring's examples once, among the manual's files, and gives their names."""
    write_files(folder := tmp_path_factory.mktemp("examples"))

    @cache
    def run(name):
        module, thing = CALLABLES[name]
        names = {each: getattr(module, each) for each in module.__all__} | {"np": np}
        test = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), names, name, None, 0)
        told = []
        if name.startswith(ON_DEMO) and not (folder / "oued-demo").exists():
            (folder / "oued-demo").symlink_to(request.getfixturevalue("demo"))
        with chdir(folder):
            if name.startswith("oued.Project."):
                run("oued.Project")
            outcome = doctest.DocTestRunner(verbose=False).run(test, out=told.append, clear_globs=False)
        assert outcome.attempted, "it has no example"
        assert not outcome.failed, "".join(told)
        return test.globs

    return run


@pytest.mark.parametrize("name", CALLABLES)
def test_each_argument_is_given_with_its_unit(name):
    _, thing = CALLABLES[name]
    lines = re.findall(r"^(\w+(?:, \w+)*): (.*(?:\n    .*)*)", inspect.getdoc(thing), re.MULTILINE)
    told = {argument: text for arguments, text in lines for argument in arguments.split(", ")}
    for argument in inspect.signature(thing).parameters.keys() - {"self"}:
        assert argument in told
        for ending, unit in UNITS.items():
            assert not argument.endswith(ending) or unit in told[argument], argument


@pytest.mark.parametrize("name", CALLABLES)
def test_the_examples_give_what_they_show(name, example):
    made = example(name)
    if re.search(r"\.plot(_|$)", name):
        assert made["figure"].axes[0].has_data()


def _results_in(thing):
    if isinstance(thing, oued.Result):
        yield thing
    if is_dataclass(thing) and not isinstance(thing, type):
        thing = [getattr(thing, field.name) for field in fields(thing) if not field.name.startswith("_")]
    for part in (
        thing.values() if isinstance(thing, dict) else thing if isinstance(thing, list | tuple) else ()
    ):
        yield from _results_in(part)


@pytest.fixture(scope="module")
def results(example):
    """One of each class."""
    made = [example(name) for name in CALLABLES if not name.startswith(("oued.Project", *ON_DEMO))]
    return {type(result).__name__: result for result in reversed([*_results_in(made)])}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_prints_tabulates_and_plots_itself(name, results, tmp_path):
    result = results[name]
    frame, text = result.to_polars(), repr(result)
    assert frame.height
    assert result.to_pandas().shape == frame.shape
    assert len(text.splitlines()) in range(4, 60)
    assert "array(" not in text
    assert result._repr_html_().count("<tr>") > 1
    if name in NO_CHART:
        with pytest.raises(oued.OuedError, match="only a few numbers"):
            result.plot()
    else:
        [axes] = result.plot(tmp_path / "figure.svg").axes
        assert axes.has_data()
        assert axes.get_xlabel() or axes.get_ylabel()
        assert "<svg" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
