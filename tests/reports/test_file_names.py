import re
from pathlib import PureWindowsPath

from hypothesis import given
from hypothesis import strategies as st

from oued.reports.files.safe_names import file_stems

AWKWARD = ["=1+1", "<b>x</b>", "O'Neil/2", "O'Neil:2", "وادي", "واد", "..", "", "CON", "nul.txt", "a.", "-o"]


def test_an_ordinary_id_is_its_own_name():
    ids = ["070316", "USW00014922", "fort-collins", "B_85.70", "console"]
    assert list(file_stems(ids).values()) == ids


def test_other_ids_keep_what_can_be_read():
    stems = file_stems(["O'Neil/2", "Aïn Béïda", "Index"], taken=["index"])
    assert [stem.split("~")[0] for stem in stems.values()] == ["O_Neil_2", "Ain_Beida", "Index"]
    assert all("~" in stem for stem in stems.values())


@given(st.lists(st.text("aAéÉو./\\ ~-\x00", max_size=4), max_size=8))
def test_names_are_safe_and_differ_on_any_disk_in_any_order(more):
    ids = [*AWKWARD, "ab", "AB", "x" * 300, *more]
    stems = file_stems(ids)
    assert stems == file_stems(reversed(ids))
    assert len({stem.lower() for stem in stems.values()}) == len(set(ids))
    for stem in stems.values():
        assert re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.~-]{0,80}", stem)
        assert not PureWindowsPath(f"{stem}.xlsx").is_reserved()
