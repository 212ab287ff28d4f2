"""What a refresh says that it left out."""

import shutil

from oued.reports.text.summaries import to_review
from oued.warehouse.database import connect


def test_each_line_names_its_stations_or_study_and_stands_once(demo, tmp_path):
    with connect(shutil.copy(demo / "oued.duckdb", tmp_path), read_only=False) as connection:
        connection.execute(
            """
            delete from results.skipped where analysis not in ('frequency', 'pca');
            update meta.parts set fingerprint = '' where study = 'river';
            insert into results.skipped values
                (null, null, null, 'synthetic', 'river', 'too short', 1),
                (null, 'rain', 1440, 'rain_maps', 'design rain', 'pass: too far', 1),
                (null, 'rain', 2880, 'rain_maps', 'design rain', 'pass: too far', 1)
            """
        )
        assert to_review(connection)[-3:] == [
            "'design rain' of [[rain_maps]] lacks a part: pass: too far",
            "'river' of [[synthetic]] left out: too short",
            "left out of frequency (annual_totals, dry_years), pca, wholly or in part: airfield, farm. "
            "See results.skipped",
        ]
