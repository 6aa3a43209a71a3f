"""GraphML. Vertices go by their ids."""

import re
from collections.abc import Iterator

from cliquegpu.graph.graph import Graph, stored_edge_weights
from cliquegpu.inputs.formats.edge_text import edge_lines
from cliquegpu.inputs.formats.xml_reader import Element, XmlReader
from cliquegpu.inputs.source import Source, quote
from cliquegpu.system.errors import InputError

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read(source: Source) -> Graph:
    reader = _Reader(source)
    reader.parse()
    return reader.graph.finish()


class _Reader(XmlReader):
    name, opaque_tags = "GraphML", ("data", "default")

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._key_names: dict[str, str] = {}

    def start(self, parent: str, element: Element) -> str | None:
        tag, attributes, values = element
        if tag == "key":
            key = attributes.get("id", "")
            is_drawing = attributes.get("yfiles.type") == "nodegraphics"  # its only text is a label
            self._key_names[key] = attributes.get("attr.name", "label" if is_drawing else key)
        elif tag == "graph":
            self.graph.is_directed |= attributes.get("edgedefault") == "directed"
        elif (parent, tag) == ("graph", "node"):
            return self.graph.add_node(attributes.get("id"), values)
        return "hyperedges are not read" if tag == "hyperedge" else None

    def end(self, element: Element) -> str | None:
        tag, attributes, values = element
        if tag == "data":
            key = attributes.get("key", "")
            self.open[-1].values[self._key_names.get(key, key)] = self.text.strip()
        elif tag == "default" and self.open[-1].tag == "key":
            key_attributes = self.open[-1].attributes
            name, owner = self._key_names[key_attributes.get("id", "")], key_attributes.get("for")
            if owner in ("node", "all", None):
                self.graph.defaults[name] = self.text.strip()
            if owner in ("edge", "all", None):
                self.graph.edge_defaults[name] = self.text.strip()
        elif tag == "edge" and self.open[-1].tag == "graph":
            self.graph.is_directed |= attributes.get("directed") == "true"
            return self.graph.add_edge(attributes.get("source"), attributes.get("target"), values)
        return None


def encode(graph: Graph) -> Iterator[bytes]:
    for label in graph.labels:
        if _NOT_IN_XML.search(str(label)):
            raise InputError(f"XML cannot hold the label {quote(str(label))}; write GML instead")
    yield b'<?xml version="1.0" encoding="UTF-8"?>\n'
    yield b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    from xml.sax.saxutils import quoteattr  # which loads all of urllib

    names = [quoteattr(str(label)) for label in graph.labels]
    data = [""] * len(names)
    if graph.weights is not None:
        kind = "long" if graph.weights.dtype.kind == "i" else "double"
        yield f'<key id="weight" for="node" attr.name="weight" attr.type="{kind}"/>\n'.encode()
        data = [f'<data key="weight">{weight}</data>' for weight in graph.weights.tolist()]
    if edges := stored_edge_weights(graph):
        kind = "long" if edges.values.dtype.kind == "i" else "double"
        yield f'<key id="value" for="edge" attr.name="weight" attr.type="{kind}"/>\n'.encode()
    yield b'<graph edgedefault="undirected">\n'
    for name, weight in zip(names, data, strict=True):
        yield f"<node id={name}>{weight}</node>\n".encode()
    yield from edge_lines(
        graph,
        names,
        "<edge source=",
        " target=",
        "/>",
        '><data key="value">{}</data></edge>'.format,
    )
    yield b"</graph>\n</graphml>\n"
