"""GEXF, from Gephi, in any version. Times are ignored, and nested nodes are flattened."""

from cliquegpu.formats.source import Source
from cliquegpu.formats.xml_reader import Element, XmlReader
from cliquegpu.graph.graph import Graph

_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


def read(source: Source) -> Graph:
    """Vertices go by their `label` if each has its own, and otherwise by their `id`."""
    reader = _Reader(source)
    reader.parse()
    if reader.has_times:
        source.note("dropped its times: a clique may join edges that never exist together")
    return reader.graph.finish(["label"])


class _Reader(XmlReader):
    name = "GEXF"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.has_times = False
        self._titles: dict[tuple[str, str], str] = {}  # by the class and the id of an attribute

    def start(self, parent: str, element: Element) -> str | None:
        tag, attributes, values = element
        self.has_times |= tag in ("node", "edge", "spell", "slice") and bool(_TIMES & {*attributes})
        if tag == "graph":
            self.graph.is_directed = attributes.get("defaultedgetype") == "directed"
        elif (parent, tag) == ("attributes", "attribute"):
            key = self.open[-2].attributes.get("class", "node"), attributes.get("id", "")
            title = attributes.get("title", key[1])
            values["title"] = self._titles[key] = "weight" if title.lower() == "weight" else title
        elif (parent, tag) == ("attvalues", "attvalue"):
            owner, name = self.open[-3], attributes.get("for", attributes.get("id", ""))
            owner.values[self._titles.get((owner.tag, name), name)] = attributes.get("value", "")
        elif tag == "node":
            values.update({"label": attributes["label"]} if "label" in attributes else {})
            return self.graph.add_node(attributes.get("id"), values)
        return None

    def end(self, element: Element) -> str | None:
        tag, attributes, values = element
        if tag == "default" and "title" in self.open[-1].values:
            if self.open[-2].attributes.get("class", "node") == "node":
                self.graph.defaults[self.open[-1].values["title"]] = self.text.strip()
            elif self.open[-1].values["title"] == self.graph.value_name != "weight":
                self.graph.default_edge_value = self.text.strip()
        elif tag == "edge":
            self.graph.is_directed |= attributes.get("type") == "directed"
            weight = values.get(self.graph.value_name)
            if self.graph.value_name == "weight":
                weight, self.graph.default_edge_value = attributes.get("weight", weight), "1"
            return self.graph.add_edge(attributes.get("source"), attributes.get("target"), weight)
        return None
