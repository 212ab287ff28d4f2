"""`results.drought_indices` and `results.droughts`."""

import numpy as np
import pytest

from oued.analytics.hydrology import drought_events, spei, spi, ssi
from oued.analytics.planning import hargreaves
from oued.orchestration.pipeline.task import Inputs
from oued.warehouse.errors import OuedError
from support.generators import synthetic_record
from support.warehouses import built, dated, flow, rain, write_project

SETTINGS = "[droughts]\nscales_months = [2, 24]\n[stations.warm]\nlatitude = 36\nlongitude = 3\n"
RECORDS = {name: synthetic_record("day", name, 14, 1) for name in ("rain", "flow", "pet")}
DAYS = {name: record.values[:, 0].round(3) for name, record in RECORDS.items()}
MONTHS = RECORDS["rain"].calendar.at("month").starts


def source(values, station, variable, unit):
    return {"text": dated(values, "1981-01-01"), "station": station, "variable": variable, "unit": unit}


@pytest.fixture(scope="module")
def connection(tmp_path_factory):
    showers = dated(DAYS["rain"], "1981-01-01")
    sources = [rain(showers, name) for name in ("farm", "warm", "lost")]
    sources += [flow(dated(DAYS["flow"], "1981-01-01"), "farm"), flow(dated(DAYS["flow"][:900]), "short")]
    sources.append(source(DAYS["pet"] / 10, "farm", "pet", "mm"))
    for name in ("warm", "lost"):
        sources.append(source(DAYS["pet"] / 4, name, "temperature_min", "degC"))
        sources.append(source(DAYS["pet"] / 4 + 9, name, "temperature_max", "degC"))
    project = write_project(tmp_path_factory.mktemp("droughts"), *sources, settings=SETTINGS)
    with built(project, "results.droughts") as opened:
        yield opened


@pytest.mark.parametrize("scale", [2, 24])
def test_the_tables_hold_what_python_gives(connection, scale):
    def monthly(station, variable):
        query = "select value from series.monthly where station_id = $1 and variable = $2 order by month"
        return connection.sql(query, params=[station, variable]).pl()["value"]

    extremes = monthly("warm", "temperature_min"), monthly("warm", "temperature_max")
    wanted = {
        ("farm", "spi"): spi(MONTHS, monthly("farm", "rain"), scale),
        ("farm", "ssi"): ssi(MONTHS, monthly("farm", "flow"), scale),
        ("farm", "spei"): spei(MONTHS, monthly("farm", "rain"), monthly("farm", "pet"), scale),
        ("warm", "spei"): spei(
            MONTHS, monthly("warm", "rain"), hargreaves(MONTHS, *extremes, latitude=36), scale
        ),
    }
    for key, index in wanted.items():
        own = "where station_id = $1 and drought_index = $2 and scale_months = $3 order by all"
        stored, droughts = (
            connection.sql(f"from results.{table} {own}", params=[*key, scale]).pl()
            for table in ("drought_indices", "droughts")
        )
        is_known, events = np.isfinite(index.values), drought_events(index)
        assert (stored["month"].to_numpy() == MONTHS[is_known]).all()
        np.testing.assert_allclose(stored["value"], index.values[is_known])
        assert (droughts["first_month"].to_numpy() == events.first_month).all()
        np.testing.assert_allclose(droughts["return_period_years"].to_numpy(), events.return_period_years)


def test_what_has_no_index_has_a_reason(connection):
    assert connection.sql("select station_id, reason from results.skipped order by all").fetchall() == [
        ("lost", "SPEI: without a series of PET, the station needs a latitude"),
        ("short", "2 usable year(s), and series.min_years asks for 10"),
    ]


@pytest.mark.parametrize("line", ["scales_months = [25]", "calibration_years = [2020, 1991]"])
def test_a_faulty_setting_is_refused(tmp_path, line):
    with pytest.raises(OuedError, match=line.split()[0]):
        Inputs.of(write_project(tmp_path, settings=f"[droughts]\n{line}"))
