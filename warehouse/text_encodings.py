"""Text that a user has saved, in whichever encoding the editor chose: read right, or refused by name."""

import codecs
import re

from oued.warehouse.errors import OuedError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Each with its script's commonest letters.
_SCRIPTS = {
    "cp1256": ("Arabic (Windows-1256)", "اليمونرتبةدع"),
    "cp1251": ("Cyrillic (Windows-1251)", "оеаинтсрвлкм"),
    "cp1253": ("Greek (Windows-1253)", "αοιετσνηυρπκ"),
    "cp1255": ("Hebrew (Windows-1255)", "יוהלארתבמשנע"),
}
# These match bytes that are not UTF-8, as Python's surrogates: U+DC00 plus the byte.
_STRAY = re.compile("[\udc80-\udcff]")
_NOT_WESTERN = re.compile(
    # Western words have a plain letter among their accented ones, and few of those in a row.
    "(?<![A-Za-z\udcc0-\udcff])[\udcc0-\udcff]{2,}(?![A-Za-z\udcc0-\udcff])|[\udca1-\udcff]{4}"
    # What Windows-1252 lacks, or has as a sign inside a word, is a letter for DOS, the Mac or Central Europe.
    "|[\udc81\udc8d\udc8f\udc90\udc9d]"
    "|[a-z][\udc82\udc83\udc86-\udc89\udc8b\udc8e\udc98\udc9f]|[A-Za-z][\udc82\udc8e\udc95][a-z]"
    "|[A-Za-z][\udc84\udcb3\udcb9][a-z]{2}|\udca3[a-z\udce0-\udcff]"
    # Some pairs of bytes of another script pass for UTF-8 by chance.
    "|[\u0250-\u1fff][\udc80-\udcff]|[\udc80-\udcff][\u0250-\u1fff]"
)
_REMEDY = "Save it as UTF-8. In a spreadsheet, choose the type CSV UTF-8."


def unicode_text(data: bytes) -> str:
    """From UTF-8, or from UTF-16 or UTF-32 that starts with its mark, as Windows writes them."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8-sig")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise OuedError(f"this {encoding.upper()} text is damaged", _REMEDY) from None
        raise _not_utf8(data) from None


def require_western(data: bytes) -> None:
    """Any bytes pass for Windows-1252, so text of another code page would be garbled without a word."""
    if _NOT_WESTERN.search(data.decode(errors="surrogateescape")):
        raise _not_utf8(data)


def _not_utf8(data: bytes) -> OuedError:
    text = data.decode(errors="surrogateescape")
    foreign = _NOT_WESTERN.search(text)
    first = foreign or _STRAY.search(text)
    line = 1 + len(re.findall(r"\r\n?|\n", text[: first.start()])) if first else None
    cause = "this is not UTF-8 text: its encoding "
    if not foreign:
        return OuedError(cause + "seems to be Western European (Windows-1252)", _REMEDY, line=line)
    high = bytes(byte for byte in data if byte > 127)
    share, name = max(
        (sum(letter in common for letter in high.decode(encoding, "replace").lower()) / len(high), name)
        for encoding, (name, common) in _SCRIPTS.items()
    )
    guess = f"seems to be {name}" if share > 0.5 else "is a code page other than Windows-1252"
    return OuedError(cause + guess, _REMEDY, line=line)
