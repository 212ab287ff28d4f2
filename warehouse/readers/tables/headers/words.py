"""What the words of a header mean, in the languages of the vocabulary."""

import re
from functools import lru_cache

from oued.warehouse.readers.tables.headers import vocabulary
from oued.warehouse.readers.tables.headers.vocabulary import plain
from oued.warehouse.units import VARIABLES, unit_name

TIME_ROLES = ("date", "time", "year", "month", "day", "day_of_year", "hour", "minute", "second")
STATION_ROLES = ("station", "code", "name")

_SUMMARY = re.compile(
    r"\W*(?:(?:grand|sous|sub|annual)\W?)?(?:tot(?:al|als|aux|ale)?|sum|somme|cumul|mean|average|avg|moy(?:ennes?)?|"
    r"m(?:in|ax)(?:i|imum|ima|imale?)?|mediane?|std|stdev|sd|cv|ecart|count|nb|nbre|nombre|annuel(?:le)?|annual|"
    r"anual|annuale|ann|suma|soma|summe|promedio|medi[ao]|mittel|المجموع|مجموع|المعدل|المتوسط)(?![a-z])"
)
# These borrow the name of a variable that they are not.
_NAMESAKES = re.compile(
    r"\b(?:(?:water|soil|ground|grass|sea|panel|logger|bulb|dew|dewpoint|point|apparent|skin) temp\w*"
    r"|t(?:emp\w*)? (?:(?:of|de|du|do|da|del|dell|l|la) )*"
    r"(?:water|soil|eau|sol|rosee|point|agua|acqua|suelo|solo|suolo|ponto|punto|orvalho|rocio|vode)"
    r"|(?:battery|snow|sea) level|nivel (?:da estacao|del? mar|do mar)"
    r"|(?:rain(?:fall)?|precip(?:itation)?) (?:days|hours|duration$|prob\w*|cover|type)"
    r"|(?:jours|duree|dias|giorni|duracion|duracao) (?:de|di|con|com) (?:la )?(?:pluies?|lluvia|chuva"
    r"|pioggia|precip\w*)"
    r"|\w+ anomal\w+|anomal\w+ (?:de )?\w+)\b"
)
# A column in one of these holds none of oued's variables, whatever its name.
_FOREIGN_UNIT = re.compile(
    r"[(\[](?:en |in )?(?:%|h?pa|kpa|mb|mbar|m/s|km/h|w/m2|[km]?j/c?m2|kg/s|g/m3|mg/l|v|hours|days"
    r"|jours)[)\]]"
)
_MAXIMUM = re.compile(
    r"\b(?:[pqi]j?)?max|\bmassim|\bhochst|\b(?:اقصى|القصوى|العظمى|picos?|punta|hq|peaks?|pointes?|qp|qix|qjx|qpeak|floods?|crues?|ams)\b|\d[a-z]*max"
)
_FIXED_DAY = re.compile(r"\b(?:[pq] ?j ?max|pj|qjx|[pq] ?max ?j|daily|journalier(?:e|s|es)?|quotidien\w*)\b")
# A unit that follows one of these is scaled, and not what it seems.
_SCALE = re.compile(
    r"(?:\b(?:x?10+|10\^?-?\d|1e\d|0[.,]0*1)|thousands?|mill(?:ion|ier)s?|(?:dix|cent)iemes?|(?:ten|hundred)ths?|tiende|zehntel|decim[aio]s?)"
    r"(?: (?:of an?|of|de))?\W*$"
)
_FACTOR = re.compile(
    r"(?:(?<![a-z])x|[×*÷]) ?10+\b|(?<![\d/])1?/ ?10+(?![\d/])|\b1000+ ?[(\[] ?(?:m3|l/s)"
    r"|\b(?:thousands|milliers|(?:dix|cent)iemes?|(?:ten|hundred)ths|tiende|zehntel|decim[aio]s?)\b"
)


def words_of(header: str) -> list[str]:
    """The words outside brackets."""
    return re.findall(r"[^\W_]+", re.sub(r"[(\[][^)\]]*[)\]]?", " ", plain(header)))


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """`date`, `year`, `station`, `latitude`...; None for a column that may hold values."""
    words = words_of(header)
    for kept in (words, [word for word in words if word not in vocabulary.LINKS]):
        if role := vocabulary.ROLES.get("".join(kept)) or _station_role(kept):
            return role
    for cut in range(1, min(len(words), 4)):
        role = vocabulary.ROLES.get("".join(words[:cut]))
        if role in vocabulary.QUALIFIERS and set(words[cut:]) <= vocabulary.QUALIFIERS[role]:
            return role
    if words and (words[0] in vocabulary.DATE_STARTS or words[-1] in ("date", "timestamp", "datetime")):
        return "date"
    if words[1:2] == ["datum"] and words[0] in ("fran", "till", "fra", "til", "von", "bis"):
        return "date"
    is_remark = words and (words[-1] in vocabulary.FLAG_ENDINGS or words[0] in vocabulary.FLAG_STARTS)
    return "remark" if is_remark else _role_in_two_languages(header)


