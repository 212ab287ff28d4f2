"""Tables of design values: each with its interval, the length of its record and its method."""

from oued.reports.design.lines import WIDTH, Lines, is_far, is_wide
from oued.reports.language.words import NOTHING, Words, capital
from oued.reports.queries.subjects import Row
from oued.reports.site.blocks import Cell, Rows, Table


def design_table(words: Words, table: Lines) -> Table:
    """A column a return period. A record and a method that all lines share are said once, above."""
    periods = sorted({row.return_period_years for line in table.lines for row in line.values})
    bases = [(words.years(line.years) if line.years else "", line.method) for line in table.lines]
    is_shared = len(set(bases)) == 1
    rows: Rows = []
    for line, (years, method) in zip(table.lines, bases, strict=True):
        by_period = {row.return_period_years: row for row in line.values}
        cells = [value_cell(words, by_period.get(period), line.years) for period in periods]
        rows.append([Cell(line.label), *cells, *([] if is_shared else [Cell(years, method, "basis")])])
    headers = [table.corner, *map(words.years, periods), *([] if is_shared else [words("Record, method")])]
    shown = [(row, line.years) for line in table.lines for row in line.values]
    caption = " ".join([*signs(words, shown), table.caption]).strip()
    years, method = bases[0] if is_shared else ("", "")
    lead = " · ".join(filter(None, [years and words("{years} of record", years=years), capital(method)]))
    return Table(
        headers, rows, table.title, caption, words=(0, len(periods) + 1), lead=lead, warnings=table.remarks
    )


def value_cell(words: Words, row: Row | None, years: int | None) -> Cell:
    if row is None:
        return Cell(NOTHING)
    # Five digits would claim a precision that no design value has.
    value, lower, upper = (
        float(f"{each:.3g}") if each and each >= 1e4 else each for each in (row.value, row.lower, row.upper)
    )
    far, wide = is_far(row.return_period_years, years), is_wide(row)
    return Cell(
        "† " * far + words.number(value),
        "‡ " * wide + words.between(lower, upper),
        "value" + " far" * far + " loose" * wide,
        order=row.value,
    )


def signs(words: Words, shown: list[tuple[Row, int | None]]) -> list[str]:
    """How to read the cells of these values, each given with its years of record."""
    said = []
    if level := next((getattr(row, "level", None) for row, _ in shown), None):
        said.append(words("Under each value, its {level} interval.", level=words.percent(level)))
    if any(is_far(row.return_period_years, years) for row, years in shown):
        said.append(words("† marks a return period over twice the record."))
    if any(is_wide(row) for row, _ in shown):
        said.append(words("‡ marks an upper bound over {times} times the value.", times=WIDTH))
    return said
