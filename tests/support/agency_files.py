"""Small synthetic files in the agencies' layouts, and ways to read and look at them."""

import io
import json
import zipfile
from datetime import datetime, timedelta

from oued.warehouse.project import SourceFile
from oued.warehouse.readers.reading import read_file
from oued.warehouse.settings.source import Source
from support import exchange_files
from support.declared_files import DECLARED


def read_path(path, **options):
    return read_file(SourceFile(path.name, path, Source(path=path.name, **options)))


def channel(read, variable=None, station=None):
    (found,) = (
        one for one in read.channels if variable in (None, one.variable) and station in (None, one.station_id)
    )
    return found


def values(one):
    """Each start, as text, and its value as received."""
    form = "%Y-%m-%d %H:%M" if one.step.is_subdaily else "%Y-%m-%d"
    return {start.strftime(form): round(value, 6) for _, start, value in one.readings.iter_rows()}


def covered(one):
    return [tuple(f"{end:%Y-%m-%d %H:%M}" for end in period) for period in one.coverage.iter_rows()]


def flagged(one):
    return [(f"{start:%Y-%m-%d %H:%M}", severity) for _, start, severity, _ in one.flags.iter_rows()]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, method)
    return packed.getvalue()


def meteo_france(date, columns, rows, station="1014002"):
    header = f"NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;{date};{columns}\n"
    return header + "".join(f" {station};VALLON;46.25;5.5;534;{row}\n" for row in rows)


def dwd(columns, rows):
    return f"STATIONS_ID;{columns};eor\n" + "".join(f"         44;{row};eor\n" for row in rows)


def ehyd(series, unit, rows, extra=""):
    return (
        "Messstelle:    ;Oberau\nHZB-Nummer:    ;200001\nGewässer:   ;Ache\n"
        "orogr.Einzugsgebiet [km²]: ;89,20\nPegelnullpunkt:\n  gültig seit: ;Höhe [m ü.A.]:\n"
        "   01.01.1976   ;316,78\nGeographische Koordinaten (Referenzellipsoid: Bessel 1841):\n"
        "   01.01.1953   ;16 30 00      ;47 15 36\n"
        f"Exportzeitreihe:  ;{series},1,F,Z,0,,,\n{extra}Einheit:    ;{unit}\nWerte:\n" + "\n".join(rows)
    )


def grdc(period, columns, rows):
    return (
        "# Title:   GRDC STATION DATA FILE\n# GRDC-No.:   1104150\n# River:   OUED SEC\n# Station:  PONT\n"
        "# Latitude (DD):   36.5\n# Longitude (DD):  0.25\n# Catchment area (km²):  4200.0\n"
        f"# Altitude (m ASL):  -999.00\n# Data Set Content:  MEAN {period} DISCHARGE (Q)\n"
        f"# Unit of measure:  m³/s\n# Data lines: 999\n# DATA\nYYYY-MM-DD;hh:mm; {columns}\n"
        + "\n".join(rows)
    )


def dly(month, element, days):
    """`days` maps a day to its value and its measurement and quality flags."""
    cells = (days.get(day, (-9999, "  ")) for day in range(1, 32))
    return f"AG000060390{month}{element}" + "".join(f"{value:5}{marks} " for value, marks in cells) + "\n"


def noaa_hours(rows):
    header = (
        "STATION           DATE           HPCP     Measurement Flag Quality Flag \n"
        "----------------- -------------- -------- ---------------- ------------ \n"
    )
    return header + "".join(f"      COOP:010008 {stamp} {value:8} {mark:16}\n" for stamp, value, mark in rows)


def noaa_days(days):
    """`days` maps `YYYY MM DD` to the value and flag of some hours; the others are zeros."""
    names = [f"HOUR{hour:02}" for hour in range(1, 25)] + [" TOTAL"]
    lines = [
        "COOPID CD ELEM UN YEAR MO DA" + "".join(f" TIME {name} F F" for name in names),
        "------ -- ---- -- ---- -- --" + " ---- ------ - -" * 25,
    ]
    for day, hours in days.items():
        cells = ((hour, *hours.get(hour, (0, " "))) for hour in range(1, 26))
        lines.append(
            f"010008 01 HPCP HI {day}"
            + "".join(f" {at:02}00  {depth:05} {mark}  " for at, depth, mark in cells)
        )
    return "\n".join(lines)


def rdb(header, rows):
    widths = "\t".join("10s" for _ in range(header.count("|") + 3))
    lines = [f"agency_cd|site_no|{header}", widths, *(f"USGS|01000001|{row}" for row in rows)]
    return "#    USGS 01000001 MILL CREEK AT FORD, ME\n" + "\n".join(lines).replace("|", "\t") + "\n"


def toa5(rows):
    return (
        '"TOA5","Ridge","CR300","1","Std","CPU:ridge.CR300","2","Table"\n'
        '"TIMESTAMP","RECORD","Rain_mm_Tot","AirTC_Avg","Level"\n"TS","RN","mm","Deg C","cm"\n'
        '"","","Tot","Avg","Smp"\n' + "".join(f'"{stamp}",{rest}\n' for stamp, rest in rows)
    )


