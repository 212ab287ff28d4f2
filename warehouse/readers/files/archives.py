"""Zip archives, unpacked in memory one file at a time and held to the limits of any other file."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files.content import Content, check_unpacked, damaged_archive

MAX_MEMBERS = 10_000

_NOT_DATA = re.compile(
    r"(?i)(^|/)(__MACOSX/|\.|thumbs\.db$|(read_?me|lisez_?-?moi|liesmich|licen[cs]e)[^/]*$)"
    r"|\.(pdf|html?|md|docx?|odt|png|jpe?g|shp|shx|dbf|prj)$"
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError, RuntimeError)
_UNPACK_IT = "Unpack it, and ingest its files."


def is_archive(content: Content) -> bool:
    """Whether it is a zip of files. Workbooks are zips too."""
    return content.data.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not content.container


def members(archive: Content) -> Iterator[tuple[str, Content | None]]:
    """Each file's path and content; None for one that is empty, a picture or a document."""
    opened = _opened(archive)
    entries = sorted(
        (entry for entry in opened.infolist() if not entry.filename.endswith("/")),
        key=lambda entry: entry.filename,
    )
    if len(entries) > MAX_MEMBERS:
        raise OuedError(f"the archive holds more than {MAX_MEMBERS:,} files", _UNPACK_IT)
    check_unpacked(sum(entry.file_size for entry in entries), _UNPACK_IT)
    size = 0
    for entry in entries:
        data = b"" if _NOT_DATA.search(entry.filename) else _unpacked(opened, entry, size)
        size += len(data)
        content = Content(PurePosixPath(entry.filename).name, data, archive.sha256, archive.declared_encoding)
        if is_archive(content):
            raise OuedError(f"the archive holds another archive, {entry.filename}", _UNPACK_IT)
        yield entry.filename, content if data and not data.isspace() else None


def _opened(content: Content) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(io.BytesIO(content.data))
    except _DAMAGE:
        raise damaged_archive() from None


def _unpacked(opened: zipfile.ZipFile, entry: zipfile.ZipInfo, size: int) -> bytes:
    """`size` is what the earlier files unpacked to."""
    if entry.flag_bits & 1:
        raise OuedError(f"{entry.filename} is locked by a password", _UNPACK_IT)
    # zipfile cannot bound what the other methods unpack to.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise OuedError(f"{entry.filename} is packed by an unusual method", _UNPACK_IT)
    pieces = []
    try:
        with opened.open(entry) as packed:
            is_gzip = packed.read(2) == b"\x1f\x8b"
            packed.seek(0)
            file = gzip.GzipFile(fileobj=packed) if is_gzip else packed
            while piece := file.read(16 * 2**20):
                check_unpacked(size := size + len(piece), _UNPACK_IT)
                pieces.append(piece)
    except _DAMAGE:
        raise damaged_archive() from None
    return b"".join(pieces)
