import gzip
import zipfile

import pytest

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files import archives, content
from support.agency_files import SAMPLES, channel, dwd, values, zipped

DAYS = "date,rain_mm\n2020-01-01,1.5\n2020-01-02,0\n2020-01-03,2\n"


def test_one_file_among_documents(read):
    files = {"data/north.csv": DAYS, "README.txt": "1 gauge", "__MACOSX/._north.csv": "x", "map.pdf": "%PDF"}
    found = read(zipped(files))
    assert (channel(found).station_id, len(values(channel(found)))) == ("north", 3)
    assert any("README.txt" in note for note in found.notes)


def test_files_of_several_formats(read):
    found = read(zipped({"a.txt": SAMPLES["grdc"][1], "b.csv.gz": gzip.compress(DAYS.encode())}))
    assert (found.reader, [one.station_id for one in found.channels]) == ("grdc, table", ["1104150", "b"])


def test_years_of_one_station_stay_distinct_and_bad_lines_name_their_file(read):
    files = {
        f"{year}.txt": dwd("MESS_DATUM;RS", [f"{year}0101;1.0", f"{year}0102;2.0", f"{year}0132;1.0"])
        for year in (2019, 2020)
    }
    found = read(zipped(files))
    assert [one.column_name for one in found.channels] == ["2019.txt: RS", "2020.txt: RS"]
    assert found.rejected["reason"].to_list() == ["in 2019.txt: not a date", "in 2020.txt: not a date"]


@pytest.mark.parametrize(
    ("archive", "message"),
    [
        (zipped({"a.csv": DAYS, "b.dat": SAMPLES["swmm"][1]}), "in b.dat: a SWMM rain file"),
        (zipped({}), "no data file"),
        (zipped({"a.zip": zipped({"a.csv": DAYS})}), "another archive"),
        (zipped({"a.csv": DAYS})[:-30], "damaged"),
        (zipped({"a.csv": DAYS}, zipfile.ZIP_STORED).replace(b"1.5", b"9.5"), "damaged"),
        (zipped({"a.csv": DAYS}, zipfile.ZIP_BZIP2), "unusual method"),
    ],
    ids=["bad member", "empty", "nested", "cut", "altered", "bzip2"],
)
def test_refusals(read, archive, message):
    with pytest.raises(OuedError, match=message):
        read(archive)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_limit_is_on_all_files_together(read, monkeypatch, pack):
    monkeypatch.setattr(content, "MAX_UNPACKED_BYTES", 3000)
    data = pack((DAYS + "\n" * 2000).encode())
    assert read(zipped({"a": data})).channels
    with pytest.raises(OuedError, match="unpacks to more"):
        read(zipped({"a": data, "b": data}))


def test_too_many_files(read, monkeypatch):
    monkeypatch.setattr(archives, "MAX_MEMBERS", 2)
    with pytest.raises(OuedError, match="more than 2 files"):
        read(zipped(dict.fromkeys("abc", DAYS)))
