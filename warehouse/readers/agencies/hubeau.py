"""The answers of Hub'Eau's hydrometry API, `obs_elab` and `observations_tr`, as CSV or JSON."""

import json
import re

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._cells import Header, find_header, not_the_format, read_cells
from oued.warehouse.readers.agencies._dry_rivers import with_dry_as_zero
from oued.warehouse.readers.agencies._sandre import with_sandre_flags
from oued.warehouse.readers.agencies._tracks import described, per_station, with_stations
from oued.warehouse.readers.agencies._values import with_dates, with_values
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Found, Reader, Remarks, Track
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY, MONTH

# The two services name their fields differently.
_FIELDS = {
    "code_station": ("code_station",),
    "code_site": ("code_site",),
    "date": ("date_obs_elab", "date_obs"),
    "number": ("resultat_obs_elab", "resultat_obs"),
    "quantity": ("grandeur_hydro_elab", "grandeur_hydro"),
    "status": ("code_statut", "statut_serie"),
    "qualification": ("code_qualification", "code_qualification_obs"),
    "method": ("code_methode", "code_methode_obs"),
    "latitude": ("latitude",),
    "longitude": ("longitude",),
}
_QUANTITIES = {
    "QmnJ": ("flow", "l/s", DAY),
    "QmJ": ("flow", "l/s", DAY),
    "QmM": ("flow", "l/s", MONTH),
    "Q": ("flow", "l/s", None),
    "H": ("stage", "mm", None),
}
_LARGEST_PAGE = 20_000
_WHOLE = "If it was saved by hand, ingest its address instead: oued then follows every page."


def _is_json(content: Content) -> bool:
    start = content.data[:20_000].decode(content.encoding, errors="ignore")
    return bool(re.match(r"[\s\ufeff]*[{\[]", start) and re.search(r'"resultat_obs(_elab)?"\s*:', start))


def _header(content: Content) -> Header | None:
    return find_header(content, "date_obs(_elab)?", "resultat_obs(_elab)?")


def _read(content: Content, source: Source, remarks: Remarks) -> Found:
    rows = _json_cells(content, remarks) if _is_json(content) else _csv_cells(content, remarks)
    rows = with_stations(rows, pl.coalesce("code_station", "code_site"), "[A-Z0-9]{8,10}", remarks)
    spellings = {name.upper(): name for name in _QUANTITIES}
    respelt = pl.col("quantity").str.to_uppercase().replace_strict(spellings, default=pl.col("quantity"))
    rows = rows.with_columns(quantity=respelt)
    is_unnamed = pl.col("quantity").is_null()
    if rows.height and rows["quantity"].null_count() == rows.height:
        raise OuedError(
            "nothing says what was measured", "Ask Hub'Eau for the field grandeur_hydro_elab too."
        )
    remarks.reject(rows.filter(is_unnamed), pl.col("station"), "the row does not say what was measured")
    there = rows["quantity"].drop_nulls().unique(maintain_order=True).to_list()
    readable = [name for name in there if name in _QUANTITIES and source.column in (None, name)]
    if there and not readable:
        raise OuedError(
            f"the file holds {listing(there)}, and only {source.column or listing(_QUANTITIES)} can be read",
            "Ask Hub'Eau for mean flows, or correct --column if you gave it.",
        )
    if not source.column and (unread := [name for name in there if name not in readable]):
        remarks.note(f"Not read: {listing(unread)}.")
    tracks = []
    for name in readable:
        variable, unit, step = _QUANTITIES[name]
        part = with_dates(rows.filter(pl.col("quantity") == name), "date", source.date_order, remarks)
        if variable == "flow":
            part = with_dry_as_zero(part, "number", source, remarks)
        part = _without_copies(with_values(part, "number", source, remarks, label=name), source, remarks)
        part = with_sandre_flags(part, remarks)
        tracks += per_station(part, Track("", variable, name, part, unit, step, timezone="UTC"))
    rows = rows.filter(pl.col("station").is_in([track.station_id for track in tracks]))
    return Found(tracks, described(rows, None, "latitude", "longitude"))


def _without_copies(rows: pl.DataFrame, source: Source, remarks: Remarks) -> pl.DataFrame:
    """Asked for a site, Hub'Eau gives each value twice: for its station, and for the site."""
    is_site, keys = pl.col("code_station").is_null(), ["site", "stamp", "value"]
    rows = rows.with_columns(site=pl.coalesce("code_site", pl.col("station").str.head(8)))
    sites, stations = rows.filter(is_site), rows.filter(~is_site)
    shared = set(sites.join(stations, keys, "semi", nulls_equal=True)["site"]) - {source.station}
    # A page may start or end between the two rows of a value.
    inner = sites.filter(pl.col("line").is_between(rows["line"].min(), rows["line"].max(), closed="none"))
    richer = shared & set(inner.drop_nulls("value").join(stations, keys, "anti")["site"])
    if copies := sorted(shared - richer):
        remarks.note(
            f"The rows of the site {listing(copies)} repeat those of its stations, and were left out. "
            "To read a site instead, give its code with --station."
        )
    if richer:
        remarks.note(
            f"The site {listing(sorted(richer))} shares some of its values with its stations. Both were "
            "read: to count the river once, choose one with --station."
        )
    return rows.filter(~(is_site & pl.col("site").is_in(copies)))


def _note_if_full_page(record_count: int, remarks: Remarks) -> None:
    """Saved without its links, a page shows only by its round size."""
    if 0 < record_count <= _LARGEST_PAGE and record_count % 100 == 0:
        remarks.note(
            f"The file has exactly {record_count:,} records, like a full page, which may have a next. "
            + _WHOLE
        )


def _csv_cells(content: Content, remarks: Remarks) -> pl.DataFrame:
    if not (header := _header(content)):
        raise not_the_format("Hub'Eau's fields date_obs_elab and resultat_obs_elab")
    positions = {
        key: header.position(next(filter(header.has, names), names[0])) for key, names in _FIELDS.items()
    }
    rows = read_cells(content, header, positions, remarks)
    _note_if_full_page(rows.height + remarks.rejected.height, remarks)
    return rows


def _json_cells(content: Content, remarks: Remarks) -> pl.DataFrame:
    """JSON has no rows, so `line` counts the records."""
    try:
        answer = json.loads(content.data.decode(content.encoding, errors="replace").lstrip("\ufeff"))
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise OuedError("the JSON is damaged or cut short", "Download it again.", line=line) from None
    records = answer.get("data") if isinstance(answer, dict) else answer
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise not_the_format("Hub'Eau's list of records, `data`")
    about = answer if isinstance(answer, dict) else {}
    total = about.get("count")
    if about.get("next") or (isinstance(total, int) and total > len(records)):
        remarks.note(f"This is one page of a longer answer. {_WHOLE}")
    elif total is None:
        _note_if_full_page(len(records), remarks)
    cells = {
        key: [
            next((str(record[name]) for name in names if record.get(name) is not None), None)
            for record in records
        ]
        for key, names in _FIELDS.items()
    }
    return pl.DataFrame(cells, dict.fromkeys(_FIELDS, pl.String)).with_row_index("line", 1)


READER = Reader(
    "hubeau",
    "Hub'Eau flow and stage, CSV or JSON",
    lambda content: _is_json(content) or bool(_header(content)),
    _read,
    ("column", "date_order"),
)
