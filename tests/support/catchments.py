"""Real catchments by the month, for the series in phase."""

from dataclasses import replace

import numpy as np
import polars as pl

from oued.analytics.generators import Site
from oued.analytics.generators.dated import on_calendar

DURANCE, UBAYE = "X031001001", "X045401001"


def _monthly(columns, water_year_start):
    """Each column is a station, a variable, its dates and its values."""
    sites = [
        Site(station, variable, allow_negative=variable.startswith("temp"))
        for station, variable, *_ in columns
    ]
    series = [(dates.to_numpy(), values.cast(float).to_numpy()) for *_, dates, values in columns]
    return on_calendar(series, sites, "day", water_year_start).at("month")


def cauquenes(reference_data, water_year_start=4):
    """Rain, flow, minimum and maximum temperature, and PET."""
    table = pl.read_csv(
        reference_data / "network/catchment/cauquenes_7336001.csv.gz",
        try_parse_dates=True,
        infer_schema_length=None,
    )
    names = {
        "rain": "P_mm",
        "flow": "Qobs_m3s",
        "temperature_min": "Tmn_degC",
        "temperature_max": "Tmx_degC",
        "pet": "PET_mm",
    }
    columns = [("7336001", variable, table["date"], table[name]) for variable, name in names.items()]
    return _monthly(columns, water_year_start)


def durance_and_ubaye(reference_data):
    """The Durance's rain, temperature and flow, then the Ubaye's flow, over 20 calendar years."""
    long, short = (
        pl.read_csv(
            reference_data / f"network/catchment/camels_fr/{name}.csv",
            try_parse_dates=True,
            infer_schema_length=None,
        )
        for name in (DURANCE, UBAYE)
    )
    columns = [
        (DURANCE, "rain", long["Date"], long["Ptot"]),
        (DURANCE, "temperature", long["Date"], long["Temp"]),
        (DURANCE, "flow", long["Date"], long["Qls"] / 1000),
        (UBAYE, "flow", short["Date"], short["Qls"] / 1000),
    ]
    return _monthly(columns, 1)


def cut(record, first, years, site=-1):
    """The record with only these years of one site, counted from 0."""
    months = record.months().copy()
    months[:first, :, site] = months[first + years :, :, site] = np.nan
    return replace(record, values=months.reshape(record.values.shape))
