"""Builds a graph from rows that each name a vertex and some of its neighbours."""

from array import array

import numpy as np

from cliquegpu.formats.source import Source
from cliquegpu.graph.edge_set import EdgeSet, require_room_for_edges
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.labels import as_numbers
from cliquegpu.graph.numbering import Numbering


class NeighbourRows:
    def __init__(self, source: Source) -> None:
        self._source, self.names = source, Numbering()
        self._owners, self._neighbours = array("q"), array("q")

    def add(self, name: str, neighbours: list[str]) -> None:
        before = len(self._owners)
        self._owners.extend([self.names[name]] * len(neighbours))
        self._neighbours.extend(map(self.names.__getitem__, neighbours))
        if before >> 22 != len(self._owners) >> 22:
            require_room_for_edges(self._source.name, len(self._owners))

    def finish(self) -> Graph:
        """Numbers are sorted, as in a list of edges, and names stay as first met."""
        texts = [str(name) for name in self.names]
        ends = np.array([self._owners, self._neighbours], np.int64)
        labels = as_numbers(texts) or texts
        if labels is not texts:
            order = sorted(range(len(labels)), key=labels.__getitem__)
            labels, ends = [labels[at] for at in order], np.argsort(order)[ends]
        edges = EdgeSet(self._source.name, len(labels))
        edges.add(ends)
        return graph_of(edges, labels=labels)
