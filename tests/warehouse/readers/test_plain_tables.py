"""The short cut for plain tables, and the reading of their tails, against the full reader."""

import os
import random
from collections import Counter
from dataclasses import replace

import polars as pl
import pytest

from oued.warehouse.errors import OuedError
from oued.warehouse.project import SourceFile
from oued.warehouse.readers import reading
from oued.warehouse.readers.files.content import Content
from oued.warehouse.readers.model import Remarks
from oued.warehouse.readers.shortcuts.plain_rows import RowForm, parse_rows
from oued.warehouse.readers.shortcuts.plain_table import read_plain_table
from oued.warehouse.readers.shortcuts.tails import Bookmark, read_tail
from oued.warehouse.settings.source import Source
from support.growing_files import growing_file
from support.warehouses import dated

FILES = int(os.environ.get("OUED_GROWING_FILES", "20"))


def attempt(file, layout=None):
    try:
        return reading.read_file(file, layout)
    except OuedError as error:
        return str(error)


def said(read):
    if isinstance(read, str):
        return read
    channels = [
        vars(channel)
        | {"readings": channel.readings.rows(), "coverage": channel.coverage.rows(), "row_count": 0}
        for channel in read.channels
    ]
    maxima = [part.rows.rows() for part in read.maxima]
    return read.sha256, read.reader, read.rejected.rows(), read.stations, channels, maxima


def prolonged(read, tail):
    [channel] = read.channels
    channel = type(channel)(
        **vars(channel)
        | {
            "readings": pl.concat([channel.readings, tail.readings]),
            "coverage": pl.concat([channel.coverage.head(-1), tail.coverage]),
        }
    )
    return type(read)(
        **vars(read) | {"sha256": tail.sha256, "channels": [channel], "bookmark": tail.bookmark}
    )


def test_short_cuts_give_what_the_full_reader_gives(tmp_path, monkeypatch):
    ways = Counter()
    for seed in range(FILES):
        options, pieces = growing_file(random.Random(seed))
        file = SourceFile("g.csv", tmp_path / "g.csv", Source(path="g.csv", **options))
        read = None
        for count in range(1, len(pieces) + 1):
            file.path.write_bytes(b"".join(pieces[:count]))
            bookmark, layout = getattr(read, "bookmark", None), getattr(read, "layout", None)
            laid_out = layout and replace(file, source=file.source.over(layout))
            tail = bookmark and read_tail(laid_out, read.sha256, Bookmark.from_json(bookmark.to_json()))
            ways["tail" if tail else "refused" if bookmark else "whole"] += 1
            whole = attempt(file, layout)
            read = prolonged(read, tail) if tail else whole
            with monkeypatch.context() as patch:
                patch.setattr(reading, "read_plain_table", lambda *_: None)
                slowly = attempt(file, layout)
            assert said(read) == said(whole) == said(slowly), (seed, count, options)
            assert isinstance(whole, str) or whole.notes == slowly.notes, (seed, count, options)
            if tail:
                assert tail.bookmark == whole.bookmark, (seed, count, options)
    assert ways["tail"] > FILES / 2
    assert ways["refused"] > FILES / 10


@pytest.mark.parametrize(
    "row",
    [
        "2002-02-30 00:00,1",
        "2002-01-01 24:00,1",
        "2002-01-01,1",
        "1066-01-01 00:00,1",
        "2002-01-01 00:00,1,5",
        "2002-01-01 00:00",
        "2002-01-01 00:00,1e999",
        "2002-01-01 00:00,1-2",
        '2002-01-01 00:00,"1"',
        "Total,12",
        "",
    ],
)
def test_one_row_of_another_form_leaves_the_table_to_the_full_reader(row):
    text, source = dated([0, 1, 2] * 110, header="date,rain (mm)"), Source(path="a.csv")
    assert read_plain_table(Content("a.csv", text.encode(), ""), source, Remarks())
    assert not read_plain_table(Content("a.csv", f"{text}{row}\n".encode(), ""), source, Remarks())
    assert parse_rows(f"{row}\n".encode(), RowForm("0000-00-00 00:00", ",")) is None


def test_a_tail_is_not_read_after_an_edit_above_it_before_its_line_is_whole_or_by_months(tmp_path):
    text = dated([0, 1, 20] * 110, header="date,rain (mm)")
    file = SourceFile("a.csv", tmp_path / "a.csv", Source(path="a.csv"))
    file.path.write_text(text)
    read = reading.read_file(file)

    def tail(later):
        file.path.write_text(later)
        return read_tail(file, read.sha256, read.bookmark)

    assert tail(text + "2001-11-27 00:00,12\n").readings["value"].to_list() == [12]
    assert tail(text + "2001-11-27 00:00,1") is None
    assert tail(text.replace(",20\n", ",30\n", 1) + "2001-11-27 00:00,12\n") is None
    assert tail(text + "".join(f"2002-{month:02}-01 00:00,8\n" for month in range(1, 9))) is None


def test_a_tail_whose_point_may_set_off_thousands_is_left_to_the_full_reader(tmp_path):
    text = dated([987, 950, 1] * 133 + [3], header="date,Q (l/s)").replace(",", "\t")
    file = SourceFile("a.csv", tmp_path / "a.csv", Source(path="a.csv"))
    file.path.write_text(text)
    read = reading.read_file(file)
    for value, is_read in (("1.25", True), ("1.234", False)):
        file.path.write_text(f"{text}2002-02-05 00:00\t{value}\n")
        assert (read_tail(file, read.sha256, read.bookmark) is not None) == is_read


def test_whole_flows_stamped_to_the_second_are_not_fractions_of_a_second(tmp_path):
    (tmp_path / "a.csv").write_text("time,flow (m3/s)\n2001-01-01 10:00:00,5\n2001-01-01 11:00:00,6\n")
    [channel] = reading.read_file(SourceFile("a.csv", tmp_path / "a.csv", Source(path="a.csv"))).channels
    assert channel.readings["value"].to_list() == [5, 6]
