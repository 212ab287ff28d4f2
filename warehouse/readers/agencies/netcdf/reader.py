"""CF NetCDF, classic or NetCDF-4: the series of stations, or of the cell of a grid nearest a point."""

from dataclasses import replace

import numpy as np
import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._cells import not_the_format
from oued.warehouse.readers.agencies._series import found_of
from oued.warehouse.readers.agencies._tracks import station_from_name
from oued.warehouse.readers.agencies._values import STAMP, VALUE
from oued.warehouse.readers.agencies.netcdf.arrays import Array, Dataset, is_netcdf, opened
from oued.warehouse.readers.agencies.netcdf.meanings import Meaning, meanings_of, time_method
from oued.warehouse.readers.agencies.netcdf.places import Places, is_layout, places_of
from oued.warehouse.readers.agencies.netcdf.times import Times, is_time, times_of
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, StationInfo, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import HOUR
from oued.warehouse.units import VARIABLES

_PLACE = pl.col("place")
# What packing may add to a total or take from it.
_NOISE_MM = 0.01


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    if not is_netcdf(content):
        raise not_the_format("the first bytes of a NetCDF file")
    tracks: list[Track] = []
    stations: dict[str, StationInfo] = {}
    with opened(content) as dataset:
        timed = _timed_arrays(dataset)
        for meaning in meanings_of([dataset.arrays[name] for name in timed], source, remarks):
            time = timed[meaning.array.name]
            places = places_of(meaning.array, time, dataset, source, remarks)
            times = times_of(time, dataset, places.window)
            rows = _rows(meaning, time, times, places, remarks)
            model = _model(meaning, rows, times, source, remarks)
            for (at,), part in rows.partition_by("place", as_dict=True, include_key=False).items():
                site = places.stations[at]
                if not site.station_id and len(places.stations) == 1:
                    site = replace(site, station_id=station_from_name(content, "^$", source, remarks))
                elif not site.station_id:
                    remarks.note("Stations without an id were named after the file and their place in it.")
                    site = replace(site, station_id=f"{content.stem}_{at + 1}")
                stations[site.station_id] = site
                tracks.append(replace(model, station_id=site.station_id, rows=part))
    if source.point and not any(track.rows["value"].count() for track in tracks):
        raise OuedError("the nearest cell has no value, as over the sea or beyond a border", "Move --point.")
    return found_of(tracks, list(stations.values()))


def _timed_arrays(dataset: Dataset) -> dict[str, Array]:
    """The time coordinate of each variable that may be a series."""
    arrays = dataset.arrays.values()
    helpers = {
        name
        for array in arrays
        for key in ("bounds", "climatology", "ancillary_variables")
        for name in array.text(key).split()
    }
    helpers |= {array.name for array in arrays if array.name.endswith(("_bnds", "_bounds"))}
    times = [array for array in arrays if is_time(array) and array.name not in helpers]
    timed = {}
    for array in arrays:
        if (
            array.is_numeric
            and array.sizes
            and not (is_time(array) or is_layout(array) or array.name in helpers)
        ):
            named = array.text("coordinates").split()
            if own := [
                time
                for time in times
                if time.sizes.keys() <= array.sizes.keys()
                and (time.sizes or time.name in named or len(times) == 1)
            ]:
                timed[array.name] = max(own, key=_evidence_of_time)
    if not timed:
        inside = (
            f" outside the groups {listing(dataset.groups)}, which are not read" if dataset.groups else ""
        )
        raise OuedError(
            f"no variable has a time coordinate{inside}",
            "The file needs one with units such as 'days since 1950-01-01'.",
        )
    return timed


def _evidence_of_time(time: Array) -> tuple[bool, ...]:
    """A file may also give the time at which a forecast was made, or a value fetched."""
    return (
        bool(time.sizes),
        time.text("standard_name") == "time",
        time.name in time.sizes,
        time.name.lower() in ("time", "valid_time"),
    )


