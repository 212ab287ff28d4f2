"""Loading a network's files into the raw tables, beside DuckDB's bare load of the same files.

python benchmarks/loading.py [DAILY_STATIONS]

The network is the synthetic one of national_network.py. Start-up is left out, and the checkpoint counted.
"""

import sys
import tempfile
import time
from pathlib import Path

import national_network

from oued.orchestration.pipeline.inputs import Inputs
from oued.sql.catalog import relations
from oued.warehouse.database import connect
from oued.warehouse.loading.hashes import SETTLING_NS
from oued.warehouse.loading.loads import load
from oued.warehouse.loading.survey import RAW_TABLES
from oued.warehouse.project import Project
from oued.warehouse.schema import define


def timed(name, work):
    clock, cpu = time.perf_counter(), time.process_time()
    work()
    print(f"{name:28} {time.perf_counter() - clock:8.2f} {time.process_time() - cpu:8.2f}", flush=True)


def bare_load(folder):
    """The columns are given, so that DuckDB spends nothing on guessing them."""
    with connect(folder / "bare.duckdb", read_only=False) as connection:
        for table, patterns, columns in (
            ("daily", ["rain/*.csv", "flow/*.csv"], {"day": "date", "value": "double"}),
            ("tips", ["tips/*.csv"], {"stamp": "timestamp"}),
        ):
            connection.execute(
                f"create table {table} as from read_csv($files, columns = {columns}, header = true, "
                "auto_detect = false, filename = true)",
                {"files": [str(folder / pattern) for pattern in patterns]},
            )
        connection.execute("checkpoint")


def main(folder, daily_stations):
    national_network.write_network(folder, daily_stations)
    project = Project(folder)
    project.state_folder.mkdir()
    connection = connect(project.warehouse_path, read_only=False)
    for name in RAW_TABLES:
        define(connection, relations()[name])

    def refresh(run_id):
        load(connection, run_id, Inputs.of(project).files, {})
        connection.execute("checkpoint")

    print(f"{'':28} {'clock s':>8} {'CPU s':>8}")
    timed("DuckDB alone", lambda: bare_load(folder))
    timed("from nothing", lambda: refresh(1))
    national_network.add_day(folder)
    time.sleep(SETTLING_NS / 1e9)
    timed("one more day in every file", lambda: refresh(2))
    timed("finding nothing changed", lambda: Inputs.of(project))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
