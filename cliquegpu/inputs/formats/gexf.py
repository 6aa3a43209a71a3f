"""GEXF, from Gephi, in any version. Times are ignored, and nested nodes are flattened."""

from cliquegpu.graph.graph import Graph
from cliquegpu.inputs.formats.xml_reader import Element, XmlReader
from cliquegpu.inputs.source import Source
from cliquegpu.inputs.value_use import note_times

_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}
_WITH_TIMES = ("node", "edge", "spell", "slice", "attvalue")


def read(source: Source) -> Graph:
    """Vertices go by their `label` if each has its own, and otherwise by their `id`."""
    reader = _Reader(source)
    reader.parse()
    if reader.has_times:
        note_times(source.name)
    return reader.graph.finish(["label"])


class _Reader(XmlReader):
    name = "GEXF"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.has_times, self.graph.edge_defaults["weight"] = False, "1"
        self._titles: dict[tuple[str, str], str] = {}  # by the class and the id of an attribute

    def start(self, parent: str, element: Element) -> str | None:
        tag, attributes, values = element
        self.has_times |= tag in _WITH_TIMES and bool(_TIMES & {*attributes})
        if tag == "graph":
            self.graph.is_directed = attributes.get("defaultedgetype") == "directed"
        elif (parent, tag) == ("attributes", "attribute"):
            key = self.open[-2].attributes.get("class", "node"), attributes.get("id", "")
            values["title"] = self._titles[key] = attributes.get("title", key[1])
        elif (parent, tag) == ("attvalues", "attvalue"):
            owner, name = self.open[-3], attributes.get("for", attributes.get("id", ""))
            title, value = self._titles.get((owner.tag, name), name), attributes.get("value", "")
            if owner.values.setdefault(title, value) != value:
                owner.values[title] = "several values over time"  # which no weight can be
        elif tag == "node":
            values.update({"label": attributes["label"]} if "label" in attributes else {})
            return self.graph.add_node(attributes.get("id"), values)
        return None

    def end(self, element: Element) -> str | None:
        tag, attributes, values = element
        if tag == "default" and "title" in self.open[-1].values:
            if self.open[-2].attributes.get("class", "node") == "node":
                self.graph.defaults[self.open[-1].values["title"]] = self.text.strip()
            else:
                self.graph.edge_defaults[self.open[-1].values["title"]] = self.text.strip()
        elif tag == "edge":
            self.graph.is_directed |= attributes.get("type") == "directed"
            values.update({"weight": attributes["weight"]} if "weight" in attributes else {})
            return self.graph.add_edge(attributes.get("source"), attributes.get("target"), values)
        return None
