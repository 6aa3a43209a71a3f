"""A graph whose file declares each node, with attributes, as GML, GraphML, GEXF and JSON do."""

import contextlib
from array import array
from collections.abc import Sequence

import numpy as np

from cliquegpu.formats.source import Source, quote
from cliquegpu.graph.edge_set import (
    EdgeSet,
    note_directions,
    require_room_for_edges,
)
from cliquegpu.graph.edge_weights import as_values
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.labels import as_numbers
from cliquegpu.graph.numbering import Numbering
from cliquegpu.graph.tables.edge_rows import note_threshold
from cliquegpu.graph.tables.spelling import THOUSANDS, exact_value
from cliquegpu.graph.weight_values import own_weights
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_NODE_BYTES = 1000


class Declared:
    """An edge may come before its nodes."""

    def __init__(self, source: Source) -> None:
        self._source, self._met, self._ends = source, Numbering(), array("q")
        self._nodes: dict[str, dict[str, str]] = {}
        self._has_edge_values, self._dropped = False, 0
        self._use, self._weights = source.choices.values, list[float]()
        name = self._use.name or "weight"
        self.value_name = "weight" if name.lower() == "weight" else name
        self.defaults: dict[str, str] = {}
        self.default_edge_value: str | None = None
        self.is_directed = self.has_more_graphs = False

    def add_node(self, identity: str | None, attributes: dict[str, str]) -> str | None:
        """Returns what is wrong with it, if anything."""
        if identity is None:
            return "a node has no id"
        if self._nodes.setdefault(identity, attributes) is not attributes:
            return f"a second node has the id {quote(identity)}"
        if not len(self._nodes) % (1 << 20):
            require_memory(_NODE_BYTES << 20, f"{self._source.name}: a further million nodes")
        return None

    def add_edge(self, source: str | None, target: str | None, value: str | None) -> str | None:
        """`value` is that of the attribute `value_name`."""
        if source is None or target is None:
            return "an edge lacks its source or its target"
        ends, use = (self._met[source], self._met[target]), self._use
        if not use.is_needed:
            self._has_edge_values |= value is not None
        elif (value := self.default_edge_value if value is None else value) is None:
            pair = f"{quote(source)} and {quote(target)}"
            return f"an edge has no {self.value_name} {use.purpose}: that between {pair}"
        elif (number := exact_value(value)) is None:
            return f"an edge's {self.value_name} must be a number, not {quote(value)}"
        elif THOUSANDS.fullmatch(value):
            return f"the comma in the weight {quote(value)} could mark decimals or thousands"
        elif use.threshold and not use.threshold.admits(number):
            self._dropped += 1
            return None
        elif use.weights:
            self._weights.append(number)
        self._ends.extend(ends)
        if not len(self._ends) % (1 << 23):
            require_room_for_edges(self._source.name, len(self._ends) // 2)
        return None

    def finish(self, label_attributes: Sequence[str] = ()) -> Graph:
        """The labels are the first of those attributes that tells all nodes apart, or the ids."""
        source, name = self._source, self._source.name
        places = {node: at for at, node in enumerate(self._nodes)}
        for end in self._met:
            if end not in places:
                raise InputError(f"{name}: an edge names {quote(str(end))}, which is no node's id")
        edges = EdgeSet(name, len(places))
        order = np.array([places[str(end)] for end in self._met], np.int64)
        edges.add(
            order[np.frombuffer(self._ends, np.int64)].reshape(-1, 2).T,
            self._use.kept(as_values(self._weights)),
        )
        keys = {key for node in self._nodes.values() for key in node} | set(self.defaults)
        names = self._names(label_attributes, keys)
        labels = as_numbers(names) or names
        # Rare keys are left out, or a file could make this table as large as nodes times keys.
        keys = keys if len(keys) <= 100 else keys & {"weight"}
        attributes = {key: [_number(text) for text in self._values(key)] for key in keys}
        if self.is_directed:
            note_directions(name)
        if self._has_edge_values:
            self._use.on_ignored(name)
        if self._use.threshold:
            edges.holds_similarities, kept = True, len(self._ends) // 2
            note_threshold(name, self._use, kept, kept + self._dropped)
        if self.has_more_graphs:
            source.note("has several graphs; read only the first")
        own = [] if source.choices.skips_weights else attributes.get("weight", [])
        return graph_of(edges, own_weights(name, own, labels), labels, attributes)

    def _values(self, key: str) -> list[str | None]:
        return [node.get(key, self.defaults.get(key)) for node in self._nodes.values()]

    def _names(self, label_attributes: Sequence[str], keys: set[str]) -> list[str]:
        if (chosen := self._source.choices.labels) is not None:
            is_lowered = chosen not in keys and chosen.lower() in keys  # as GML's keys are
            return self._chosen_names(chosen.lower() if is_lowered else chosen, keys)
        for key in label_attributes:
            if len(set(values := self._values(key)) - {None}) == len(values):
                return [str(value) for value in values]
        if next(iter(self._nodes), None) == "n0" and (known := keys & {"name", "label"}):
            self._source.inform(
                f"vertices go by their ids; --labels {max(known)} gives their names"
            )
        return list(self._nodes)

    def _chosen_names(self, key: str, keys: set[str]) -> list[str]:
        if key not in keys and (key == "id" or not self._nodes):
            return list(self._nodes)
        prefix = f"{self._source.name}: the attribute {quote(key)} cannot label the vertices"
        if key not in keys:
            known = ", ".join(map(quote, sorted(keys | {"id"})[:12]))
            raise InputError(f"{prefix}: they have only {known}")
        owners: dict[str, str] = {}
        for node, value in zip(self._nodes, self._values(key), strict=True):
            if not value:
                raise InputError(f"{prefix}: node {quote(node)} lacks it")
            if (owner := owners.setdefault(value, node)) != node:
                raise InputError(f"{prefix}: {quote(owner)} and {quote(node)} have {quote(value)}")
        return list(owners)


def _number(text: str | None) -> object:
    for kind in (int, float):
        with contextlib.suppress(ValueError, TypeError):
            return kind(text)  # type: ignore[arg-type]
    return text or None
