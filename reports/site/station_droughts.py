"""A station's drought indices, each at the scale nearest a year, and its worst droughts."""

from functools import partial

from oued.reports.figures.droughts import drought_index, index_name
from oued.reports.language.words import Words
from oued.reports.queries.subjects import Row, Subject
from oued.reports.site.blocks import Block, Cell, Table, plot

_MOST_DROUGHTS = 5


def drought_blocks(station: Subject, words: Words) -> list[Block | None]:
    meanings = {
        "spi": words("How rare the rain is for the season, in standard deviations."),
        "spei": words("How rare the rain less evapotranspiration is for the season, in standard deviations."),
        "ssi": words("How rare the flow is for the season, in standard deviations."),
    }
    blocks: list[Block | None] = []
    for name, meaning in meanings.items():
        for row in station("drought_indices", drought_index=name):
            caption = " ".join([meaning, *words.notes([row.notes])])
            blocks += [plot(partial(drought_index, row, words), caption), _worst(station, words, row)]
    return blocks


def _worst(station: Subject, words: Words, index: Row) -> Table:
    droughts = station("droughts", drought_index=index.drought_index, scale_months=index.scale_months)
    rows = [
        [
            Cell(f"{row.first_month:%Y-%m}", style="date"),
            Cell(f"{row.last_month:%Y-%m}", style="date"),
            Cell(str(row.duration_months)),
            Cell(words.fixed(row.peak, 1)),
            Cell(f"{'' if row.is_complete else '≥ '}{words.fixed(row.severity, 1)}"),
            Cell(
                words.number(row.return_period_years, 2),
                words.between(row.lower_years, row.upper_years) or "",
            ),
        ]
        for row in sorted(droughts, key=lambda row: -row.severity)[:_MOST_DROUGHTS]
    ]
    headers = [
        words("From"),
        words("To"),
        words("Months"),
        words("Lowest index"),
        words("Severity"),
        words("Return period (years)"),
    ]
    caption = words(
        "Severity is the sum of the index over the drought. The return period is that of the severity, "
        "with its confidence interval below."
    )
    return Table(
        headers, rows, words("The worst droughts: {index}", index=index_name(index, words)), caption, (0, 1)
    )
