"""Flags, marks after numbers, and periods of accumulation: what they belong to, and what they do to it."""

import re
from datetime import timedelta

import polars as pl

from oued.warehouse.errors import listing
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.headers import legends, vocabulary, words
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.settings.layout import NOTE_ROLES, Role
from oued.warehouse.settings.source import Source

_VALUE = pl.col("value")
_MOST_CODES = 50
_PERIOD = re.compile(
    r"period|accumul|acumul|\b(?:n|nb|num|number|no)\b.*\b(?:days|jours|dias|giorni|tage)\b"
    r"|^(?:days|jours|dias|giorni|tage)$"
)
_IN_HOURS = re.compile(r"(?<![a-z])(?:h|hrs?|hours|heures|horas|ore|stunden)(?![a-z])")
_ACCUMULATED = "it is the total of several steps"
_SENTENCES = {
    "accumulated": ("warning", "The file marks it as the total of several steps."),
    "doubtful": ("warning", "The file marks it as doubtful."),
    "estimated": ("info", "The file marks it as estimated."),
}


def with_flag_roles(table: Table, source: Source) -> Table:
    """A column of flags or periods belongs to the values that it is named after, or that it follows."""
    values = table.all_with("value")
    roles = {}
    for column in table.unsettled:
        if not table.rows[column.key].count() and column.role != "remark":
            continue
        owner = _owner(table, column)
        owners = [each for each in values if owner in (None, each)]
        if words.plain(column.header) == "peak_cd":
            roles[column] = Role("peak_code")
        elif (
            column.role == "remark"
            and owners
            and words.plain(column.header) not in ("index", "record", "eor")
        ):
            roles[column] = Role("flag", of=owner.label if owner and len(values) > 1 else None)
        elif rain := [each for each in values if _counts_steps(table, column, each)]:
            roles[column] = Role("period", of=rain[0].label if len(values) > 1 else None)
    return table.with_roles(roles)


def _owner(table: Table, flags: Column) -> Column | None:
    """None for flags that may be those of the whole row."""
    candidates = [column for column in table.columns if column.role in (None, "value") and column.header]
    own = [word for word in words.words_of(flags.header) if not words.role_of(word)]
    named = [column for column in candidates if own and words.words_of(column.header)[: len(own)] == own]
    named = named or [column for column in candidates if flags.header.endswith(f"_{column.header}")]
    if named:
        return min(named, key=lambda column: len(column.header))
    at = table.columns.index(flags)
    before = [column for column in candidates if table.columns.index(column) < at]
    is_alone = len(table.all_with("remark")) == 1 and len(before) in (0, len(candidates))
    return None if is_alone or not before else before[-1]


def _counts_steps(table: Table, column: Column, values: Column) -> bool:
    """By its header; or since it is 1 or empty as a rule, and more only after a gap."""
    if column.role not in (None, "duration") or not values.settled or values.settled.variable != "rain":
        return False
    counts = _steps_in(table.rows, column)
    if (
        not counts.count()
        or (counts % 1 != 0).any()
        or (counts < 0).any()
        or (counts > 1).sum() > (counts <= 1).sum()
    ):
        return False
    if _PERIOD.search(" ".join(re.findall(r"[^\W_]+", words.plain(column.header)))):
        return True
    follows_a_gap = _follows_a_gap(table.rows, values.key).filter(counts > 1)
    return len(follows_a_gap) >= 3 and follows_a_gap.sum() > 0.9 * len(follows_a_gap)


def _step_of(rows: pl.DataFrame) -> timedelta | None:
    step = rows["stamp"].unique().sort().diff().drop_nulls().mode().min()
    return step if isinstance(step, timedelta) else None


def _steps_in(rows: pl.DataFrame, periods: Column) -> pl.Series:
    """A period is in steps, unless its header says hours."""
    counts = rows[periods.key].cast(pl.Float64, strict=False)
    if _IN_HOURS.search(words.plain(periods.header)) and (step := _step_of(rows)):
        # A reading made an hour late is still that of one day.
        return (counts / (step / timedelta(hours=1))).round()
    return counts


def _follows_a_gap(rows: pl.DataFrame, key: str) -> pl.Series:
    """After an empty cell, or after absent rows where few are absent."""
    spacings = rows["stamp"].to_physical().diff()
    skips = (spacings > 1.5 * (spacings.abs().to_frame().median().item() or 0)).fill_null(False)
    return rows[key].is_null().shift(fill_value=False) | (skips & (skips.sum() < 0.2 * len(skips)))


def notes_on(table: Table, column: Column) -> list[Column]:
    """The columns of flags, periods or peak codes that belong to this one."""
    return [
        each
        for each in table.all_with(*NOTE_ROLES)
        if each.settled
        and (each.settled.of is None or table.named(each.settled.of, "--role").key == column.key)
    ]


def meanings_of_flags(table: Table, source: Source, remarks: Remarks) -> dict[str, str]:
    """Those of the titles and of the layout, and words that speak for themselves."""
    titled = legends.flags_in(table.titles)
    meanings = titled | dict(source.layout.flags)
    for column in table.all_with("flag"):
        for code in table.rows[column.key].drop_nulls().unique(maintain_order=True).head(_MOST_CODES):
            if meaning := vocabulary.FLAGS.get("".join(words.words_of(code))):
                meanings.setdefault(code, meaning)
    remarks.settle(flags=titled.items())
    return meanings


def without_marks(rows: pl.DataFrame, column: Column, meanings: dict[str, str]) -> pl.DataFrame:
    """81.9* becomes 81.9, and its `mark_code` is *."""
    marks = "|".join(re.escape(code).replace(r"\ ", " ") for code in meanings if not re.match(r"[0-9]", code))
    if not marks:
        return rows
    cells, marked = pl.col(column.key), rf"^([-+]?[0-9][0-9.,]*) ?({marks})$"
    return rows.with_columns(cells.str.replace(marked, "${1}"), mark_code=cells.str.extract(marked, 2))