def _rows(meaning: Meaning, time: Array, times: Times, places: Places, remarks: Remarks) -> pl.DataFrame:
    """`place`, `stamp` and `value` in time order. `line` counts along the time axis."""
    array = meaning.array
    values, is_invalid = array.checked_numbers(places.window)
    sizes = dict(zip(array.sizes, values.shape, strict=True))

    def position(dimensions: list[str]) -> pl.Series:
        """Each value's position in an array of these dimensions."""
        shape = [sizes[name] for name in dimensions]
        own = np.arange(np.prod(shape, dtype=int), dtype=np.uint32).reshape(shape)
        own = own.transpose([dimensions.index(name) for name in sizes if name in dimensions])
        shaped = own.reshape([size if name in dimensions else 1 for name, size in sizes.items()])
        return pl.Series(np.broadcast_to(shaped, values.shape).ravel())

    in_time = position(list(time.sizes))
    if places.owners is not None:
        place = pl.Series(places.owners, nan_to_null=True).cast(pl.Int64, strict=False).gather(in_time)
    else:
        place = position([places.dimension] if places.dimension else [])
    rows = times.rows[in_time].with_columns(
        line=in_time + 1,
        place=place,
        value=pl.Series(values.ravel() * meaning.factor, nan_to_null=True),
        is_invalid=pl.Series(is_invalid.ravel()),
    )
    remarks.reject(rows.filter(_PLACE.is_null()).drop_nulls("value"), VALUE, "it has no station", array.name)
    rows = rows.filter(_PLACE.is_in(list(places.stations)))
    for is_unfit, reason in (
        (STAMP.is_null(), "it has no time"),
        (pl.col("is_invalid"), "it lies outside the range that the file calls valid"),
        (pl.col("is_stray"), "its time bounds are not one step apart"),
    ):
        remarks.reject(rows.filter(is_unfit).drop_nulls("value"), VALUE, reason, array.name)
        rows = rows.with_columns(pl.when(~is_unfit).then(VALUE))
    rows = rows.filter(STAMP.is_not_null() & ~pl.col("is_stray"))
    return rows.select("place", "line", "stamp", "value").sort("place", "stamp", maintain_order=True)


def _model(meaning: Meaning, rows: pl.DataFrame, times: Times, source: Source, remarks: Remarks) -> Track:
    """A track with all that the stations share."""
    array, quantity = meaning.array, meaning.quantity
    model = Track("", quantity.variable, array.name, rows, quantity.unit, times.step, timezone=times.timezone)
    if times.lacks_leap_days:
        remarks.note("The calendar has no 29 February, so that day is missing in leap years.")
    if times.step and source.stamp == "end":
        raise OuedError("the file gives the start and the end of each step", "Leave out --stamp.")
    if not VARIABLES[quantity.variable].is_total:
        return model
    spacings = rows["stamp"].unique().sort().diff().drop_nulls().dt.total_minutes()
    is_amount = quantity.unit in ("mm", "cm", "in")
    is_coarse = (times.step and not times.step.minutes) or (len(spacings) and (spacings > 27 * 1440).all())
    if is_amount and is_coarse and time_method(array) == "mean" and not source.unit:
        raise OuedError(
            f"{array.name} is a mean in {array.text('units')}, which may be of a day or of the whole step",
            "Say which with --unit mm/day or --unit mm.",
        )
    if array.name == "tp" and meaning.factor != 1 and is_amount and not times.step:
        return _as_ecmwf_totals(model, 2 * (spacings == 60).sum() > len(spacings), source, remarks)
    if not times.step and not source.stamp and len(spacings) and (spacings < 1440).any():
        remarks.note("Each total was taken to start at its time. If it ends there, give --stamp end.")
    return model


def _as_ecmwf_totals(model: Track, is_hourly: bool, source: Source, remarks: Remarks) -> Track:
    """ECMWF's files do not say what their precipitation is summed over, and its products differ."""
    if not is_hourly:
        if source.step:
            return model
        raise OuedError(
            "tp is not hourly, and ECMWF's totals are of one hour or of one day however far apart they are",
            "Download every hour. If each value is the total of its whole step, give that --step.",
        )
    changes = model.rows.select(VALUE.diff().over("place").filter(STAMP.dt.hour() != 1)).to_series()
    rises, falls = (changes > _NOISE_MM).sum(), (changes < -_NOISE_MM).sum()
    if rises >= 5 and 50 * falls <= rises:
        raise OuedError(
            "tp adds up through each day, as in ERA5-Land, and is not the rain of each hour",
            "Download the de-accumulated series, or take the differences first.",
        )
    remarks.note("As in ERA5, each value of tp was taken as the rain of the hour that ends at its time.")
    return replace(model, stamp="end", step=HOUR)


READER = Reader(
    "netcdf", "CF NetCDF stations and grids", is_netcdf, _read, ("column", "point", "unit", "step", "stamp")
)
