import duckdb

from oued.orchestration.dagster.report import REPORT_KEY, report
from oued.orchestration.dagster.resources import ProjectResource
from oued.orchestration.definitions import definitions_of
from oued.reports.text.asset_previews import PREVIEWS, table_preview
from oued.warehouse.database import reading
from oued.warehouse.project import Project


def test_the_refresh_job_draws_only_when_asked_and_the_asset_always(demo_copy):
    def run():
        job = definitions_of(Project(demo_copy)).resolve_job_def("refresh")
        return [event.asset_key for event in job.execute_in_process().get_asset_materialization_events()]

    (page := demo_copy / "reports" / "stations" / "farm.html").unlink()
    assert (run(), page.exists()) == ([], False)

    metadata = report(project=ProjectResource(folder=str(demo_copy))).metadata
    assert (metadata["pages_drawn"], page.exists()) == (1, True)
    for figure in ("map", "idf_curves", "probability_plot"):
        assert metadata[figure].value.startswith("![figure](data:image/png;base64,iVBOR")

    settings = demo_copy / "oued.toml"
    asked = settings.read_text(encoding="utf-8").replace("[report]", "[report]\non_refresh = true")
    settings.write_text(asked, encoding="utf-8")
    assert run() == [REPORT_KEY]


def test_previews_are_short_tables_in_which_names_stay_text(demo):
    with reading(demo / "oued.duckdb") as connection:
        assert all(3 <= len(table_preview(connection, name).splitlines()) <= 16 for name in PREVIEWS)
    connection = duckdb.connect()
    connection.execute(
        "create schema series; create table series.stations as "
        "select '007' as station_id, '<b>|*' as name, 36.5::double as latitude, null as longitude, "
        "5 as elevation_m"
    )
    assert table_preview(connection, "series.stations").endswith(r"| 007 | \<b\>\|\* | 36.5 |  | 5 |")
