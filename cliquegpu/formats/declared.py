"""A graph whose file declares each node, with attributes, as GML and GraphML do."""

import contextlib
from array import array
from collections.abc import Sequence

import numpy as np

from cliquegpu.formats.source import Source, quote
from cliquegpu.graph.edge_set import (
    EdgeSet,
    note_directions,
    note_edge_values,
    require_room_for_edges,
)
from cliquegpu.graph.graph import Graph
from cliquegpu.graph.labels import as_numbers
from cliquegpu.graph.numbering import Numbering
from cliquegpu.graph.weight_values import own_weights
from cliquegpu.system.errors import InputError


class Declared:
    """An edge may come before its nodes."""

    def __init__(self, source: Source) -> None:
        self._source, self._met, self._ends = source, Numbering(), array("q")
        self.nodes: dict[str, dict[str, str]] = {}
        self.is_directed = self.has_edge_weights = self.has_more_graphs = False

    def add_node(self, identity: str | None, attributes: dict[str, str]) -> str | None:
        """Returns what is wrong with it, if anything."""
        if identity is None:
            return "a node has no id"
        if self.nodes.setdefault(identity, attributes) is not attributes:
            return f"a second node has the id {quote(identity)}"
        return None

    def add_edge(self, source: str | None, target: str | None) -> str | None:
        if source is None or target is None:
            return "an edge lacks its source or its target"
        self._ends.extend((self._met[source], self._met[target]))
        if not len(self._ends) % (1 << 23):
            require_room_for_edges(self._source.name, len(self._ends) // 2)
        return None

    def finish(self, names: Sequence[str], defaults: dict[str, str]) -> Graph:
        """`names` become the labels: as numbers, if they all are."""
        name, places = self._source.name, {node: at for at, node in enumerate(self.nodes)}
        for end in self._met:
            if end not in places:
                raise InputError(f"{name}: an edge names {quote(str(end))}, which is no node's id")
        edges = EdgeSet(name, len(places))
        order = np.array([places[str(end)] for end in self._met], np.int64)
        edges.add(order[np.frombuffer(self._ends, np.int64)].reshape(-1, 2).T)
        labels = as_numbers(names) or names
        keys = {key for node in self.nodes.values() for key in node} | set(defaults)
        # Rare keys are left out, or a file could make this table as large as nodes times keys.
        keys = keys if len(keys) <= 100 else keys & {"weight"}
        attributes = {
            key: [_number(node.get(key, defaults.get(key))) for node in self.nodes.values()]
            for key in keys
        }
        self._source.note_charset(labels)
        if self.is_directed:
            note_directions(name)
        if self.has_edge_weights:
            note_edge_values(name)
        if self.has_more_graphs:
            self._source.note("has several graphs; read only the first")
        weights = own_weights(name, attributes.get("weight", []), labels)
        return Graph(edges.finish(), weights, labels, attributes)


def _number(text: str | None) -> object:
    for kind in (int, float):
        with contextlib.suppress(ValueError, TypeError):
            return kind(text)  # type: ignore[arg-type]
    return text
