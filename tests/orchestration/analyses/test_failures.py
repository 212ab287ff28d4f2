"""Only what lies in the data is stored as a skip."""

import numpy as np
import pytest
from scipy.optimize import brentq

from oued.analytics.generators.fitted import Fitted
from oued.orchestration.analyses.results import Results
from oued.orchestration.graph.project import stale_relations
from oued.orchestration.pipeline.inputs import Inputs
from oued.warehouse.errors import OuedError
from support.commands import published
from support.runs import quick_run, rainy_days
from support.warehouses import dated, rain, write_project


def raising(error, cause=None):
    def fail(*_, **__):
        raise error from cause

    return fail


def attempted(work):
    stored = []
    results = Results("fit", lambda table, rows: stored.extend(rows["reason"]))
    with results.attempt("a", "rain"):
        work()
    results.write()
    return stored


@pytest.mark.parametrize(
    ("work", "reason"),
    [
        (raising(ValueError("too short")), "too short"),
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: np.linalg.inv(np.zeros((2, 2))), "Singular"),
        (lambda: brentq(np.cos, 0, 3, maxiter=1), "converge"),
    ],
)
def test_a_series_that_cannot_be_computed_is_skipped(work, reason):
    [stored] = attempted(work)
    assert reason in stored


@pytest.mark.parametrize(
    "work",
    [
        raising(RuntimeError("can't start new thread")),
        raising(ValueError("cannot load"), PermissionError()),
        lambda: exec("raise ValueError('numpy.dtype size changed')"),
    ],
)
def test_any_other_failure_is_an_error(work):
    with pytest.raises(OuedError, match="fit failed at a through no fault of the data"):
        attempted(work)


def test_a_run_that_the_machine_failed_is_tried_again(tmp_path, monkeypatch):
    project = write_project(tmp_path, rain(dated(rainy_days(12))), settings="ensemble = { runs = 2 }")
    quick_run(project, "series.monthly")
    with monkeypatch.context() as failing:
        failing.setattr(Fitted, "simulate", raising(RuntimeError("cannot cache: no locator available")))
        with pytest.raises(OuedError, match="no locator"):
            quick_run(project, "synthetic.monthly")
    assert "synthetic.monthly" in stale_relations(Inputs.of(project))
    quick_run(project, "synthetic.monthly")
    assert published(tmp_path, "select count(distinct run) from synthetic.monthly") == [(2,)]
