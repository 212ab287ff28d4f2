"""What the lines above a table, and the name of its sheet, say of it."""

import re
from collections.abc import Sequence
from datetime import date

from oued.warehouse.readers.tables.headers import words
from oued.warehouse.readers.tables.times.date_parts import month_number

_NUMBERED = r"(?:code|id|n[°º]|no\.?|nr\.?|num[eé]ro|n[uú]mero|number|nummer|c[oó]digo|codice|clave|رقم|رمز)"
_SITE = (
    r"(?:station(?:s(?=-?n[ur]))?|poste|site|gauge|estaci[oó]n|esta[cç][aã]o|posto|stazione|messstellen?|pegel|(?:ال)?محطة)"
    r"(?: (?:pluvio|hydro|m[eé]t[eé]o)\w*)?"
)
_VALUE = r"\s*(?P<value>[^;:=\s][^;]*?)\s*(?:;|$|\s[-–]\s|,\s|\s+\w+\s*:|\s+(?:ann[eé]e|year)\b)"
_CODES = re.compile(
    rf"\b(?:{_NUMBERED} (?:de (?:la )?|d[uao] |della )?{_SITE}|{_SITE}[ _;-]?{_NUMBERED}"
    rf"|^\W*(?:code|c[oó]digo|codice)(?: \(\w+\))?|{_SITE})[\s:=;]+"
    r"(?P<value>[A-Z-]{0,5}[0-9][\w-]*)",
    re.IGNORECASE,
)
_NAMES = re.compile(
    rf"\b{_SITE}(?:[ _;-]name|[ ;]{_NUMBERED})?(?:\s*[:=;][\s;]*|\s+(?:de |d'))" + _VALUE, re.IGNORECASE
)
_YEARS = re.compile(r"(?<![\w/.,-])((?:18|19|20)\d\d(?:\s?[-–/_]\s?\d\d(?:\d\d)?)?)(?![\w/-]|[.,]\d)")
_LABELLED_YEAR = re.compile(
    r"(?i)\b(?:ann[eé]e|year|campagne)(?: hydro\w*| civile| agricole)?\W{0,9}(\d+(?:\s?[/–-]\s?\d+)?)"
    r"|^(\d{4}(?:\s?[/–-]\s?\d+)?|\d\d[/–-]\d\d)$"
)
_OF_THE_SITE = re.compile(
    r"(?i)\b(?:alt|elev|code|[xyz]\s*[:=]|surface|area|print|edit|imprim|source|mise en|since)"
)
_OF_NO_VALUES = re.compile(
    r"\b(?:alt|elev|z\b|area|surface|superficie|bucket|auget|resol|height of|datum|zero)|hohe uber|nullpunkt"
    r"|(?<![\w.,/^<-])(?!0[.,]0?1\b|10+\b|(?:18|19|20)\d\d\b)\d+(?:[.,]\d+)? ?(?:mm|cm|m|ft|meters"
    r"|metres|inches)\W*$"
)
_FILLERS = (
    "sheet feuil feuille tabelle hoja table tableau data donnees export page part partie suite annee year "
    "daily monthly hourly journalier journaliers journaliere journalieres mensuel mensuels mensuelle "
    "mensuelles horaire horaires min max maxima"
)


def station_in(titles: Sequence[str]) -> str | None:
    """The station's code or, failing that, its name: `Code station : 070316`, `Station de Batna`."""
    found = (pattern.search(title[:300]) for pattern in (_CODES, _NAMES) for title in titles)
    names = (match["value"] for match in found if match)
    # In `station,easting,464200` the second word is a label too.
    return next((name for name in names if not (words.role_of(name) or _is_a_label(name, titles))), None)


def _is_a_label(word: str, titles: Sequence[str]) -> bool:
    """Whether it stands in a list of keys such as `station;river;Thames`, among others of its kind."""
    keys = [cells for title in titles if len(cells := title.split(";")) == 3]
    first = next((cells[0] for cells in keys if cells[1] == word), None)
    return sum(cells[0] == first for cells in keys) > 1


def variable_in(titles: Sequence[str]) -> str | None:
    """The one variable that the titles name. A station's name and single letters do not count."""
    named = {
        variable
        for title in titles
        for variable in words.variables_in(_NAMES.sub(" ", title[:300]), shortest=3)
    }
    return named.pop() if len(named) == 1 else None


def unit_in(titles: Sequence[str], variable: str) -> str | None:
    """The one unit of `variable` that the titles give. A phrase on anything else is no evidence."""
    phrases = [
        phrase
        for title in titles
        if not _is_on_something_else(title[:300].split(";")[0].split(":")[0], variable)
        or not re.search("[:;]", title)
        for phrase in re.split(r";|\s[-–/]\s|,\s", title[:1000])
        if not _is_on_something_else(phrase, variable)
    ]
    # "Rain in 1971" is not in inches: a unit ends its phrase or stands in brackets, or follows "en".
    endings = [
        after for phrase in phrases for after in re.findall(r"\b(?:en|in|em) ((?:0[.,]0?1 )?\S+) ", phrase)
    ]
    named = {words.unit_of(phrase, variable) for phrase in (*phrases, *endings)} - {None}
    unit = named.pop() if len(named) == 1 else None
    return None if any(words.is_scaled(phrase, unit) for phrase in phrases) else unit


def _is_on_something_else(phrase: str, variable: str) -> bool:
    """The site, another quantity, or an amount such as `996 cm`."""
    others = {name.split("_")[0] for name in words.variables_in(_NAMES.sub(" ", phrase), shortest=3)}
    return bool(
        _OF_NO_VALUES.search(words.plain(phrase))
        or words.names_another_quantity(_NAMES.sub(" ", phrase))
        or (others and not any(name in variable for name in others))
    )


def year_in(titles: Sequence[str]) -> str | None:
    """`1971` or `1971/72`: the last year that is labelled or stands alone, or else the only one."""
    titles = [title[:300] for title in titles]
    if labelled := [match for title in titles if (match := _LABELLED_YEAR.search(title))]:
        return labelled[-1][1] or labelled[-1][2]
    others = [_CODES.sub(" ", title) for title in titles if not _OF_THE_SITE.search(title)]
    years: set[str] = {year for title in others for year in _YEARS.findall(title)}
    return years.pop() if len(years) == 1 else None


def sheet_station(sheet: str) -> str | None:
    """What is left of a sheet's name without its years, months, variables and fillers: `Batna 1971`."""
    kept = [part for part in re.split(r"[\s_]+", re.sub(r"\(.*\)", "", sheet)) if not _is_filler(part)]
    name = " ".join(kept)
    if name.isdigit() and len(name) <= 2 and name != sheet:
        return None
    return (sheet.strip() if name == sheet.replace("_", " ") else name) or None


def _is_filler(part: str) -> bool:
    if years := _YEARS.fullmatch(part):
        return int(years[1][:4]) <= date.today().year + 1
    word = words.plain(part).strip("-–")
    return (
        not word
        or word.rstrip("0123456789") in _FILLERS.split()
        or bool(re.fullmatch(r"\d\d-\d\d", word) or month_number(word))
        or (word.isalpha() and words.variable_of(word) is not None)
    )
