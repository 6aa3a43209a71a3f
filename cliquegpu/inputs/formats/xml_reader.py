"""What GraphML and GEXF share: the standard library's XML parser, held to our limits."""

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from cliquegpu.inputs.formats.declared import Declared
from cliquegpu.inputs.source import MAX_NESTING, Source, quote
from cliquegpu.system.errors import InputError

_PIECE_BYTES = 1 << 18
_LONGEST_VALUE = 1000  # a longer one is no weight, nor a label


class Element(NamedTuple):
    tag: str
    attributes: dict[str, str]
    values: dict[str, str]
    """Those found within it."""


class XmlReader:
    """Passes on the elements of the first graph that are in the format's own namespace."""

    name: str
    opaque_tags: tuple[str, ...] = ()
    """Whatever is within these is only text."""

    def __init__(self, source: Source) -> None:
        self.graph, self.open, self.text = Declared(source), list[Element](), ""
        self._source, self._graphs, self._foreign_depth = source, 0, 0
        self._root_prefix, self._root_attributes = "", dict[str, str]()
        self._parser = parser = expat.ParserCreate("utf-8" if source.choices.charset else None)
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._add_text
        parser.EntityDeclHandler = lambda *_: self.fail("XML entities are not read")

    def start(self, parent: str, element: Element) -> str | None:
        """Like `end`, it returns what is wrong, if anything."""
        raise NotImplementedError

    def end(self, element: Element) -> str | None:
        raise NotImplementedError

    def parse(self) -> None:
        try:
            for index, piece in enumerate(self._pieces()):
                self._parser.Parse(piece if index else _without_preface(piece))
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"the XML is damaged or cut off: {expat.ErrorString(error.code)}"
            if re.search("encoding|invalid token", cause):
                cause += "; if it declares a wrong encoding or none, pass --charset"
            raise self._source.error(error.lineno, cause) from None
        except InputError:
            raise
        except (LookupError, ValueError) as error:  # an encoding that the parser lacks
            raise self._source.error(1, f"{str(error)!r:.80}; pass --charset") from None
        if not self._graphs:
            raise self._source.error(1, f"the {self.name} holds no graph")
        self.graph.has_more_graphs = self._graphs > 1

    def _pieces(self) -> Iterator[bytes]:
        """The parser decodes them as the XML declares, unless a charset was named."""
        source = self._source
        if source.choices.charset:
            yield from (piece.encode(errors="replace") for piece in source.pieces())
            return
        with source.unzipping("line 1"):
            yield from iter(lambda: source.stream.read(_PIECE_BYTES), b"")

    def fail(self, cause: str) -> NoReturn:
        raise self._source.error(self._parser.CurrentLineNumber, cause)

    def _start(self, full_tag: str, attributes: dict[str, str]) -> None:
        prefix, _, tag = full_tag.rpartition(":")
        tag, parent = tag.lower(), self.open[-1].tag if self.open else ""
        if not self.open:
            if tag != self.name.lower():
                self.fail(f"not {self.name}: the XML is about {quote(tag)}")
            self._root_prefix, self._root_attributes = prefix, attributes
        if len(self.open) + self._foreign_depth == MAX_NESTING:
            self.fail(f"nests over {MAX_NESTING} deep")
        self._graphs += tag == "graph" and len(self.open) == 1 and not self._foreign_depth
        may_be_foreign = prefix != self._root_prefix or "xmlns" in attributes
        if (
            self._foreign_depth
            or self._graphs > 1
            or parent in self.opaque_tags
            or (may_be_foreign and self._is_foreign(prefix, attributes))
        ):
            self._foreign_depth += 1
            return
        self.open.append(element := Element(tag, attributes, {}))
        self.text = ""
        if fault := self.start(parent, element):
            self.fail(fault)

    def _is_foreign(self, prefix: str, attributes: dict[str, str]) -> bool:
        """An element in no namespace at all counts as the format's own."""
        own, its = (f"xmlns:{one}" if one else "xmlns" for one in (self._root_prefix, prefix))
        space = attributes.get(its, self._root_attributes.get(its, prefix))
        return (
            bool(space)
            and space != self._root_attributes.get(own)
            and self.name.lower() not in space
        )

    def _add_text(self, text: str) -> None:
        self.text = (self.text + text if self.text else text.lstrip())[:_LONGEST_VALUE]

    def _end(self, _: str) -> None:
        if self._foreign_depth:
            self._foreign_depth -= 1
        elif fault := self.end(self.open.pop()):
            self.fail(fault)


def _without_preface(start: bytes) -> bytes:
    """XML allows nothing before its declaration, and people put titles and blank lines there."""
    preface = re.match(rb"([^<\0]*)(<\?xml.*?\?>|(?=<[^\0]))", start)
    if not preface:
        return start
    return preface[2] + b"\n" * preface[1].count(b"\n") + start[preface.end() :]
