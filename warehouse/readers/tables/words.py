"""What the words of a header mean, in English and French, and a little in neighbouring languages."""

import re
import unicodedata
from functools import lru_cache

from oued.warehouse.units import VARIABLES, unit_name

TIME_ROLES = ("date", "year", "month", "day", "day_of_year", "hour", "minute", "second")
STATION_ROLES = ("station", "code", "name")
SITE_ROLES = ("latitude", "longitude", "area", "elevation")


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_ROLES = _by_word(
    {
        "date": "date dates datetime dateheure timestamp datum messdatum horodatage horodate fecha time "
        "temps zeit uhrzeit period periode aaaamm aaaammjj aaaammjjhh aaaammjjhhmn "
        "yyyymm yyyymmdd yyyymmddhh startsat",
        "year": "year years yr yyyy annee annees an aaaa jahr ano anno wateryear "
        "anneehydrologique anneehydro wy hydroyear hydrologicalyear campagne",
        "day_of_year": "doy dayofyear yday julianday jourjulien",
        "duration": "duration durations duree durees dauer",
        "month": "month months mnth mon mo mois monat mes mese",
        "day": "day days dy dd jour jours jj tag dia giorno",
        "hour": "hour hours hr hh heure heures stunde hora ora hhmm",
        "minute": "minute minutes mn",
        "second": "second seconde sec",
        "station": "station stationid stationsid stationcode codestation idstation stationno stationnumber "
        "id site siteid siteno sitecode gauge gaugeid poste numposte codeposte numerostation "
        "stations stn staid pointid gageid nostation nstation numstation estacion identifiant codesite",
        "code": "code",
        "name": "name stationname nom nomstation nomusuel libelle location lieu sitename gaugename "
        "nomdelastation nomposte nomduposte",
        "latitude": "lat latitude gaugelat declatva breite",
        "longitude": "lon long lng longitude gaugelon declongva",
        "elevation": "elevation elev ele elevmean altitude alt alti",
        "area": "area areagages2 surface superficie drainagearea catchmentarea basinarea "
        "surfacebv superficiebv",
        "variable": "variable parameter parametre param grandeur element",
        "unit": "unit units unite",
        "remark": "flag flags quality qualite qualification codequalite qc qn status statut comment comments "
        "commentaire commentaires remark remarks remarque remarques note notes eor index record",
    }
)
_VARIABLES = _by_word(
    {
        "rain": "rain rainfall precip precipitation precipitations prcp pluie pluies pluviometrie p rr ptot "
        "niederschlag niederschlagshohe lluvia precipitacion pioggia precipitazione chuva precipitacao "
        "pluviometrique pluviometriques pjmax pmax pj",
        "pet": "pet etp eto et0 evapotranspiration evap",
        "flow": "flow flows discharge debit debits q qobs qls qmmd streamflow runoff apport apports "
        "abfluss durchfluss caudal portata vazao qmax qjmax qp qix qjx qmj qj qpeak flood floods crue crues",
        "stage": "stage level niveau cote wasserstand",
        "temperature": "temperature temperatures temperatur temperatura temp tair tmean tmoy tavg",
        "temperature_min": "tmin tmn tn",
        "temperature_max": "tmax tmx tx",
    }
)
_TIPS = {"tip", "tips", "basculement", "basculements", "auget", "augets"}
# Words that may follow the name of a role: `area_mi2`, `longitude W`, `duration_min`.
_QUALIFIERS = {
    "area": "km2 mi2 m2 ha acres sq km mi sqmi sqkm",
    "elevation": "m ft feet masl metres meters",
    "latitude": "n s north south nord sud deg degrees dd wgs84",
    "longitude": "e w east west est ouest deg degrees dd wgs84",
    "duration": "min mn minutes h hr hours heures d j days jours",
    "hour": "utc gmt tu local locale",
}
_SUMMARY = re.compile(
    r"\W*(?:(?:grand|sous|sub|annual)\W?)?(?:tot(?:al|als|aux|ale)?|sum|somme|cumul|mean|average|avg|moy(?:ennes?)?|"
    r"m(?:in|ax)(?:i|imum|ima|imale?)?|mediane?|std|stdev|sd|cv|ecart|count|nb|nbre|nombre|annuel(?:le)?|annual)(?![a-z])"
)
_OTHER_QUANTITIES = re.compile(
    r"\b(?:wind|vent|humidity|humidite|hum|pressure|pression|battery|batt|radiation|rayonnement|snow|neige|"
    r"insolation|rank|rang)\b"
)
# These borrow the name of a variable that they are not.
_NAMESAKES = re.compile(
    r"\b(?:(?:water|soil|ground|grass|sea|panel|logger|bulb|dew|dewpoint|point) temp\w*"
    r"|t(?:emp\w*)? (?:(?:of|de|du|l) )*(?:water|soil|eau|sol|rosee|point)|(?:battery|snow) level"
    r"|rain(?:fall)? (?:days|duration$)|(?:jours|duree) de (?:la )?pluies?"
    r"|\w+ anomal\w+|anomal\w+ (?:de )?\w+)\b"
)
_MAXIMUM = re.compile(
    r"\b(?:[pqi]j?)?max|\b(?:peaks?|pointes?|qp|qix|qjx|qpeak|floods?|crues?|ams)\b|\d[a-z]*max"
)
_FIXED_DAY = re.compile(r"\b(?:[pq] ?j ?max|pj|qjx|[pq] ?max ?j|daily|journalier(?:e|s|es)?|quotidien\w*)\b")
# A unit that follows one of these is scaled, and not what it seems.
_SCALE = re.compile(
    r"(?:\b(?:x?10+|10\^?-?\d|1e\d|0[.,]0*1)|thousands?|mill(?:ion|ier)s?|(?:dix|cent)iemes?|(?:ten|hundred)ths?)"
    r"(?: (?:of an?|of|de))?\W*$"
)
_FACTOR = re.compile(
    r"(?:(?<![a-z])x|[×*÷]) ?10+\b|(?<![\d/])1?/ ?10+(?![\d/])|\b1000+ ?[(\[] ?(?:m3|l/s)"
    r"|\b(?:thousands|milliers|(?:dix|cent)iemes?|(?:ten|hundred)ths)\b"
)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case, without accents."""
    return "".join(
        char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)
    ).lower()


def words_of(header: str) -> list[str]:
    """The words outside brackets."""
    return re.findall(r"[^\W_]+", re.sub(r"[(\[][^)\]]*[)\]]?", " ", plain(header)))


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """`date`, `year`, `station`, `latitude`...; None for a column that may hold values."""
    words = words_of(header)
    if role := _ROLES.get("".join(words)):
        return role
    for cut in range(1, min(len(words), 4)):
        role = _ROLES.get("".join(words[:cut]))
        if role in _QUALIFIERS and set(words[cut:]) <= set(_QUALIFIERS[role].split()):
            return role
    if words and (words[0] in ("date", "datetime", "timestamp", "time") or words[-1] == "date"):
        return "date"
    return (
        "remark" if words and (words[-1] in ("flag", "quality", "attributes") or words[0] == "qn") else None
    )


def roles_of(headers: list[str]) -> list[str | None]:
    """The role of each header. `MM` and `min` mean what their neighbours make of them."""
    names = ["".join(words_of(header)) for header in headers]
    roles = [role_of(header) for header in headers]
    for at in range(len(names) - 2):
        for order in (1, -1):
            initials = names[at : at + 3][::order]
            if "".join(initials) in ("ymd", "amj", "yymmdd", "aammjj") and all(initials):
                roles[at : at + 3] = ["year", "month", "day"][::order]
    for at, name in enumerate(names[1:-1], start=1):
        if name in ("mm", "m") and {roles[at - 1], roles[at + 1]} == {"year", "day"}:
            roles[at] = "month"
        elif name in ("min", "mi", "mm") and roles[at - 1] == "hour":
            roles[at] = "minute"
    return roles


def variables_in(text: str, shortest: int = 1) -> list[str]:
    words = words_of(re.sub(r"(?i)\bt[ _.°]+(?=m(?:in|ax|oy|ean))", "t", text))
    extreme = next((f"_{word[:3]}" for word in words if word[:3] in ("min", "max") and "ut" not in word), "")
    words = _NAMESAKES.sub(" ", " ".join(words)).split()
    named = [_VARIABLES[word] for word in words if word in _VARIABLES and len(word) >= shortest]
    return [variable + extreme if variable == "temperature" else variable for variable in named]


def variable_of(header: str) -> str | None:
    if named := variables_in(header):
        return named[0]
    if unit_of(header, "peak_flow"):
        return "flow"
    if words_of(header)[:1] == ["t"] and unit_of(header, "temperature") and not is_aside(header):
        return variable_of(f"temperature {header}")
    return "rain" if counts_tips(header) else None


def counts_tips(header: str) -> bool:
    return not _TIPS.isdisjoint(words_of(header))


def unit_of(header: str, variable: str) -> str | None:
    """The unit of `variable` that stands in brackets, or at the end as in `Qobs_m3s` or `pluie en mm`."""
    header = plain(header[:300])
    bracketed = re.findall(r"[(\[](?:en |in )?([^)\]]+)[)\]]", header)
    endings = [
        header[cut.end() :]
        for cut in re.finditer(r"^|[\s_,:=]+", header)
        if not _SCALE.search(header[: cut.start()].replace("_", " "))
    ]
    bracketed += re.findall(r"^q(ls|mmd|m3s)$", header)  # as airGR writes them
    allowed = {unit.name for unit in VARIABLES[variable].units}
    unit = next((name for text in (*bracketed, *endings) if (name := unit_name(text)) in allowed), None)
    return None if is_scaled(header, unit) else unit


def is_scaled(text: str, unit: str | None = None) -> bool:
    """Whether `x 10`, `1/100` or `tenths` stands here, and is not part of the unit that was found."""
    is_in_unit = unit is not None and (unit.startswith("0.") or unit == "hm3")
    return not is_in_unit and bool(_FACTOR.search(plain(text[:300]).replace("_", " ")))


def is_value_word(header: str) -> bool:
    return words_of(header)[:1] in (["value"], ["values"], ["valeur"], ["valeurs"], ["wert"], ["valor"])


def is_summary(text: str) -> bool:
    """Whether a label is that of a total, a mean or the like."""
    return bool(_SUMMARY.match(plain(text[:80])))


def is_summary_word(text: str) -> bool:
    """The same, of a label that says nothing else."""
    return bool(_SUMMARY.fullmatch(" ".join(words_of(text))))


def is_aside(header: str) -> bool:
    """Whether a column, among several, is a summary of the others or a quantity that is not stored."""
    text = " ".join(words_of(header))
    return is_summary_word(header) or bool(_OTHER_QUANTITIES.search(text) or _NAMESAKES.search(text))


def says_maximum(text: str) -> bool:
    return bool(_MAXIMUM.search(plain(text).replace("_", " ")))


def says_fixed_day(text: str) -> bool:
    return bool(_FIXED_DAY.search(plain(text).replace("_", " ")))
