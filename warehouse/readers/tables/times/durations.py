"""The durations of ready-made maxima, as headers, cells and titles spell them."""

import re
from collections.abc import Iterable, Sequence

import polars as pl

from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.headers import words
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.settings.source import Source
from oued.warehouse.steps import DAY_MIN, DURATION_UNITS, parse_minutes

_UNITS = {"min": "minutes?|mins?|mn|'", "h": "hours?|heures?|hrs?|h", "day": "days?|jours?|[dj]"}
_UNIT = "|".join(_UNITS.values())
_SPELT = re.compile(
    rf"(?<![\d.,])\d{{1,6}}(?:[.,]\d+)?[ -]?(?:h ?[0-5]\d(?!\d)|{_UNIT}|m$)(?:(?=max)|(?![a-z]))"
)
_BARE = re.compile(r"(?:[dhipx]|d_)?((?:0|[1-9]\d{0,5})(?:[.,]\d+)?)(?: ?[(\[].*)?")


def spelt_in(text: str) -> int | None:
    """The minutes in `15 min`, `P24h`, `I_1h30 (mm/h)` or `Pjmax`."""
    if spelt := _SPELT.search(words.plain(text[:300]).replace("_", " ")):
        return parse_minutes(spelt[0]) or None
    return DAY_MIN if words.says_fixed_day(text) else None


def in_titles(titles: Sequence[str]) -> int | None:
    named = {spelt_in(title) for title in titles if words.says_maximum(title)} - {None}
    return named.pop() if len(named) == 1 else None


def of_headers(table: Table, columns: list[Column], source: Source, remarks: Remarks) -> dict[Column, int]:
    if table.with_role("duration"):
        return {}
    spelt = {column: minutes for column in columns if (minutes := spelt_in(column.header))}
    bare = {column: number for column in columns if (number := _bare(column.header)) and column not in spelt}
    # Numbers that head the columns may as well be the ids of stations.
    are_round = all(number <= 120 or number % 5 == 0 or number % 6 == 0 for number in bare.values())
    if (
        not bare
        or not are_round
        or (parse_minutes(source.duration or "") and not _are_minutes(bare.values()))
    ):
        return spelt
    unit = _unit(table, table.titles, bare.values(), source, remarks)
    every = spelt | {column: parse_minutes(f"{number:g}{unit}") or 0 for column, number in bare.items()}
    return {column: every[column] for column in columns if every.get(column)}


def of_cells(table: Table, column: Column, source: Source, remarks: Remarks) -> pl.Series:
    texts = table.rows[column.key].drop_nulls().unique().to_list()
    minutes = {text: spelt_in(text) for text in texts}
    if bare := {text: number for text in texts if not minutes[text] and (number := _bare(text))}:
        unit = _unit(table, [column.header], bare.values(), source, remarks)
        minutes |= {text: parse_minutes(f"{number:g}{unit}") or None for text, number in bare.items()}
    return pl.Series([minutes.get(text) for text in table.rows[column.key]], dtype=pl.Int32)


def _bare(text: str) -> float | None:
    # 1 440, or 1,440, is a day in minutes.
    if re.fullmatch(r"[1-9][0-9]?[\s.,][0-9]{3}", text) and not int(whole := re.sub(r"\D", "", text)) % 360:
        return float(whole)
    bare = _BARE.fullmatch(words.plain(text))
    return float(bare[1].replace(",", ".")) if bare else None


def _unit(
    table: Table, texts: Iterable[str], numbers: Iterable[float], source: Source, remarks: Remarks
) -> str:
    if source.duration in DURATION_UNITS:
        return str(source.duration)
    for text in texts:
        for unit, spellings in _UNITS.items():
            if re.search(
                rf"\bdur\w*\W+(?:en |in )?(?:{spellings})(?![a-z])", words.plain(text).replace("_", " ")
            ):
                return unit
        if words.plain(text) in ("minutes", "hours", "days"):
            return {"m": "min", "h": "h", "d": "day"}[words.plain(text)[0]]
    numbers = sorted(numbers)
    if not _are_minutes(numbers):
        raise table.error(
            f"the durations {numbers[0]:g} to {numbers[-1]:g} have no unit",
            "Give it: --duration min, --duration h or --duration day.",
        )
    remarks.note("The durations have no unit, and were read as minutes.")
    return "min"


def _are_minutes(numbers: Iterable[float]) -> bool:
    """5, 15, 60 are minutes. 1, 6, 24 may be hours, and 1, 3, 7 days."""
    given = set(numbers)
    if any(number % 1 for number in given):
        return False
    return bool(given & {60, 1440}) or (len(given) > 1 and all(number % 5 == 0 for number in given))
