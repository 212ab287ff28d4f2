import bz2
import gzip
import io
import lzma

import polars as pl
import pytest
import xlsxwriter

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files import content
from support.typed_tables import ods_of, only_values, read_path, xlsx_of

TEXT = b"date,rain_mm\n2001-03-01,1\n2001-03-02,0\n"


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_packed_text(read, refusal, monkeypatch, packer):
    assert list(only_values(read(packer.compress(TEXT))).values()) == [1, 0]
    assert "cut short" in refusal(packer.compress(TEXT)[:-9])
    monkeypatch.setattr(content, "MAX_UNPACKED_BYTES", 2**20)
    assert "unpacks to more than 1 MiB" in refusal(packer.compress(TEXT * 30_000))


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(content.MAX_FILE_BYTES + 1)
    with pytest.raises(OuedError, match="larger than 1024 MiB"):
        read_path(tmp_path / "large.csv")


def test_long_lines_and_wide_tables(refusal):
    assert "line 4: the line is longer" in refusal(TEXT + b"9" * 2**21)
    assert "the line is longer" in refusal(gzip.compress(b"9" * 2**25, 1))
    assert "20,000 columns" in refusal(b"1," * 30_000 + b"\n")
    assert "cells" in refusal(b"1;" * 10_000 + b"\n1;1" * 40_000)


def test_workbooks_and_parquet_are_held_to_the_unpacked_size(refusal, monkeypatch):
    monkeypatch.setattr(content, "MAX_UNPACKED_BYTES", 2**14)
    assert "unpacks" in refusal(xlsx_of({"a": [[0] * 50] * 50}))
    pl.DataFrame({"a": range(10_000)}).write_parquet(file := io.BytesIO())
    assert "unpacks" in refusal(file.getvalue())


def test_a_small_workbook_that_spans_billions_of_cells(refusal):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "date")
        sheet.write("XFD1048576", 1)
    assert "stray cells" in refusal(file.getvalue())
    repeated = ('table:number-rows-repeated="1000000"', 'table:number-columns-repeated="5000"')
    assert "stray cells" in refusal(ods_of({"a": [[1]]}, *repeated))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"<html><table><tr><td>2001-03-01</td></tr></table>", "web page"),
        (bytes(range(256)) * 200, "not text"),
        (b"\xd0\xcf\x11\xe0" + bytes(2000), "damaged"),
        (b"date,rain_mm\n", "no "),
    ],
    ids=range(5),
)
def test_what_is_not_a_table(refusal, data, message):
    assert message in refusal(data)
