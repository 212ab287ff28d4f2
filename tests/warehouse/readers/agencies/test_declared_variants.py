"""The other layouts of the formats that are declarations, in synthetic files."""

# ruff: noqa: E501
import zipfile
from datetime import datetime

import pytest

from oued.warehouse.errors import OuedError
from support.agency_files import read_path

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
TWELVE = "5,0,7.5,1,2,3,4,5,6,7,8,9"
PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n36.75,3.06,25,0,GMT,GMT\n\n"
POWER = "NASA/POWER Data\nLocation: Latitude  9.5   Longitude -83.25\n"
BOM_YEARS = f"Product code,Station Number,Year,{MONTHS},Annual\nIDCJAC0001,001234,2020,{TWELVE},57.5\n"
BDMEP = "Nome: SERRA\nCodigo Estacao: 83999\nPeriodicidade da Medicao: {}\n\n"


def hidroweb(name, rows):
    days = ";".join(f"{name}{day:02}{end}" for end in ("", "Status") for day in range(1, 32))
    body = (
        f"100;1;01/03/2020;{hour};{int(not hour)};9;{f'{value};' * 31}{'1;' * 31}\n" for hour, value in rows
    )
    return f"Sistema\n\nEstacaoCodigo;NivelConsistencia;Data;Hora;MediaDiaria;Maxima;{days}\n" + "".join(body)


# The format; its text; then the station, variable, unit, step, start and value of its first reading.
VARIANTS = [
    ("knmi", "# STN,YYYYMMDD,   HH,   RH\n999,20200301,    1,   12\n999,20200301,    2,   -1\n",
     "999 rain 0.1mm hour 2020-03-01T00:00 12"),
    ("knmi", "STN,YYYYMMDD,   RD,   SX,\n550,20200301,   12,    0, Dorp\n550,20200302,    0,    0, Dorp\n",
     "550 rain 0.1mm day 2020-03-01 12"),
    ("knmi", f"MAAND- en JAARSOMMEN van de neerslag (0.1 mm)\nSTN,YYYY,{MONTHS.upper()},YEAR\n999,2020,{TWELVE},57\n",
     "999 rain 0.1mm month 2020-01-01 5"),
    ("bom", BOM_YEARS, "001234 rain mm month 2020-01-01 5"),
    ("bom", BOM_YEARS.replace("JAC0001", "JAC0004"), "001234 temperature_min degC month 2020-01-01 5"),
    ("hidroweb", hidroweb("Cota", [("01/01/1900 07:00:00", 180), ("", 184), ("17:00", 188)]),
     "100 stage cm day 2020-03-01 184"),
    ("hidroweb", hidroweb("Vazao", [("", '"4,5"')]), "100 flow m3/s day 2020-03-01 4.5"),
    ("wsc", " ID,PARAM,YEAR,DD,Value,SYM\n01AA999,1,2020,61,4.5,\n01AA999,1,2020,62,4,\n",
     "01AA999 flow m3/s day 2020-03-01 4.5"),
    ("wsc", f" ID,PARAM,TYPE,YEAR,DD,{MONTHS.replace(',', ',SYM,')},SYM\n01AA999,2,1,2020,9,{TWELVE.replace(',', ',B,')},\n",
     "01AA999 stage m day 2020-01-09 5"),
    ("wsc", " ID,PARAM,MM--YYYY,Value\n01AA999,1,03--2020,4.5\n01AA999,1,04--2020,4\n",
     "01AA999 flow m3/s month 2020-03-01 4.5"),
    ("inmet", BDMEP.format("Horaria") + "Data Medicao;Hora Medicao;PRECIPITACAO TOTAL, HORARIO(mm);\n"
     "2020-03-01;0100;1,2;\n2020-03-01;0200;0;\n", "83999 rain mm hour 2020-03-01T00:00 1.2"),
    ("inmet", BDMEP.format("Mensal") + "Data Medicao;PRECIPITACAO TOTAL, MENSAL(mm);\n2020-03-31;80.5;\n2020-04-30;7;\n",
     "83999 rain mm month 2020-03-01 80.5"),
    ("meteoswiss", "station_abbr;reference_timestamp;rre150z0\nXYZ;01.03.2020 00:10;0.4\nXYZ;01.03.2020 00:20;0\n",
     "XYZ rain mm 10min 2020-03-01T00:00 0.4"),
    ("meteoswiss", "station;termin;nat_abbr;rh9120mv;rhs150m0\n1;20200301000000;XYZ;76;36.5\n1;20200401000000;XYZ;22;9.9\n",
     "XYZ rain mm month 2020-03-01 36.5"),
    ("open-meteo", PLACE + "time,rain_sum (inch),precipitation_sum (inch)\n"
     + "".join(f"2020-03-0{day},0.1,0.{day}5\n" for day in (1, 2, 3)), "36.75N3.06E rain in day 2020-03-01 0.15"),
    ("nasa-power", POWER + "PRECTOTCORR     Precipitation Corrected (mm/day)\nYEAR,MO,DY,HR,PRECTOTCORR\n"
     "2020,3,1,0,24.5\n2020,3,1,1,0\n", "9.5,-83.25 rain mm/day hour 2020-03-01T00:00 24.5"),
    ("nasa-power", POWER + f"PARAMETER,YEAR,{MONTHS.upper()},ANN\nPRECTOTCORR,2020,{TWELVE},4\n",
     "9.5,-83.25 rain mm/day month 2020-01-01 5"),
    ("nasa-power", POWER + "LAT,LON,YEAR,DOY,PRECTOT\n9.25,-83.75,2020,61,3.5\n9.25,-83.75,2020,62,-99\n",
     "9.25,-83.75 rain mm day 2020-03-01 3.5"),
    ("nve", "#DCHA 1.23.0.1000.1\n" + "".join(f"2020030{day}/1200 1.{day}\n" for day in (1, 2, 3)),
     "1.23 stage m day 2020-03-01 1.1"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "text", "first"), VARIANTS, ids=[each[0] for each in VARIANTS])
