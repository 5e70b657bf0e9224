"""XML, read within limits and without its namespaces, which vendors change with each version."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from drivers.formats.base import ExportError, check_limit
from drivers.limits import MAX_ELEMENTS, MAX_NESTING
from drivers.text import decode


class MalformedError(ExportError):
    """The XML is cut short or damaged."""


def parse_xml(data: bytes, encoding: str | None = None) -> Element:
    check_limit(data.count(b"<"), MAX_ELEMENTS, "XML tags")
    builder = TreeBuilder()
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        check_limit(depth, MAX_NESTING, "levels of nesting")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse_entity(*_: object) -> None:
        raise ExportError("its XML declares entities, which can expand without limit")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    try:
        parser.Parse(decode(data, encoding).lstrip(), True)
    except expat.ExpatError as error:
        raise MalformedError(f"its XML is damaged: {error}") from None
    return builder.close()
