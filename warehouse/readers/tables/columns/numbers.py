"""Numbers as people spell them: decimal commas, groups of thousands, words for missing, traces."""

import re
from collections.abc import Sequence

import polars as pl

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.tables.table import Column, Table
from oued.warehouse.settings.source import Source
from oued.warehouse.units import NEVER_NEGATIVE

_MISSING = (
    r"(?i)^(?:n/?a|nan|null|nulo|none|n\.?d\.?|n\.a\.|m|mq|missing|manquante?|lacunes?|lac|lücke|#n/a|#nv|"
    r"no ?data|s/[di]|sin datos?|sem dados?|falha|faltante|mancante|fehlt|fehlwert|مفقود|absente?"
    r"|n\.?r\.?|<na>|"
    r"[-–—.*?/x]+)$"
)
_TRACE = r"(?i)^(?:t|tr\.?|traces?|ip|nil|néant|inap|traza|traço|traccia|spur|أثر|<\s*0[.,][01]\d*)$"
_NO_FLOW = r"(?i)^(?:dry|zfl|nil|no ?flow|zero ?flow|(?:[aà] ?)?sec|sec[oa]|asciutt[oa]|trocken|جاف)$"
_NUMBER = re.compile(r"[-+−]?[\d.,．٫'’\s]*\d[.,]?(?:[eE][-+]?\d+)?")
# Arabic and full-width digits and marks, and the true minus sign.
_SIGNS = dict(zip("٠١٢٣٤٥٦٧٨٩０１２３４５６７８９．٫−", "01234567890123456789..-", strict=True))
SURE_DECIMALS = r"(?m)\.[0-9]{1,2}$|\.[0-9]{4}|\b0\."
_GROUPS = r"[\s'’]"


def is_number(text: str) -> bool:
    return len(text) < 50 and bool(_NUMBER.fullmatch(text))


def is_entry(text: str) -> bool:
    """Whether a cell was meant as a value, though it may be a trace or carry a mark."""
    return bool(re.match(_TRACE, text) or re.fullmatch(r"\W?\s?[0-9][0-9.,]*\s?[^0-9\s]{0,2}", text))


def says_nothing(text: str, source: Source, zero_too: bool = True) -> bool:
    """Whether a cell is a mere filler, as people put in 30 February."""
    is_code = re.fullmatch(r"-9{2,}(?:[.,][09]+)?|9{3,}(?:[.,][09]+)?", text) or re.match(_MISSING, text)
    is_given = text in source.missing or re.sub(r"[.,]0+$", "", text) in source.missing
    return bool(is_code or is_given or (zero_too and re.fullmatch(r"0(?:[.,]0*)?", text)))


def is_numeric(sample: Sequence[str], source: Source) -> bool:
    """Whether most cells that say anything are numbers."""
    said = [
        cell
        for cell in sample
        if not (re.match(_MISSING, cell) or re.match(_TRACE, cell) or re.match(_NO_FLOW, cell))
        and cell not in (*source.missing, *source.layout.trace)
    ]
    return 2 * sum(map(is_number, said)) >= len(said)


def decimal_mark(table: Table, columns: Sequence[Column], source: Source, remarks: Remarks) -> str:
    """The table's decimal mark. Whole numbers leave it open."""
    mark = source.layout.decimal or _shown_mark(table, columns)
    remarks.settle(decimal=mark)
    return mark or "."


def _shown_mark(table: Table, columns: Sequence[Column]) -> str | None:
    """1,234 alone does not tell it."""
    if not columns:
        return None
    cells = pl.concat([table.rows[column.key] for column in columns]).drop_nulls()
    has_commas = table.separator == ";" or cells.str.contains(",", literal=True).any()
    if not has_commas and not (table.separator in ("\t", "|", " ") and _may_be_thousands(cells)):
        return "." if cells.str.contains(".", literal=True).any() else None
    marked = {mark: cells.filter(cells.str.contains(mark, literal=True)) for mark in ",."}
    grouped = {mark: marked[mark].str.contains(rf"^[-+−]?[1-9]\d{{0,2}}\{mark}\d{{3}}$") for mark in ",."}
    votes = {
        mark: int(
            (marked[mark].str.contains(rf"^[^{mark}]*\{mark}\d+(?:[eE][-+]?\d+)?$") & ~grouped[mark]).sum()
        )
        + int(marked[other].str.contains(rf"\d\{other}\d{{3}}\{other}\d{{3}}$").sum())
        for mark, other in (",.", ".,")
    }
    if any(votes.values()):
        return "," if votes[","] > votes["."] else "."
    # Semicolons go with decimal commas, and values in thousands would seldom all have one group.
    if table.separator == ";" and grouped[","].sum() >= max(20, 0.9 * len(cells.filter(cells != "0"))):
        return ","
    for mark, other in (",.", ".,"):
        if grouped[mark].any():
            example = marked[mark].filter(grouped[mark])[0]
            is_there = pl.any_horizontal(pl.col([column.key for column in columns]) == example)
            raise OuedError(
                f"'{example}' may have decimals or be in thousands, and no other number tells which",
                f"Give --decimal '{mark}' for decimals, or --decimal '{other}' for thousands.",
                line=table.rows.filter(is_there)["line"][0],
            )
    return None


