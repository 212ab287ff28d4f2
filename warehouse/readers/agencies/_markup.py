"""JSON and XML, parsed so that damage gives a message, and that nothing outside the file is read."""

import json
from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from oued.warehouse.errors import OuedError
from oued.warehouse.readers.files.content import Content

MAX_XML_DEPTH = 100
# No attribute of a document can have this name.
LINE = "#line"

_AGAIN = "Download it again."


def is_json(content: Content) -> bool:
    return content.start.lstrip().startswith(("{", "["))


def is_xml(content: Content) -> bool:
    return content.start.lstrip().startswith("<")


def parse_json(content: Content, condense: Callable[[dict[str, Any]], Any]) -> Any:
    """`condense` replaces each object as it is read, so that a million of them fit in memory."""
    try:
        return json.loads(content.whole_text(), object_hook=condense)
    except (ValueError, RecursionError) as error:
        raise OuedError(
            "the JSON is damaged or cut short", _AGAIN, line=getattr(error, "lineno", None)
        ) from None


def json_part(value: Any, *path: str | int) -> Any:
    """What lies at the end of a path of keys and positions; None if the document has another shape."""
    for key in path:
        if isinstance(key, str):
            value = value.get(key) if isinstance(value, dict) else None
        else:
            value = value[key] if isinstance(value, list) and key < len(value) else None
    return value


def json_list(value: Any, *path: str | int) -> list[Any]:
    found = json_part(value, *path)
    return found if isinstance(found, list) else []


def json_text(value: Any, *path: str | int) -> str:
    """A list of codes becomes words."""
    found = json_part(value, *path)
    text = " ".join(map(str, found)) if isinstance(found, list) else "" if found is None else str(found)
    # JSON can spell half a character, which no text may hold.
    return (text if text.isascii() else text.encode(errors="replace").decode()).strip()


def parse_xml(content: Content, condense: Callable[[Element], None] | None = None) -> Element:
    """Names lose their prefix, and each element has its `LINE`. `condense` may thin each as it ends.

    Only a document type can declare entities, so refusing it rules out their expansion and any fetch.
    """
    text = content.whole_text()
    document = text.lstrip()
    lines_before = text.count("\n", 0, len(text) - len(document))
    parser, builder, depth = expat.ParserCreate(), TreeBuilder(), 0

    def refuse(cause: str) -> OuedError:
        return OuedError(cause, _AGAIN, line=parser.CurrentLineNumber + lines_before)

    def on_doctype(*_: object) -> None:
        raise refuse("the XML declares a document type, which WaterML has not and which is never read")

    def on_start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MAX_XML_DEPTH:
            raise refuse(f"the XML is nested more than {MAX_XML_DEPTH} deep")
        own = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        own[LINE] = str(parser.CurrentLineNumber + lines_before)
        builder.start(name.rpartition(":")[2], own)

    def on_end(name: str) -> None:
        nonlocal depth
        depth -= 1
        element = builder.end(name.rpartition(":")[2])
        if condense:
            condense(element)

    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = on_doctype
    parser.StartElementHandler, parser.EndElementHandler = on_start, on_end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
        raise OuedError(cause, _AGAIN, line=error.lineno + lines_before) from None
    return builder.close()


def xml_text(element: Element | None, path: str, attribute: str | None = None) -> str:
    """The text or an attribute of the first element on the path; empty if there is none."""
    found = None if element is None else element.find(path)
    if found is None:
        return ""
    return " ".join((found.get(attribute, "") if attribute else found.text or "").split())
