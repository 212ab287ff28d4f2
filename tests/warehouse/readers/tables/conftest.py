import pytest

from oued.warehouse.errors import OuedError
from support.typed_tables import assert_same, read_path, text_of


@pytest.fixture
def write(tmp_path):
    def write(content, name="gauge.csv"):
        content = text_of(content) if isinstance(content, list) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture
def read(write):
    """Reads text, bytes or rows as a file, with the options of a source.

    Whatever layout is detected, following it must give the same.
    """

    def read(content, name="gauge.csv", **options):
        path = write(content, name)
        found = read_path(path, **options)
        if found.detected_layout:
            assert_same(read_path(path, **options | {"layout": found.detected_layout.keys}), found)
        return found

    return read


@pytest.fixture
def refusal(read):
    """The message with which a file is refused."""

    def refusal(content, **options):
        with pytest.raises(OuedError) as raised:
            read(content, **options)
        return str(raised.value)

    return refusal
