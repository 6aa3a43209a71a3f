"""GraphML, through the standard library's XML parser. Vertices go by their ids."""

import re
from collections.abc import Iterator
from typing import NoReturn
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from cliquegpu.formats.declared import Declared
from cliquegpu.formats.edge_text import edge_lines
from cliquegpu.formats.source import MAX_NESTING, Source, quote
from cliquegpu.graph.graph import Graph
from cliquegpu.system.errors import InputError

_LONGEST_VALUE = 1000  # a longer one is no weight
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read(source: Source) -> Graph:
    reader = _Reader(source)
    try:
        for index, piece in enumerate(source.pieces()):
            reader.parser.Parse(piece if index else _without_preface(piece))
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise source.error(error.lineno, f"the XML is damaged or cut off: {cause}") from None
    if not reader.graphs:
        raise source.error(1, "the GraphML holds no graph")
    return reader.graph.finish(list(reader.graph.nodes), reader.defaults)


def _without_preface(text: str) -> str:
    """XML allows nothing before its declaration, and people put titles and blank lines there."""
    return re.sub(r"\A[^<]*(<\?xml.*?\?>)?", lambda found: "\n" * found[0].count("\n"), text)


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source, self.graph, self.graphs = source, Declared(source), 0
        self.defaults: dict[str, str] = {}
        self._key_names: dict[str, str] = {}
        # For each open element: its name, its XML attributes, and the values found within it.
        self._open: list[tuple[str, dict[str, str], dict[str, str]]] = []
        self._text = ""
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._add_text
        parser.EntityDeclHandler = lambda *_: self._fail("XML entities are not read")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, values, fault = tag.rpartition(":")[2].lower(), dict[str, str](), None
        if not self._open and tag != "graphml":
            self._fail(f"not GraphML: the XML is about {quote(tag)}")
        if len(self._open) == MAX_NESTING:
            self._fail(f"nests over {MAX_NESTING} deep")
        parent = self._open[-1][0] if self._open else ""
        self._open.append((tag, attributes, values))
        self._text = ""
        self.graphs += (parent, tag) == ("graphml", "graph")
        if self.graphs > 1:
            self.graph.has_more_graphs = True
        elif tag == "key":
            key = attributes.get("id", "")
            self._key_names[key] = attributes.get("attr.name", key)
        elif tag == "graph":
            self.graph.is_directed |= attributes.get("edgedefault") == "directed"
        elif (parent, tag) == ("graph", "node"):
            fault = self.graph.add_node(attributes.get("id"), values)
        elif (parent, tag) == ("graph", "edge"):
            self.graph.is_directed |= attributes.get("directed") == "true"
            fault = self.graph.add_edge(attributes.get("source"), attributes.get("target"))
        elif tag == "hyperedge":
            fault = "hyperedges are not read"
        if fault:
            self._fail(fault)

    def _add_text(self, text: str) -> None:
        self._text = (self._text + text)[:_LONGEST_VALUE]

    def _end(self, _: str) -> None:
        tag, attributes, _values = self._open.pop()
        if self.graphs > 1 or tag not in ("data", "default"):
            return
        parent, its_attributes, values = self._open[-1]
        key = its_attributes.get("id", "") if tag == "default" else attributes.get("key", "")
        name = self._key_names.get(key, key)
        name = "weight" if name.lower() == "weight" else name
        if parent == "key" and its_attributes.get("for", "all") in ("node", "all"):
            self.defaults[name] = self._text.strip()
        values[name] = self._text.strip()
        self.graph.has_edge_weights |= (parent, name) == ("edge", "weight")

    def _fail(self, cause: str) -> NoReturn:
        raise self._source.error(self.parser.CurrentLineNumber, cause)


def encode(graph: Graph) -> Iterator[bytes]:
    for label in graph.labels:
        if _NOT_IN_XML.search(str(label)):
            raise InputError(f"XML cannot hold the label {quote(str(label))}; write GML instead")
    yield b'<?xml version="1.0" encoding="UTF-8"?>\n'
    yield b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    names = [quoteattr(str(label)) for label in graph.labels]
    data = [""] * len(names)
    if graph.weights is not None:
        kind = "long" if graph.weights.dtype.kind == "i" else "double"
        yield f'<key id="weight" for="node" attr.name="weight" attr.type="{kind}"/>\n'.encode()
        data = [f'<data key="weight">{weight}</data>' for weight in graph.weights.tolist()]
    yield b'<graph edgedefault="undirected">\n'
    for name, weight in zip(names, data, strict=True):
        yield f"<node id={name}>{weight}</node>\n".encode()
    yield from edge_lines(graph, names, "<edge source=", " target=", "/>")
    yield b"</graph>\n</graphml>\n"
