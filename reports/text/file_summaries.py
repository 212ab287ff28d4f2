"""What was understood of a file, for its owner to confirm before anything is trusted."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from oued.reports.text.summaries import duration_text
from oued.reports.text.terminal import printable, text_table
from oued.warehouse.readers.reading import ReadFile
from oued.warehouse.readers.records.channels import Channel
from oued.warehouse.settings.file import layout_text
from oued.warehouse.settings.layout import Layout

_LISTED = 25
_EXAMPLES = 3


def file_summaries(reads: Iterable[ReadFile]) -> Iterator[str]:
    """A paragraph for each file. A layout that several share is printed once."""
    first_with: dict[Layout, str] = {}
    for read in reads:
        parts = [_summary(read)]
        # With what the options say, so that it is enough for `--layout`.
        layout = read.layout and read.layout.under(read.file.source)
        if layout and first_with.setdefault(layout, read.file.name) != read.file.name:
            parts.append(printable(f"Its layout is that of {first_with[layout]}."))
        elif layout:
            parts += [
                "Its layout:",
                *(printable(f"  {line}") for line in layout_text(layout).splitlines()),
            ]
        yield "\n".join(parts)


def _summary(read: ReadFile) -> str:
    parts = [f"{printable(read.file.name)}, read as {read.reader}"]
    headers = ("station", "variable", "column", "step", "unit", "from", "to", "measured %", "largest")
    series = [*map(_channel_row, read.channels), *_maxima_rows(read)]
    if series:
        parts.append(text_table(headers, series[:_LISTED]))
    if len(series) > _LISTED:
        parts.append(f"and {len(series) - _LISTED} more")
    if read.stations:
        parts.append(f"{len(read.stations)} station(s) described.")
    parts += map(printable, read.notes)
    if read.rejected.height:
        parts.append(f"{read.rejected.height:,} row(s) or cell(s) set aside, such as:")
        parts += [
            printable(f"  line {line}, '{(text or '')[:60]}': {reason}")
            for line, text, reason in read.rejected.select("line", "text", "reason")
            .head(_EXAMPLES)
            .iter_rows()
        ]
    return "\n".join(parts)


def _channel_row(channel: Channel) -> tuple[object, ...]:
    starts, ends = channel.coverage["starts_at"], channel.coverage["ends_at"]
    share = (ends - starts).dt.total_seconds().cast(float).to_numpy().sum() / (
        ends[-1] - starts[0]
    ).total_seconds()
    span = (
        (starts[0], ends[-1])
        if channel.step.is_subdaily
        else (starts[0].date(), (ends[-1] - timedelta(1)).date())
    )
    what = (channel.station_id, channel.variable, channel.column_name, channel.step.name, channel.unit.name)
    return *what, *span, round(100 * float(share), 1), channel.readings["value"].max() or 0.0


def _maxima_rows(read: ReadFile) -> Iterator[tuple[object, ...]]:
    for maxima in read.maxima:
        years = maxima.rows["water_year"].fill_null(maxima.rows["occurred_at"].dt.year()).unique().sort()
        if len(years):
            kind = f"maxima of {duration_text(maxima.duration_min)}" if maxima.duration_min else "peaks"
            what = (maxima.station_id, maxima.variable, maxima.column_name, kind, maxima.unit)
            share = round(100 * len(years) / (years[-1] - years[0] + 1), 1)
            yield *what, str(years[0]), str(years[-1]), share, maxima.rows["value"].max()