def with_flags_applied(
    rows: pl.DataFrame,
    table: Table,
    column: Column,
    meanings: dict[str, str],
    source: Source,
    remarks: Remarks,
) -> pl.DataFrame:
    """The rows of one series, with their `value` as its flags leave it, and a `flag` and its `severity`."""
    notes = notes_on(table, column)
    keys = [each.key for each in notes if each.role == "flag"]
    for each in notes:
        if each.role == "period":
            rows = _without_long_periods(rows, each, column, remarks)
        elif each.role == "flag":
            _question_unknown_codes(rows, table, each, column, meanings, source, remarks)
    keys += ["mark_code"] * ("mark_code" in rows.columns)
    known = {code: meaning for code, meaning in meanings.items() if meaning != "good"}
    if not (keys and known):
        return rows
    meaning = pl.coalesce(
        pl.col(key).replace_strict(known, default=None, return_dtype=pl.String) for key in keys
    )
    rows = rows.with_columns(meaning=meaning)
    meaning = pl.col("meaning").fill_null("good")
    remarks.reject(
        rows.filter(meaning == "missing", _VALUE != 0),
        _VALUE,
        "its flag says that it is missing",
        column.label,
    )
    is_lost = meaning == "missing"
    if rows.select((meaning == "accumulated").any()).item():
        is_large = (meaning == "accumulated") & (
            _smallest_annual_maximum(rows.filter(meaning != "accumulated")) <= _VALUE
        )
        remarks.reject(rows.filter(is_large), _VALUE, _ACCUMULATED, column.label)
        is_lost |= is_large.fill_null(False)
    value = pl.when(is_lost).then(None).when(meaning == "zero").then(_VALUE.fill_null(0)).otherwise(_VALUE)
    rows = rows.with_columns(value=value)
    said = {
        name: pl.when(_VALUE.is_not_null()).then(
            meaning.replace_strict({key: texts[at] for key, texts in _SENTENCES.items()}, default=None)
        )
        for at, name in enumerate(("severity", "flag"))
    }
    return rows.with_columns(**said) if rows.select(said["flag"].count()).item() else rows


def _smallest_annual_maximum(rows: pl.DataFrame) -> float:
    """Over any twelve months. A total below it can be no year's maximum, and no peak over a threshold."""
    months = rows.drop_nulls("value").group_by(month=pl.col("stamp").dt.truncate("1mo")).agg(_VALUE.max())
    years = months.sort("month").rolling("month", period="12mo").agg(_VALUE.max(), pl.len())
    return float(years.filter(pl.col("len") == 12).select(_VALUE.min()).item() or 0)


def _without_long_periods(
    rows: pl.DataFrame, periods: Column, column: Column, remarks: Remarks
) -> pl.DataFrame:
    """A total of several steps is set aside, and the steps that it covers are missing."""
    counts = _steps_in(rows, periods).fill_null(1)
    is_long = (counts > 1) & rows["value"].is_not_null()
    if not is_long.any():
        return rows
    text = pl.format("{} in {} steps", _VALUE, pl.col("steps").cast(pl.Int64, strict=False))
    remarks.reject(rows.with_columns(steps=counts).filter(is_long), text, _ACCUMULATED, column.label)
    if (step := _step_of(rows)) is None:
        return rows.with_columns(pl.when(~is_long).then(_VALUE))
    spans = rows.with_columns(count=counts.clip(upper_bound=1e5)).filter(is_long)
    spans = spans.select(until="stamp", since=pl.col("stamp") - (pl.col("count") - 1) * step).sort("until")
    covering = rows.select("stamp").with_row_index().sort("stamp")
    covering = covering.join_asof(spans, left_on="stamp", right_on="until", strategy="forward").sort("index")
    is_covered = (covering["stamp"] >= covering["since"]).fill_null(False) & (rows["value"] == 0)
    return rows.with_columns(pl.when(~(is_long | is_covered.fill_null(False))).then(_VALUE))


def _question_unknown_codes(
    rows: pl.DataFrame,
    table: Table,
    flags: Column,
    column: Column,
    meanings: dict[str, str],
    source: Source,
    remarks: Remarks,
) -> None:
    """A code that comes only after gaps in rain marks their totals. Other codes are named, and left."""
    code = pl.col(flags.key)
    coded = rows.with_columns(follows_a_gap=_follows_a_gap(rows, "value")).filter(
        code.is_not_null(), ~code.is_in(list(meanings)), _VALUE.is_not_null()
    )
    if coded.is_empty():
        return
    if column.settled and column.settled.variable == "rain" and not source.insist:
        counts = coded.group_by(flags.key).agg(
            pl.len(), pl.col("follows_a_gap").mean(), _VALUE.median(), pl.col("line").min()
        )
        after_gaps = counts.filter(pl.col("len") >= 3, pl.col("follows_a_gap") > 0.9, _VALUE > 0)
        for text, *_, line in after_gaps.sort("line").head(1).iter_rows():
            error = table.error(
                f"the flag '{text}' of '{flags.label}' comes after gaps alone, as totals of several days do",
                f"Give --flag '{text}=accumulated', or else --flag '{text}=good'.",
            )
            error.line = line
            raise error
    examples = listing((f"'{text[:40]}'" for text in coded[flags.key].unique(maintain_order=True)), 3)
    remarks.note(
        f"What '{flags.label}' says, such as {examples}, was not applied to the values. To apply a code, "
        "give it as in --flag M=missing."
    )
