"""Small synthetic files in the formats that are not tables: ZRXP, NRFA, GSDR, WaterML, GeoJSON, NetCDF."""

import io
import json

import numpy as np
from scipy.io import netcdf_file


def zrxp(keywords, rows, layout="timestamp,value"):
    return f"#ZRXPVERSION3014.03|*|{'|*|'.join(keywords.split())}|*|\n#LAYOUT({layout})|*|\n" + _lines(rows)


def winfap(**sections):
    """`AM_Values=[...]` gives the section [AM Values]."""
    titled = {"STATION NUMBER": ["099001"]} | {key.replace("_", " "): rows for key, rows in sections.items()}
    return "".join(f"[{title}]\n{_lines(rows)}[END]\n" for title, rows in titled.items())


def nrfa(kind, unit, rows):
    return (
        "file,timestamp,2020-01-01T10:00:00\ndatabase,id,nrfa\nstation,id,99001\nstation,name,Beck at Mill\n"
        f'station,stationComment,"A weir, rebuilt\nin 1980."\ndataType,id,{kind}\ndataType,units,{unit}\n'
    ) + _lines(rows)


def gsdr(rows, end="2001030105", unit="mm"):
    return (
        "Station ID: XX_001\nOriginal Station Name: Hill\nLatitude: -38.5\nLongitude: 144.25\n"
        f"Start datetime: 2001030100\nEnd datetime: {end}\nElevation: 95.0m\nOriginal Timestep: 1min\n"
        f"New Timestep: 1hr\nOriginal Units: in\nNew Units: {unit}\nTime Zone: Local Standard\n"
        "No data value: -888\nOther: \n"
    ) + _lines(rows)


def waterml2(points, name="Discharge", unit="m3/s", kind="Continuous", default="", metadata="", site="A1"):
    """A point is its time, its value, and perhaps its own metadata."""
    pairs = "".join(
        f"<w:point><w:MeasurementTVP>{f'<w:time>{time}</w:time>' if time else ''}<w:value>{value}</w:value>"
        f"<w:metadata><w:TVPMeasurementMetadata>{''.join(own)}</w:TVPMeasurementMetadata></w:metadata>"
        "</w:MeasurementTVP></w:point>\n"
        for time, value, *own in points
    )
    return (
        '<w:Collection xmlns:w="http://www.opengis.net/waterml/2.0" xmlns:om="om" xmlns:x="x">\n'
        f'<w:observationMember><om:OM_Observation><om:observedProperty x:href="urn:p" x:title="{name}"/>'
        f'<om:featureOfInterest x:href="urn:example/stations/{site}" x:title="Beck at Mill"/>\n'
        f"<om:result><w:MeasurementTimeseries><w:metadata><w:Any>{metadata}</w:Any></w:metadata>"
        f'<w:defaultPointMetadata><w:DefaultTVPMeasurementMetadata><w:uom code="{unit}"/>{default}'
        f'<w:interpolationType x:href="urn:example/interpolationType/{kind}"/>'
        f"</w:DefaultTVPMeasurementMetadata></w:defaultPointMetadata>\n{pairs}"
        "</w:MeasurementTimeseries></om:result></om:OM_Observation></w:observationMember></w:Collection>\n"
    )


def waterml1_xml(*methods, code="00060", statistic="00003", unit="ft3/s", more=""):
    """Each method is a list of times, values and qualifiers."""
    blocks = "".join(
        "<n:values>"
        + "".join(
            f'<n:value qualifiers="{codes}" dateTime="{at}">{value}</n:value>\n' for at, value, codes in own
        )
        + f'<n:method methodID="{number}"/></n:values>'
        for number, own in enumerate(methods)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<n:timeSeriesResponse xmlns:n="http://www.cuahsi.org/waterML/1.1/">'
        "<n:timeSeries><n:sourceInfo><n:siteName>MILL CREEK</n:siteName><n:siteCode>01000001</n:siteCode>"
        '<n:timeZoneInfo><n:defaultTimeZone zoneOffset="-05:00"/></n:timeZoneInfo></n:sourceInfo>\n'
        f"<n:variable><n:variableCode>{code}</n:variableCode>{more}<n:unit><n:unitCode>{unit}</n:unitCode></n:unit>"
        f'<n:options><n:option name="Statistic" optionCode="{statistic}"/></n:options>'
        f"<n:noDataValue>-999999.0</n:noDataValue></n:variable>\n{blocks}</n:timeSeries></n:timeSeriesResponse>\n"
    )


