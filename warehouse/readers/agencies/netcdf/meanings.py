"""What the variables of a NetCDF file measure, and in which of oued's units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from oued.warehouse.errors import OuedError, listing
from oued.warehouse.readers.agencies._quantities import (
    UNKNOWN,
    extreme_named,
    is_something_else,
    quantity,
    variable_measured_in,
    variable_named,
)
from oued.warehouse.readers.agencies._series import chosen
from oued.warehouse.readers.agencies._tracks import Quantity
from oued.warehouse.readers.agencies.netcdf.arrays import Array
from oued.warehouse.readers.model import Remarks
from oued.warehouse.settings.source import Source
from oued.warehouse.units import VARIABLES, unit_name

_STANDARD_NAMES = {
    "rain": r"(?:lwe_)?(?:thickness_of_)?(?:precipitation|rainfall)_(?:amount|flux|rate)",
    "pet": r"water_potential_evapo(?:transpi)?ration_(?:amount|flux)",
    "flow": r"(?:outgoing_)?water_volume_transport_(?:in|along)_river_channel",
    "stage": r"water_surface_height_above_reference_datum",
    "temperature": r"air_temperature",
}
# A kilogram of water covers a square metre with a millimetre.
_DEPTHS_MM = {r"kg/?m-?2|mm": 1.0, r"m|mofwaterequivalent": 1000.0}
_PERIODS = {
    "": ("mm", 1),
    r"/s|s-1|/sec": ("mm/h", 3600),
    r"/hr?|hr?-1": ("mm/h", 1),
    r"/d(?:ay)?|d(?:ay)?-1": ("mm/day", 1),
}


@dataclass(frozen=True)
class Meaning:
    """`factor` brings the file's numbers to the quantity's unit."""

    array: Array
    quantity: Quantity
    factor: float = 1.0


def meanings_of(arrays: Sequence[Array], source: Source, remarks: Remarks) -> list[Meaning]:
    """Those to read. Of two for one variable, the one with the better evidence; if they tie, the user's."""
    ranks, offered = {}, {}
    for array in arrays:
        rank, variable = _variable(array)
        unit = array.text("units")
        if variable and VARIABLES[variable].is_total and unit_name(unit) != "mm":
            unit = (_as_depth(unit) or (unit,))[0]
        names = (array.name, array.text("standard_name"), array.text("long_name"), time_method(array))
        one = quantity(array.name, variable, unit, extreme_named(*names), source)
        offered[array.name], ranks[array.name] = (
            one if one.variable else replace(one, unit=array.text("units")),
            rank,
        )
    for name, one in offered.items():
        rivals = [
            other for other in offered.values() if other.variable == one.variable and not other.on_request
        ]
        if one.variable and any(ranks[other.column] < ranks[name] for other in rivals):
            offered[name] = replace(one, on_request=True)
        elif not one.variable and source.variable and VARIABLES[source.variable].is_total:
            offered[name] = replace(one, unit=(_as_depth(one.unit or "") or (one.unit,))[0])
    read = chosen(list(offered.values()), source, remarks).values()
    for variable in dict.fromkeys(one.variable for one in read):
        if len(names_of := [one.column for one in read if one.variable == variable]) > 1:
            raise OuedError(f"{listing(names_of)} are all {variable}", "Choose one with --column.")
    by_name = {array.name: array for array in arrays}
    return [_converted(by_name[one.column], one, source, remarks) for one in read]


def time_method(array: Array) -> str:
    """What `cell_methods` says was taken over time: sum, mean, maximum, point..."""
    method = re.search(r"\b\w*time\w*:\s*(?:\w+:\s*)*(\w+)", array.text("cell_methods"))
    return method[1].lower() if method else ""


def _variable(array: Array) -> tuple[int, str]:
    """The variable, after the rank of its evidence: 0 is the best."""
    standard_name, long_name = array.text("standard_name"), array.text("long_name")
    standard = (variable for variable, names in _STANDARD_NAMES.items() if re.fullmatch(names, standard_name))
    evidence = [next(standard, UNKNOWN)]
    if not is_something_else(array.name, standard_name, long_name):
        is_flow = variable_measured_in(array.text("units")) == "flow"
        evidence += [variable_named(array.name), variable_named(long_name), "flow" if is_flow else UNKNOWN]
    return next(((rank, variable) for rank, variable in enumerate(evidence) if variable), (0, UNKNOWN))


def _as_depth(unit: str) -> tuple[str, float] | None:
    plain = re.sub(r"[\s^*.]", "", unit.lower())
    for depth, millimetres in _DEPTHS_MM.items():
        for period, (name, factor) in _PERIODS.items():
            if re.fullmatch(f"(?:{depth})(?:{period})", plain):
                return name, millimetres * factor
    return None


def _converted(array: Array, one: Quantity, source: Source, remarks: Remarks) -> Meaning:
    depth = _as_depth(array.text("units")) if VARIABLES[one.variable].is_total else None
    if not depth or depth[1] == 1:
        return Meaning(array, one)
    if source.unit and unit_name(source.unit) != depth[0]:
        raise OuedError(
            f"{array.name} is in {array.text('units')}, not {source.unit}",
            "Leave out --unit: it describes the file, and oued converts by itself.",
        )
    remarks.note(
        f"{array.name} is in {array.text('units')}, and was multiplied by {depth[1]:,.0f} to give {depth[0]}."
    )
    return Meaning(array, one, depth[1])
