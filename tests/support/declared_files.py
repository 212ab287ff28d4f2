"""A synthetic file for each format that is a declaration."""

DAYS = range(1, 32)


def _lines(*lines):
    return "".join(f"{line}\n" for line in lines)


def _joined(cells, separator=";"):
    return separator.join(map(str, cells))


DECLARED = {
    "bom": _lines(
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
        "Period over which rainfall was measured (days),Quality",
        "IDCJAC0009,001234,2020,03,01,0.0,,Y",
        "IDCJAC0009,001234,2020,03,02,12.4,1,Y",
        "IDCJAC0009,001234,2020,03,03,,,",
    ),
    "funceme": _lines(
        "Municipios;Postos;Latitude;Longitude;Anos;Meses;Total;" + _joined(f"Dia{day}" for day in DAYS),
        "Serra;ALTO;-5.5;-40.5;2020;4;14.5;" + _joined([14.5, "999.0", *[0.0] * 28, "888.0"]),
    ),
    "hidroweb": _lines(
        "Sistema de Informações Hidrológicas",
        "EstacaoCodigo;NivelConsistencia;Data;Total;"
        + _joined(f"Chuva{day:02}{end}" for end in ("", "Status") for day in DAYS),
        "100200;1;01/03/2020;9,5;" + _joined(["9,5", *["0,0"] * 30, *[1] * 31]),
        "100200;2;01/03/2020;5,9;" + _joined(["5,9", *["0,0"] * 30, 3, *[1] * 30]),
    ),
    "inmet": _lines(
        "ESTACAO:;SERRA",
        "CODIGO (WMO):;A999",
        "LATITUDE:;-15,5",
        "LONGITUDE:;-47,25",
        "Data;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);UMIDADE RELATIVA DO AR, HORARIA (%);",
        "2020/03/01;0000 UTC;0;80;",
        "2020/03/01;0100 UTC;,8;85;",
        "2020/03/01;0200 UTC;-9999;85;",
    ),
    "knmi": _lines(
        "# STN,YYYYMMDD,   TG,    Q,   RH",
        "",
        "  999,20200301,   65,  410,   -1",
        "  999,20200302,   -1,  380,  124",
    ),
    "met-office": _lines(
        "Moorside",
        "Location: 400000E 300000N, Lat 52.500 Lon -2.000, 90 metres amsl",
        "   yyyy  mm   tmax    tmin      af    rain     sun",
        "              degC    degC    days      mm   hours",
        "   2020   1    8.4     2.7       4    62.8     ---",
        "   2020   2    9.2*    1.8*      9*   29.3*   70.1#  Provisional",
    ),
    "meteoswiss": _lines(
        "station;termin;nat_abbr;rre150d0", "1;20200301000000;XYZ;0.0", "1;20200302000000;XYZ;12.4"
    ),
    "nasa-power": _lines(
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Monthly and Annual",
        "Location: Latitude  9.5   Longitude -83.25",
        "-END HEADER-",
        "PARAMETER,YEAR,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN",
        "PRECTOTCORR_SUM,2020," + _joined([60.5, 20, 35, 10, 90, 80, 120, 70, 15, 40, 30, -999, -999], ","),
    ),
    "nve": _lines(
        "#DCHA 1.23.0.1001.1  -9999", "20200301/1200 -9999.000", "20200302/1200 4.5", "20200303/1200 4.25"
    ),
    "open-meteo": _lines(
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        "36.75,3.0625,25.0,3600,Africa/Algiers,GMT+1",
        "",
        "time,temperature_2m (°C),precipitation (mm)",
        "2020-03-01T00:00,12.5,0.00",
        "2020-03-01T01:00,12.0,1.50",
    ),
    "wsc": _lines(
        " ID,PARAM,Date,Value,SYM",
        "01AA999,1,2020/03/01,4.64,B",
        "01AA999,1,2020/03/02,4.59,",
        "01AA999,2,2020/03/01,1.25,",
        "01AA999,2,2020/03/02,1.2,",
    ),
}
