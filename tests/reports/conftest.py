import shutil

import pytest

from oued.reports.site.studies import STUDIES
from support.pages import altered, renamed


@pytest.fixture
def with_stations(demo, tmp_path):
    """`with_stations({"port": "new id"})`: the demo's warehouse with those stations alone, and no study."""

    def copy(names):
        folder = tmp_path / "network"
        folder.mkdir()
        shutil.copy(demo / "oued.duckdb", folder)
        (folder / "oued.toml").write_text("")
        renamed(folder, names)
        altered(
            folder,
            *(f"delete from {queries['study'].sql.rpartition(' from ')[2]}" for queries in STUDIES.values()),
        )
        return folder

    return copy