def hobo(rows, column="Event, Event"):
    header = (
        f'\ufeff"Plot Title: Mesa"\n"#","Date Time, GMT-06:00","{column} (LGR S/N: 1)","Host Connected"\n'
    )
    return header + "".join(f"{number},{row}\n" for number, row in enumerate(rows, 1))


def mefdep(points):
    return "Code\tDate\tHeure\tP(mm)\tC.Q\n" + "".join(
        "\t".join(["070316", *point.split(), "1"]) + "\n" for point in points
    )


def hubeau_records(quantity="QmnJ"):
    return [
        {
            "code_site": "Y0000010",
            "code_station": "Y000001001",
            "date_obs_elab": f"2020-03-0{day}",
            "resultat_obs_elab": 1500.0 * day,
            "code_statut": 16,
            "code_methode": 8,
            "code_qualification": 12 if day == 2 else 20,
            "longitude": 2.5,
            "latitude": 42.5,
            "grandeur_hydro_elab": quantity,
        }
        for day in (3, 2, 1)
    ]


def hours_from(start, count):
    return [datetime.fromisoformat(start) + timedelta(hours=hour) for hour in range(count)]


_DAYS = range(13, 25)
_HUBEAU_ROWS = [hubeau_records()[0].keys(), *(record.values() for record in hubeau_records())]
_DWD_HOURS = dwd("MESS_DATUM;QN_8;  R1", [f"20200301{hour};    3;   {hour % 3}.5" for hour in range(10, 22)])
_DWD_PLACE = (
    "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n"
    "44; 44.0; 52.5; 8.25;20070101;        ;Großenau\n44; 40.0; 52.0; 8.0;19690101;20061231;Großenau\n"
)

