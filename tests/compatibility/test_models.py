"""Models saved in format 1 open, and draw what they drew. Mend the code when one fails, never the file."""

import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

from oued.analytics.generators import load, saving

FOLDER = Path(__file__).parent / "format-1" / "models"
DRAWN = json.loads((FOLDER / "drawn.json").read_text())


@pytest.mark.parametrize("name", DRAWN)
def test_a_saved_model_is_what_it_was_and_draws_the_same(name):
    fitted, facts = load(FOLDER / f"{name}.model"), DRAWN[name]
    for field in ("model", "options", "step", "water_year_start"):
        assert getattr(fitted, field) == facts[field]
    assert [[site.station_id, site.variable, site.allow_negative] for site in fitted.sites] == facts["sites"]
    assert fitted.summary
    assert all(table.shape == (12, len(fitted.sites)) for table in fitted.parameters.values())
    values = fitted.simulate(**facts["draw"])
    assert list(values.shape) == facts["shape"]
    sums = [part.sum() for part in np.array_split(values.ravel(), len(facts["sums"]))]
    assert sums == pytest.approx(facts["sums"], rel=1e-6, abs=1e-6)


def test_each_class_that_can_be_saved_is_in_a_file():
    """The generators' contract saves each of them, and saving refuses a class that is not among these."""
    held = set()
    for name in DRAWN:
        with zipfile.ZipFile(FOLDER / f"{name}.model") as archive:
            held.update(re.findall(r'"class": "([^"]+)"', archive.read("model.json").decode()))
    assert set(saving.CLASSES) <= held, "add a model that holds it to format-1/models/write.py, and run that"


def test_a_class_without_a_lasting_name_is_not_saved():
    with pytest.raises(TypeError, match="saved_as"):
        saving.to_bytes(load(FOLDER / "svd.model").calendar(1))