def waterml1_json(*methods, code="00060", statistic="00003", unit="ft3/s"):
    series = {
        "sourceInfo": {
            "siteName": "MILL CREEK",
            "siteCode": [{"value": "01000001"}],
            "timeZoneInfo": {"defaultTimeZone": {"zoneOffset": "-05:00"}},
        },
        "variable": {
            "variableCode": [{"value": code}],
            "unit": {"unitCode": unit},
            "options": {"option": [{"name": "Statistic", "optionCode": statistic}]},
            "noDataValue": -999999.0,
        },
        "values": [
            {
                "value": [
                    {"value": str(n), "qualifiers": codes.split(), "dateTime": at} for at, n, codes in own
                ]
            }
            for own in methods
        ],
    }
    return json.dumps({"name": "ns1:timeSeriesResponseType", "value": {"timeSeries": [series]}})


def waterdata_row(time, value, **others):
    return {
        "monitoring_location_id": "USGS-01000001",
        "parameter_code": "00060",
        "statistic_id": "00003",
        "time": time,
        "value": value,
        "unit_of_measure": "ft^3/s",
        "qualifier": None,
    } | others


def waterdata_json(rows, **others):
    point = {"type": "Point", "coordinates": [-70.25, 45.5]}
    features = [{"type": "Feature", "properties": row, "geometry": point} for row in rows]
    return json.dumps({"type": "FeatureCollection", "features": features} | others)


def waterdata_csv(rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    cells = [["" if row.get(name) is None else f'"{row[name]}"' for name in names] for row in rows]
    return _lines([",".join(["x", "y", *names]), *(",".join(["-70.25", "45.5", *row]) for row in cells)])


def classic_netcdf(attributes=None, **variables):
    """A variable is its dimensions, values and attributes. SciPy writes it, not the reader's library."""
    stored = io.BytesIO()
    with netcdf_file(stored, "w") as file:
        for key, value in (attributes or {}).items():
            setattr(file, key, value)
        for name, (dimensions, values, own) in variables.items():
            values, dimensions = np.asarray(values), dimensions.split()
            if values.dtype.kind == "U":
                letters = np.char.encode(values, "utf-8").astype("S12")
                values, dimensions = letters[..., None].view("S1"), [*dimensions, "letters"]
            values = values.astype("i4") if values.dtype == np.int64 else values
            for dimension, size in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            variable = file.createVariable(name, values.dtype, dimensions)
            variable.data[...] = values
            for key, value in own.items():
                setattr(variable, key, value)
        file.flush()
        return stored.getvalue()


def _lines(rows):
    return "".join(f"{row}\n" for row in rows)


_DAYS = range(13, 21)
_DAILY = [(f"2020-03-{day}T00:00:00.000", day + 0.5, "A") for day in _DAYS]
_ROWS = [waterdata_row(f"2020-03-{day}", f"{day}.5") for day in _DAYS]
_PEAKS = [f"{day} Jan 19{day + 60},   {day}.250,    1.040" for day in _DAYS]

SAMPLES = {
    "zrxp": (
        "zrxp",
        zrxp("SANR7 CNAMEQ CUNITm³/s TZUTC+1 RINVAL-777", [f"20200301{n}0000 {n}.5" for n in _DAYS]),
        {},
    ),
    "winfap-am": ("winfap", winfap(AM_Rejected=["1974,1975"], AM_Values=_PEAKS), {}),
    "winfap-pt": ("winfap", winfap(POT_Gaps=["01 Mar 1975,05 Mar 1975"], POT_Values=_PEAKS), {}),
    "nrfa": ("nrfa", nrfa("gdf", "m3/s", [f"2020-03-{day},{day}.5" for day in _DAYS]), {}),
    "gsdr": ("gsdr", gsdr([0, 1.5, -888, 0, 0.2, 0]), {}),
    "waterml1-xml": ("waterml1", waterml1_xml(_DAILY), {}),
    "waterml1-json": ("waterml1", waterml1_json(_DAILY), {}),
    "waterml2": ("waterml2", waterml2([(f"2020-03-01T{n}:00:00+10:00", n) for n in _DAYS]), {}),
    "waterdata-csv": ("usgs-waterdata", waterdata_csv(_ROWS), {}),
    "waterdata-json": ("usgs-waterdata", waterdata_json(_ROWS), {}),
    "waterdata-peaks": (
        "usgs-waterdata",
        waterdata_csv(
            [waterdata_row(f"19{n}-04-{n}", n, statistic_id=None, water_year=1900 + n) for n in _DAYS]
        ),
        {},
    ),
    "netcdf": (
        "netcdf",
        classic_netcdf(
            time=("time", [0.0, 1, 2], {"units": "days since 2020-03-01"}),
            code=("station", ["A", "B"], {"cf_role": "timeseries_id"}),
            pr=("station time", [[0.0, 1.5, 2], [3, 0, 4]], {"units": "mm"}),
        ),
        {},
    ),
}