def _may_be_thousands(cells: pl.Series) -> bool:
    """1.234 beside 987, where no number shows that the point is a decimal one."""
    if cells.head(1000).str.contains(SURE_DECIMALS).any():
        return False
    return cells.str.contains(".", literal=True).any() and cells.str.contains(r"^[1-9][0-9]{2}$").any()


def read_numbers(
    rows: pl.DataFrame,
    column: Column,
    mark: str,
    source: Source,
    remarks: Remarks,
    variable: pl.Expr | None = None,
    traces: Sequence[str] = (),
) -> pl.Series:
    """The column's numbers. A cell that is none is set aside, and its step is missing.

    `variable` is that of each row: words and `traces` for no rain or no flow are 0 in those alone.
    """
    variable = pl.lit("") if variable is None else variable
    if traces:
        cell = pl.col(column.key)
        numbers = pl.Series(traces).str.replace(",", ".").cast(pl.Float64, strict=False).drop_nulls()
        is_trace = cell.is_in(traces) | cell.str.replace(",", ".").cast(pl.Float64, strict=False).is_in(
            numbers.implode()
        )
        is_trace &= variable.is_in(NEVER_NEGATIVE)
        rows = rows.with_columns(pl.when(is_trace).then(pl.lit("0")).otherwise(cell).alias(column.key))
    cells = rows[column.key]
    values = _finite(cells) if mark == "." else _spelt(cells, mark)
    if values.null_count() == cells.null_count() and mark == ".":
        return values
    values = _with_words(rows, column, values, mark, source, remarks, variable)
    is_doubtful = _doubtful_thousands(cells, values, mark) & (source.decimal is None)
    reason = "it may have decimals or be in thousands (mend it, or give --decimal)"
    remarks.reject(rows.filter(is_doubtful), pl.col(column.key), reason, column.label)
    return values.set(is_doubtful, None)


def _doubtful_thousands(cells: pl.Series, values: pl.Series, mark: str) -> pl.Series:
    """1,234 among 2.5 and 3.1 is more likely a slip of the finger than a thousand."""
    other = r"\." if mark == "," else ","
    is_grouped = cells.str.contains(rf"^[-+−]?[1-9][0-9]{{0,2}}{other}[0-9]{{3}}$").fill_null(False)
    if not is_grouped.any():
        return is_grouped
    others = cells.filter(~is_grouped)
    is_mixed = others.str.contains(rf"^[-+−]?[0-9]+{other}[0-9]+$").any()
    return is_grouped & (is_mixed or not (values.filter(~is_grouped).abs() >= 100).any())


def _with_words(
    rows: pl.DataFrame,
    column: Column,
    values: pl.Series,
    mark: str,
    source: Source,
    remarks: Remarks,
    variable: pl.Expr,
) -> pl.Series:
    """The values, with what can be made of the cells that are not plain numbers."""
    cells = rows[column.key]
    is_left = values.is_null() & cells.is_not_null()
    if not is_left.any():
        return values
    left = rows.filter(is_left).select("line", text=column.key, variable=variable)
    is_missing = left["text"].str.contains(_MISSING) | left["text"].is_in(source.missing)
    is_trace = left["text"].str.contains(_TRACE) & ~is_missing & (left["variable"] == "rain")
    if is_trace.any():
        remarks.note("Traces, and words for no rain, were read as 0 mm.")
    is_dry = left["text"].str.contains(_NO_FLOW) & ~is_missing & left["variable"].str.ends_with("flow")
    if is_dry.any():
        remarks.note("Words for a dry river were read as no flow.")
    mended = left.select(
        pl.when(is_trace | is_dry).then(0.0).otherwise(_spelt(left["text"], mark))
    ).to_series()
    unread = left.filter(mended.is_null() & ~is_missing)
    is_marked = pl.col("text").str.contains(r"^[0-9][0-9.,]* ?[*#?$A-Za-z]$")
    reason = "not a number (if it means missing, give --missing)"
    remarks.reject(unread.filter(~is_marked), pl.col("text"), reason, column.label)
    reason = "not a number (if it ends in a mark, say what that means, as in --flag E=estimated)"
    remarks.reject(unread.filter(is_marked), pl.col("text"), reason, column.label)
    return values.scatter(is_left.arg_true(), mended)


def _finite(cells: pl.Series) -> pl.Series:
    values = cells.cast(pl.Float64, strict=False).alias("value")
    return values.set(~values.is_finite().fill_null(True), None)


def _spelt(cells: pl.Series, mark: str) -> pl.Series:
    """Groups of thousands must be whole, so that a stray 1,5 among 2.5 is never read as 15."""
    other = "." if mark == "," else ","
    whole = rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:(?:{_GROUPS}|\{other})[0-9]{{3}})+)"
    text = pl.first().str.replace_many(_SIGNS)
    is_regular = text.str.contains(rf"^[-+]?{whole}(?:\{mark}[0-9]*)?(?:[eE][-+]?[0-9]+)?$")
    # With other than three digits after it, the other mark can only be a decimal one.
    is_stray = text.str.contains(rf"^[-+]?[0-9]+\{other}[0-9]+$") & ~is_regular
    regular = text.str.replace_all(rf"{_GROUPS}|\{other}", "")
    plain = pl.when(is_regular).then(regular).when(is_stray).then(text).str.replace(",", ".", literal=True)
    return _finite(cells.to_frame().select(plain).to_series())
