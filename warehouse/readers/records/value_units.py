"""The unit of a column of values: the file's, the user's, or a bucket's."""

import re

import polars as pl

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.model import Maxima, Remarks, Track
from oued.warehouse.readers.tables.headers.words import is_scaled
from oued.warehouse.settings.source import Source
from oued.warehouse.units import VARIABLES, Unit, find_unit

_VALUE = pl.col("value")


def with_unit(
    rows: pl.DataFrame, track: Track, source: Source, remarks: Remarks
) -> tuple[pl.DataFrame, Unit]:
    if source.tip:
        return _tips(rows, track, source.tip, source, remarks)
    if track.counts_tips:
        raise OuedError(
            "the file counts tips but does not give the bucket's size", "Give it in mm: --tip 0.2."
        )
    return rows, unit_of(track, source, remarks)


def unit_of(part: Track | Maxima, source: Source, remarks: Remarks) -> Unit:
    if not (name := source.unit or part.unit):
        if is_scaled(part.column_name):
            raise OuedError(
                f"the values of column '{part.column_name}' are scaled by a factor",
                "Give a unit that includes it, as in --unit 0.1mm, or convert them.",
            )
        if re.search(r"[(\[][^\s)\]]+[)\]]", part.column_name):
            units = listing(unit.name for unit in VARIABLES[part.variable].units)
            raise OuedError(
                f"column '{part.column_name}' names no unit of {part.variable} that is known",
                f"If it is in one of {units}, give that with --unit. Otherwise convert it.",
            )
        usual = VARIABLES[part.variable].units[0].name
        may_be_tips = isinstance(part, Track) and part.variable == "rain"
        or_tips = ", or the bucket's size with --tip if it counts tips" if may_be_tips else ""
        if re.search(r"[(\[].*[)\]]", part.column_name):
            known = ", ".join(unit.name for unit in VARIABLES[part.variable].units)
            raise OuedError(
                f"the unit of column '{part.column_name}' is not stated, or is not one that oued knows",
                f"Give it, as in --unit {usual}{or_tips}. If it is none of {known}, convert the values.",
            )
        raise OuedError(
            f"the unit of column '{part.column_name}' is not stated",
            f"Give it, as in --unit {usual}{or_tips}.",
        )
    unit = find_unit(part.variable, name)
    if source.unit and part.unit and part.unit != unit.name:
        counts_fractions = part.unit in (f"0.1{unit.name}", f"0.01{unit.name}")
        if counts_fractions and not source.insist and (part.rows["value"] % 1 == 0).all():
            raise OuedError(
                f"the file gives '{part.column_name}' in whole {part.unit}, and not in {unit.name}",
                "Leave out --unit: oued converts by itself. If the file is wrong, give --insist.",
            )
        remarks.note(f"The file says {part.unit}; it was read as {unit.name}, as asked.")
    return unit


def _tips(
    rows: pl.DataFrame, track: Track, tip_mm: float, source: Source, remarks: Remarks
) -> tuple[pl.DataFrame, Unit]:
    """Counts of tips, unless the values are plainly depths already."""
    is_whole = (_VALUE - _VALUE.round()).abs() < 1e-9
    mostly_whole = rows.filter(_VALUE != 0).select(is_whole.mean().fill_null(1)).item() > 0.9
    belies_header = bool(track.unit) and mostly_whole and _cannot_be_depths(rows["value"], track, tip_mm)
    if belies_header:
        remarks.note(
            f"The file says {track.unit}, but its values are whole, and were read as counts of tips."
        )
    are_counts = track.counts_tips or belies_header or (mostly_whole and not track.unit)
    kind = source.layout.tips or ("counts" if are_counts else "depths")
    remarks.settle(tips=kind)
    if kind == "counts":
        remarks.reject(rows.filter(~is_whole), _VALUE, "not a whole number of tips", track.column_name)
        return rows.with_columns(pl.when(is_whole).then(_VALUE)), Unit(f"tips of {tip_mm:g} mm", tip_mm)
    unit = find_unit("rain", source.unit or track.unit or "mm")
    tips = _VALUE * unit.scale / tip_mm
    if rows.filter(_VALUE > 0).select(((tips - tips.round()).abs() > 0.02).mean().fill_null(0)).item() > 0.1:
        raise OuedError(
            f"column '{track.column_name}' holds neither counts nor multiples of {tip_mm:g} mm",
            "Correct --tip, or leave it out and give --unit.",
        )
    remarks.note(f"The values are depths in {unit.name} already, so they were not multiplied by the tip.")
    return rows, unit


def _cannot_be_depths(values: pl.Series, track: Track, tip_mm: float) -> bool:
    """Among many depths, some are of one tip: a bucket of 0.2 mm does not fill whole millimetres alone."""
    unit = find_unit("rain", track.unit or "mm")
    one_tip = tip_mm / unit.scale
    return not unit.seconds_power and abs(one_tip - round(one_tip)) > 0.02 and (values > 0).sum() >= 20
