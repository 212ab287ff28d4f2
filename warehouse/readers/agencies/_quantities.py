"""What a series measures, in formats that may hold any parameter and name it in free words."""

import re
import unicodedata

from oued.warehouse.readers.agencies._tracks import Quantity
from oued.warehouse.settings.source import Source
from oued.warehouse.units import VARIABLES, unit_name

UNKNOWN = ""

# A short name counts only as the whole name; a word counts anywhere in it.
_SHORT_NAMES = {
    "flow": "q qobs qmean qm dis",
    "stage": "w h s sg hg wl level",
    "rain": "n ns p pr rr tp pre ppt prcp pcp prec psum",
    "pet": "pet etp et0 eto evspsblpot",
    "temperature": "lt ta at tas tg t2m tair tmp tmean tavg tasmin tasmax tmin tmax tn tx tmn tmx",
}
_WORDS = {
    "pet": r"(?:potential|reference) evap|evapotranspiration potentielle|potenti?elle verdunstung",
    "flow": r"discharge|stream ?flow|\bflow\b|abfluss|durchfluss|\bdebit|debiet|afvoer|caudal|portata|vazao",
    "stage": r"\bstage\b|ga?u?ge height|(?:water|course|river) ?level|wasserstand|\bpegel|waterstand"
    r"|waterhoogte|hauteur d eau|livello idrometrico",
    "rain": r"precip|\brain(?:fall)?\b|niederschlag|neerslag|pluie|lluvia|pioggia|chuva",
    "temperature": r"\bair temp|temperature (?:de l )?air|lufttemp|luchttemp|\b2 ?m(?:etre|eter)? temp",
}
_SOMETHING_ELSE = (
    r"error|anomal|uncertain|\bstd|deviation|spread|snow|schnee|convective|base ?flow|ground ?water"
    r"|grundwasser|soil|storage|velocity|\bdew|probab|cumulative|running|\bflag|quality"
)
_EXTREMES = {"max": r"max(?:im|\b)|\bt(?:m?m)?x\b", "min": r"minim|(?<![0-9] )(?<![0-9])min\b|\bt(?:m?m)?n\b"}
# The units that one variable alone has.
_TELLING_UNITS = {
    "m3/s": "flow",
    "l/s": "flow",
    "ft3/s": "flow",
    "ML/day": "flow",
    "m": "stage",
    "ft": "stage",
}


def without_accents(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def is_something_else(*names: str) -> bool:
    """Whether it is only akin to a variable, as snowfall or the error of a rainfall is."""
    return bool(re.search(_SOMETHING_ELSE, _plain(" ".join(names))))


def variable_named(name: str) -> str:
    plain = _plain(name)
    if is_something_else(name):
        return UNKNOWN
    short = (variable for variable, names in _SHORT_NAMES.items() if plain.replace(" ", "") in names.split())
    worded = (variable for variable, words in _WORDS.items() if re.search(words, plain))
    return next(short, None) or next(worded, UNKNOWN)


def variable_measured_in(unit: str) -> str:
    return _TELLING_UNITS.get(unit_name(unit) or "", UNKNOWN)


def extreme_named(*names: str) -> str | None:
    """`max` or `min`, if the words say that the values are their step's."""
    plain = _plain(" ".join(names))
    return next((extreme for extreme, words in _EXTREMES.items() if re.search(words, plain)), None)


def is_unit_of(unit: str | None, variable: str) -> bool:
    return unit_name(unit or "") in {known.name for known in VARIABLES[variable].units}


def quantity(column: str, variable: str, unit: str, extreme: str | None, source: Source) -> Quantity:
    """A name that its unit belies counts for nothing: H may be a humidity. Extremes are not means."""
    if variable and unit and not is_unit_of(unit, variable) and not is_unit_of(source.unit, variable):
        variable = UNKNOWN
    if variable == "temperature" and extreme:
        return Quantity(column, f"temperature_{extreme}", unit)
    return Quantity(column, variable, unit, on_request=bool(extreme))


def _plain(name: str) -> str:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_accents(name))
    return re.sub(r"[\W_]+", " ", parted.casefold()).strip()
