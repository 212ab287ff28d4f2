"""Publishing one statement's work, with none of the pipeline."""

from oued.sql.catalog import relations
from oued.warehouse.migrations import migrate
from oued.warehouse.publishing.writer import working_copy, writer_lock


def publish(project, sql, keep=3):
    with writer_lock(project), working_copy(project) as copy:
        migrate(copy.connection, project.warehouse_path)
        copy.connection.execute(relations()["meta.runs"].statement)
        copy.connection.execute(
            "insert into meta.runs values (?, '2030-01-01', '', null, '{}', '[]')", [copy.run_id]
        )
        copy.connection.execute(sql)
        copy.publish(keep)
