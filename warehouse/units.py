"""The variables, their stored units, and the units that files may come in."""

import re
import unicodedata
from dataclasses import dataclass

from oued.warehouse.errors import OuedError, one_of

_FOOT = 0.3048
_DAY_S = 86400


@dataclass(frozen=True)
class Unit:
    """stored = (received × scale + shift) × (seconds in the step) ^ seconds_power [× area in km²]."""

    name: str
    scale: float = 1.0
    shift: float = 0.0
    seconds_power: int = 0
    is_over_area: bool = False


@dataclass(frozen=True)
class Variable:
    """The first of `units` is the stored one. Totals add up over time; the others are averaged."""

    name: str
    units: tuple[Unit, ...]
    is_total: bool = False


_DEPTHS = (
    Unit("mm"),
    Unit("0.1mm", 0.1),
    Unit("cm", 10),
    Unit("in", 25.4),
    Unit("0.01in", 0.254),
    Unit("mm/h", 1 / 3600, seconds_power=1),
    Unit("in/h", 25.4 / 3600, seconds_power=1),
    Unit("mm/day", 1 / _DAY_S, seconds_power=1),
)
_RATES = (
    Unit("m3/s"),
    Unit("l/s", 1e-3),
    Unit("ft3/s", _FOOT**3),
    Unit("kcfs", 1000 * _FOOT**3),
    Unit("ML/day", 1000 / _DAY_S),
    Unit("m3/h", 1 / 3600),
    Unit("m3/day", 1 / _DAY_S),
)
_VOLUMES = (
    Unit("m3", seconds_power=-1),
    Unit("ML", 1e3, seconds_power=-1),
    Unit("hm3", 1e6, seconds_power=-1),
    Unit("acre-ft", 43560 * _FOOT**3, seconds_power=-1),
    Unit("mm", 1000, seconds_power=-1, is_over_area=True),
    Unit("mm/day", 1000 / _DAY_S, is_over_area=True),
    Unit("l/s/km2", 1e-3, is_over_area=True),
)
_LENGTHS = (Unit("m"), Unit("cm", 0.01), Unit("mm", 0.001), Unit("ft", _FOOT))
_TEMPERATURES = (Unit("degC"), Unit("0.1degC", 0.1), Unit("degF", 5 / 9, -160 / 9), Unit("K", 1, -273.15))

VARIABLES = {
    variable.name: variable
    for variable in (
        Variable("rain", _DEPTHS, is_total=True),
        Variable("pet", _DEPTHS, is_total=True),
        Variable("flow", _RATES + _VOLUMES),
        Variable("peak_flow", _RATES),
        Variable("stage", _LENGTHS),
        Variable("temperature", _TEMPERATURES),
        Variable("temperature_min", _TEMPERATURES),
        Variable("temperature_max", _TEMPERATURES),
    )
}
NEVER_NEGATIVE = ("rain", "pet", "flow", "peak_flow")

_OTHER_SPELLINGS = {
    "mm": "مم ملم milimetros millimetri millimetre millimetres millimeter millimeters mm/month "
    "mm/mois mm/year mm/an kg/m2 l/m2",
    "0.1mm": "1/10mm mm/10 0,1mm 1/10demm dixiemedemm dixiemesdemm tenthsofmm tenthsofamm tenthsmm",
    "0.01in": "hundredthsofinch hundredthsofaninch hundredthsofinches 1/100in 0.01inch",
    "in": "inch inches pouce pouces [ini]",
    "mm/h": "mm/hr mm/hour mm/heure mmh mmh-1 mm.h-1 mmhr mmhr-1 mmhour-1",
    "in/h": "in/hr inh inch/h inches/hour",
    "mm/day": "mm/dia mm/giorno mm/tag mm/d mm/j mm/jour mmd mmday mmd-1 mmday-1 "
    "millimetersperday millimetresperday",
    "m3/s": "م3/ث m3/seg m3s m3s-1 m3.s-1 m3/sec cms cumec cumecs cubicmetrespersecond cubicmeterspersecond",
    "l/s": "ل/ث l/seg lps ls ls-1 l.s-1 l/sec",
    "ft3/s": "cfs ft3s ft3/sec cusec cusecs cubicfeetpersecond ft3s-1 [fti]3/s [cfti]/s",
    "ML/day": "ml/d mld mlday ml/j ml/jour",
    "m3/h": "m3h",
    "m3/day": "m3/d m3/j m3/jour",
    "ML": "megalitres ml/month",
    "m3": "m3/month m3/mois",
    "hm3": "hm3/month hm3/mois hm3/year hm3/an mcm mm3 millionm3 millionsm3 millionsdem3 106m3",
    "acre-ft": "af acft ac-ft acre-feet acre-foot acrefeet af/month acre-ft/month acre-feet/month",
    "cm": "centimetre centimetres centimeter centimeters",
    "m": "metre metres meter meters",
    "ft": "feet [fti]",
    "degC": "c °c celsius degresc degreesc degrescelsius degreescelsius cel degreec degreecelsius",
    "0.1degC": "0.1degreescelsius 0.1°c 1/10°c",
    "degF": "f °f fahrenheit degreesf degreesfahrenheit [degf] degreefahrenheit",
    "K": "kelvin degk degreeskelvin",
}
_NAMES = {unit.name.lower(): unit.name for variable in VARIABLES.values() for unit in variable.units} | {
    spelling: name for name, spellings in _OTHER_SPELLINGS.items() for spelling in spellings.split()
}


def unit_name(text: str) -> str | None:
    """The usual name of the unit that `text` spells, if it spells one."""
    plain = unicodedata.normalize("NFKD", text.replace("º", "°").replace("**", "")).lower().replace("−", "-")
    return _NAMES.get(re.sub(r"[\s^_\u0300-\u036f]", "", plain))


def find_unit(variable: str, text: str) -> Unit:
    units = {unit.name: unit for unit in VARIABLES[variable].units}
    if (name := unit_name(text)) not in units:
        raise OuedError(f"'{text}' is not a unit of {variable}", f"Correct --unit. {one_of(text, units)}")
    return units[name]