# name: the format that must be recognised, the content, and the options that it needs
SAMPLES = {
    **{name: (name, text, {}) for name, text in DECLARED.items()},
    "meteo-france": (
        "meteo-france",
        meteo_france("AAAAMMJJ", "RR;QRR;TN;QTN", [f"202003{day};{day % 4}.2;1;-1.5;9" for day in _DAYS]),
        {},
    ),
    "hydroportail": (
        "hydroportail",
        '"Date (TU)","Valeur (en l/s)","Statut","Qualification","Méthode","Continuité"\n'
        + "".join(f'2020-03-{day}T00:00:00.000Z,"{day}0.5","16",20,8,0\n' for day in _DAYS),
        {},
    ),
    "hubeau-json": ("hubeau", json.dumps({"count": 3, "next": None, "data": hubeau_records()}, indent=1), {}),
    "hubeau-csv": ("hubeau", "".join(";".join(map(str, row)) + "\n" for row in _HUBEAU_ROWS), {}),
    "dwd": ("dwd", _DWD_HOURS, {}),
    "dwd-minutes": (
        "dwd",
        dwd(
            "MESS_DATUM_BEGINN;MESS_DATUM_ENDE;RS_01",
            [
                "200501010001;200501010600;0.00",
                "200501010601;200501010601;0.30",
                "200501010701;200501010800;0.00",
            ],
        ),
        {},
    ),
    "dwd-years": (
        "dwd",
        dwd(
            "MESS_DATUM_BEGINN;MESS_DATUM_ENDE;JA_RR;JA_MX_RS",
            [f"19{n}0101;19{n}1231;8{n}.5;{n}.1" for n in _DAYS],
        ),
        {},
    ),
    "dwd-place": ("dwd", _DWD_PLACE, {}),
    "dwd-zip": ("dwd", zipped({"produkt.txt": _DWD_HOURS, "Geographie.txt": _DWD_PLACE, "a.html": "x"}), {}),
    "ehyd": (
        "ehyd",
        ehyd("Abfluss,I,Mit,T", "m³/s", [f"{day}.03.2020 00:00:00  ;  1,{day}0" for day in _DAYS]),
        {},
    ),
    "ehyd-minutes": (
        "ehyd",
        ehyd(
            "Niederschlag,I,Sum,E",
            "mm",
            [
                "01.06.2010 00:00:00 ; 0,000",
                "03.06.2010 10:00:00 ; 1,250",
                "03.06.2010 10:01:00 ; Lücke",
                "04.06.2010 10:01:00 ; 0,000",
                "05.06.2010 00:00:00 ; Lücke",
            ],
            "Summenintervall: ;1 Minute\nHinweis: ;gleiche Werte von 0 und Lücke sind zusammengefasst\n",
        ),
        {},
    ),
    "grdc": ("grdc", grdc("DAILY", "Value", [f"2020-03-{day};--:--;  {day}.500" for day in _DAYS]), {}),
    "dly": (
        "ghcn",
        "".join(
            dly(f"20200{n}", name, {1: (25, "  "), 2: (0, "T ")})
            for n in (1, 2, 3)
            for name in ("PRCP", "TMAX")
        ),
        {},
    ),
    "ghcn-by-station": (
        "ghcn",
        "".join(f"AG000060390,202003{day},PRCP,{day},,,E,0700\n" for day in _DAYS),
        {},
    ),
    "ghcn-wide": (
        "ghcn",
        "id,year,month,element"
        + "".join(f",VALUE{n},MFLAG{n},QFLAG{n},SFLAG{n}" for n in range(1, 32))
        + "".join(f"\nAG000060390,2020,{month},PRCP" + ',12," "," ","E"' * 31 for month in (1, 3, 5)),
        {},
    ),
    "ghcn-stations": ("ghcn", "AG000060390  36.7167    3.2500   24.0    ALGER\n" * 2, {}),
    "ghcn-cdo": (
        "ghcn-cdo",
        '"STATION","NAME","DATE","PRCP","PRCP_ATTRIBUTES","TMAX"\n'
        + "".join(
            f'"USC00000001","MESA, UT US","2020-03-{day}","0.{day}",",,7,0700","{day}"\n' for day in _DAYS
        ),
        {"unit": "in"},
    ),
    "noaa-hours": (
        "noaa-hourly",
        noaa_hours(
            [
                ("20130101 01:00", "0.00", "g"),
                ("20130105 03:00", "999.99", "a"),
                ("20130105 09:00", "2.40", "A"),
            ]
            + [(f"201301{day} 10:00", f"0.{day}", "") for day in _DAYS]
        ),
        {},
    ),
    "noaa-days": (
        "noaa-hourly",
        noaa_days({f"1998 01 {day}": {5: (day, " "), 25: (day, " ")} for day in _DAYS}),
        {},
    ),
    "usgs-daily": (
        "usgs-rdb",
        rdb("datetime|9_00060_00003|9_00060_00003_cd", [f"2020-03-{n}|{n}|A" for n in _DAYS]),
        {},
    ),
    "usgs-instants": (
        "usgs-rdb",
        rdb("datetime|tz_cd|9_00065", [f"2020-07-13 {n}:00|EDT|1.{n}" for n in range(10, 20)]),
        {},
    ),
    "usgs-peaks": (
        "usgs-rdb",
        rdb("peak_dt|peak_tm|peak_va|peak_cd", [f"19{n}-04-{n}|06:30|{n}00|2,6" for n in _DAYS]),
        {},
    ),
    "watstore": (
        "watstore",
        "H01000001       4530000701500000606085SW18050003100           100.00\nN01000001       MILL CREEK\n"
        + "".join(f"301000001       19{day}1105   43306C\n" for day in _DAYS),
        {},
    ),
    "peakfqsa": (
        "peakfqsa",
        "BEGYEAR 1890\nTHRESHOLD 1890 1912 9000 1.d99 ! marks\nTHRESHOLD 1913 1924 0 1.d99\n"
        "# Station 01000001 MILL CREEK\nQ 1895 12000\nQINT 1900 9000 16000\n"
        + "".join(f"Q 19{day} {day}00.0\n" for day in _DAYS),
        {},
    ),
    "camels-flow": ("camels", "".join(f"01000001 2020 03 {day}   {day}.00 A:e\n" for day in _DAYS), {}),
    "camels-forcing": (
        "camels",
        " 45.06\n 318.00\n 771000000\nYear Mnth Day Hr dayl(s) prcp(mm/day) tmax(C) tmin(C)\n"
        + "".join(f"2020 03 {day} 12\t31101.6\t{day}.25\t5.5\t-3.5\n" for day in _DAYS),
        {},
    ),
    "camels-model": (
        "camels",
        "YR MNTH DY HR SWE PRCP RAIM TAIR PET ET MOD_RUN OBS_RUN\n"
        + "".join(f"2020 03 {day} 12 0.0 2.5 2.0 9.5 1.5 1.2 7.0 0.5\n" for day in _DAYS),
        {},
    ),
    "toa5": (
        "toa5",
        toa5([(f"2020-03-{day} 00:00:00", f"{day},{day % 2 * 0.2},11.5,40") for day in _DAYS]),
        {},
    ),
    "hobo": ("hobo", hobo([f"03/{day}/20 02:10:05 PM,{day + 500}.00," for day in _DAYS]), {"tip": 0.2}),
    "swmm": (
        "swmm",
        ";A gauge\n" + "".join(f"G1 2020 3 {day} {day - 5} 0 0.{day}\n" for day in _DAYS),
        {"unit": "in"},
    ),
    "mefdep": (
        "mefdep",
        mefdep(
            [f"197001{day} {point}" for day in (13, 20) for point in ("20.38 0.0", "21.33 5.0", "3.52 5.4")]
        ),
        {},
    ),
    "depcons": ("depcons", "Date\tP(mm)\n" + "19700104\t1.25\n" * 7 + "19700109\t0.50\n" * 4, {}),
    "sgl": (
        "sgl",
        "Date\t15mn\t30mn\t1H\t2H\t3H\t6H\t12H\t24H\tPjmax\n"
        + "".join(f"19{n + 60}\t5,5\t8,5\t13,0\t15,2\t19,2\t27,5\t31,6\t4{n % 10},1\t25,80\n" for n in _DAYS),
        {},
    ),
    **exchange_files.SAMPLES,
}
