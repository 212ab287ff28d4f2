"""The formats, in the order in which they are tried."""

from oued.warehouse.errors import OuedError, one_of
from oued.warehouse.readers import declared
from oued.warehouse.readers.agencies import (
    anrh_depcons,
    anrh_mefdep,
    anrh_sgl,
    camels,
    campbell,
    dwd,
    ehyd,
    ghcn,
    ghcn_cdo,
    grdc,
    gsdr,
    hobo,
    hubeau,
    hydroportail,
    meteo_france,
    noaa_hourly,
    nrfa_csv,
    nrfa_winfap,
    peakfqsa,
    swmm,
    usgs_rdb,
    usgs_waterdata,
    waterml1,
    waterml2,
    watstore,
    zrxp,
)
from oued.warehouse.readers.agencies.documents import describes_data
from oued.warehouse.readers.agencies.netcdf import reader as netcdf
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Reader
from oued.warehouse.readers.tables import reader as table

READERS: dict[str, Reader] = {
    reader.name: reader
    for reader in (
        # First those of bytes, XML or JSON, whose one line may be longer than the others allow.
        netcdf.READER,
        waterml1.READER,
        waterml2.READER,
        usgs_waterdata.READER,
        hubeau.READER,
        zrxp.READER,
        nrfa_csv.READER,
        nrfa_winfap.READER,
        gsdr.READER,
        meteo_france.READER,
        hydroportail.READER,
        dwd.READER,
        ehyd.READER,
        grdc.READER,
        ghcn.READER,
        ghcn_cdo.READER,
        noaa_hourly.READER,
        usgs_rdb.READER,
        watstore.READER,
        peakfqsa.READER,
        camels.READER,
        campbell.READER,
        hobo.READER,
        swmm.READER,
        anrh_mefdep.READER,
        anrh_depcons.READER,
        anrh_sgl.READER,
        *declared.READERS,
        table.READER,  # last: it takes whatever is left
    )
}


def reader_for(content: Content, format_name: str | None) -> Reader:
    if format_name is not None:
        if format_name not in READERS:
            raise OuedError(f"'{format_name}' is not a format", one_of(format_name, READERS))
        return READERS[format_name]
    if content.container:
        return table.READER
    if what := describes_data(content):
        raise OuedError(f"this is {what}, and holds no record", "Ingest the data file that goes with it.")
    return next(reader for reader in READERS.values() if reader.recognises(content))