def test_a_variant_gives_its_first_reading(read, name, text, first):
    found = read(text)
    (only,) = found.channels
    *what, start, value = first.split()
    assert [found.reader, only.station_id, only.variable, only.unit.name, only.step.name] == [name, *what]
    assert only.readings.row(0)[1:] == (datetime.fromisoformat(start), float(value))
    assert found.rejected.is_empty()


def test_peaks_of_stage_are_not_floods(read):
    rows = "".join(
        f"01AA999,{code},{1990 + at},MST,12:30,06--14,{value + at},,,,,\n"
        for at in range(3)
        for code, value in ((1, 40), (2, 200))
    )
    (peaks,) = read(" ID,PARAM,Year,TIMEZONE,HH:MM,MM--DD,MAX,SYM,HH:MM,MM--DD,MIN,SYM\n" + rows).maxima
    assert (peaks.variable, peaks.rows["value"].to_list()) == ("peak_flow", [40, 41, 42])


def test_places_are_named_by_position_and_each_table_is_read(read):
    text = (
        "location_id,latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "0,36.75,3.06,25,0,GMT,GMT\n1,35.5,6.2,900,0,GMT,GMT\n\nlocation_id,time,precipitation (mm)\n"
        + "".join(f"{place},2020-03-01T0{hour}:00,1.5\n" for place in (0, 1) for hour in range(3))
        + "\nlocation_id,time,precipitation_sum (mm)\n"
        + "".join(f"{place},2020-03-0{day},4.5\n" for place in (0, 1) for day in (1, 2, 3))
    )
    found = read(text)
    assert [(each.station_id, each.step.name, each.readings["line"][0]) for each in found.channels] == [
        ("36.75N3.06E", "hour", 6),
        ("35.50N6.20E", "hour", 9),
        ("36.75N3.06E", "day", 14),
        ("35.50N6.20E", "day", 17),
    ]
    assert [each.elevation_m for each in found.stations] == [25, 900]


def test_a_parameter_that_is_not_stored_is_named(read):
    with pytest.raises(OuedError, match="none of PS, under 'PARAMETER', is read"):
        read(POWER + f"PARAMETER,YEAR,{MONTHS.upper()},ANN\nPS,2020,{TWELVE},4\n")


def test_notes_gaugings_and_empty_tables_of_a_download_are_passed_over(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("Data12.csv", BOM_YEARS)
        archive.writestr("Note.txt", "** Station Details **\nYear site opened: 1944\nLatitude: -31.93\n")
        archive.writestr(
            "Resumo.csv", "EstacaoCodigo;Data;NumMedicao;Cota;Vazao\n100;14/03/2020;1;120;33,2\n"
        )
        archive.writestr("Cotas.csv", hidroweb("Cota", []))
    found = read_path(tmp_path / "all.zip")
    assert [each.station_id for each in found.channels] == ["001234"]
    assert any("Cotas.csv, Note.txt, Resumo.csv" in note for note in found.notes)