def _role_in_two_languages(header: str) -> str | None:
    """`Year/Année`, or `年/Year`."""
    names = [name for name in header[:200].split("/") if re.search("[A-Za-z]", name)]
    roles = set(map(role_of, names)) if "/" in header[:200] else set()
    return roles.pop() if len(roles) == 1 else None


def _station_role(words: list[str]) -> str | None:
    """`Código da Estação` and `Bureau of Meteorology station number` hold ids; `gauge latitude` a place."""
    for site, other in (words[-2:], words[-2:][::-1]) if len(words) > 1 else ():
        if site in vocabulary.SITES:
            if other in vocabulary.IDS:
                return "station"
            if len(words) == 2 and vocabulary.ROLES.get(other) in (
                "name",
                "latitude",
                "longitude",
                "elevation",
            ):
                return vocabulary.ROLES[other]
    return None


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
        is_between = {roles[at - 1], roles[at + 1]} == {"year", "day"}
        if (name in ("mm", "m") and is_between) or (name, names[at - 1]) == ("mm", "yyyy"):
            roles[at] = "month"
        elif name in ("min", "mi", "mm") and roles[at - 1] == "hour":
            roles[at] = "minute"
    return roles


def variables_in(text: str, shortest: int = 1) -> list[str]:
    words = words_of(re.sub(r"(?i)\bt[ _.°]+(?=m(?:in|ax|oy|ean))", "t", text))
    extreme = next((f"_{kind}" for kind in map(_extreme_in, words) if kind), "")
    words = _NAMESAKES.sub(" ", " ".join(words)).split()
    named = [
        vocabulary.VARIABLES[word] for word in words if word in vocabulary.VARIABLES and len(word) >= shortest
    ]
    return [variable + extreme if variable == "temperature" else variable for variable in named]


def _extreme_in(word: str) -> str | None:
    kind = word[:3] if "ut" not in word and word[:3] in ("min", "max") else vocabulary.STATISTICS.get(word)
    return kind if kind in ("min", "max") else None


def statistic_of(header: str) -> str | None:
    """`mean`, `total`, `min` or `max`, if the header names one."""
    return next(filter(None, map(vocabulary.STATISTICS.get, words_of(header))), None)


@lru_cache(maxsize=4096)
def variable_of(header: str) -> str | None:
    if _FOREIGN_UNIT.search(plain(header)):
        return None
    if named := variables_in(header):
        return named[0]
    if unit_of(header, "peak_flow"):
        return "flow"
    if words_of(header)[:1] == ["t"] and unit_of(header, "temperature") and not is_aside(header):
        return variable_of(f"temperature {header}")
    return "rain" if counts_tips(header) else None


def counts_tips(header: str) -> bool:
    return not vocabulary.TIPS.isdisjoint(words_of(header))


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
    return not vocabulary.VALUES.isdisjoint(words_of(header)[:1])


def may_name_a_station(header: str) -> bool:
    """A header that speaks of a quantity, a statistic or a unit alone is no station's name."""
    known = (vocabulary.STATISTICS, vocabulary.VALUES, vocabulary.VARIABLES, vocabulary.STEPS)
    named = [
        word for word in words_of(header) if not (any(word in each for each in known) or unit_name(word))
    ]
    return bool(named) and not is_aside(header) and not _FOREIGN_UNIT.search(plain(header))


def names_another_quantity(text: str) -> bool:
    """Snow, wind or the temperature of the water."""
    words = words_of(text)
    return bool(vocabulary.OTHER_QUANTITIES.intersection(words) or _NAMESAKES.search(" ".join(words)))


def is_summary(text: str) -> bool:
    """Whether a label is that of a total, a mean or the like."""
    return bool(_SUMMARY.match(plain(text[:80])))


def is_summary_word(text: str) -> bool:
    """The same, of a label that says nothing else."""
    return bool(_SUMMARY.fullmatch(" ".join(words_of(text))))


def is_aside(header: str) -> bool:
    """Whether a column, among several, is a summary of the others or a quantity that is not stored."""
    return (
        is_summary_word(header) or names_another_quantity(header) or bool(_FOREIGN_UNIT.search(plain(header)))
    )


def says_maximum(text: str) -> bool:
    return bool(_MAXIMUM.search(plain(text).replace("_", " ")))


def says_fixed_day(text: str) -> bool:
    return bool(_FIXED_DAY.search(plain(text).replace("_", " ")))
