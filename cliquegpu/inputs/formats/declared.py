"""A graph whose file declares each node, with attributes, as GML, GraphML, GEXF and JSON do."""

import contextlib
from array import array
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_set import EdgeSet, note_directions, require_room_for_edges
from cliquegpu.graph.edge_weights import EdgeWeights, Values
from cliquegpu.graph.graph import Graph, graph_of, with_edge_values
from cliquegpu.graph.labels import as_numbers
from cliquegpu.inputs.numbering import Numbering
from cliquegpu.inputs.source import Source, quote
from cliquegpu.inputs.tables.cells import Cells
from cliquegpu.inputs.value_use import ValueUse, note_edge_weights
from cliquegpu.inputs.weight_values import own_weights
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import require_memory

_NODE_BYTES = 1000


class _EdgeAttributes(NamedTuple):
    """The `EdgeValues` of such a file."""

    name: str
    labels: Sequence[Hashable]
    ends: Ends
    texts: Mapping[str, Mapping[int, str]]
    """By the attribute, and then by the edge."""
    defaults: Mapping[str, str]
    own_key: str
    kept: slice | NDArray[Any] = slice(None)

    def read(self, use: ValueUse) -> tuple[Values, str]:
        """The values, and what a message calls them."""
        key = _key_for(use.name, {*self.texts, *self.defaults}) if use.name else self.own_key
        texts, default = self.texts.get(key, {}), self.defaults.get(key)
        cells = [texts.get(edge, default) for edge in range(self.ends.shape[1])]

        def error(edge: int, cause: str) -> InputError:
            one, other = (quote(str(self.labels[end])) for end in self.ends[:, edge])
            return InputError(f"{self.name}: the edge between {one} and {other}: {cause}")

        if None in cells:
            raise error(cells.index(None), f"it has no {quote(key)} for {use.option}")
        return Cells.of_objects(cells).numbers(error, None), f"the attribute {quote(key)}"

    def weights(self, choice: str) -> EdgeWeights:
        values, value_name = self.read(ValueUse(weights=choice))
        note_edge_weights(self.name, value_name)
        blocks = [(self.ends[:, self.kept], values[self.kept])]
        return EdgeWeights.collected(self.name, self.labels, blocks)


class Declared:
    """An edge may come before its nodes."""

    def __init__(self, source: Source, other_value: str | None = None) -> None:
        """`other_value` is the attribute that is an edge's value, if none is called weight."""
        self._source, self._met, self._ends = source, Numbering(), array("q")
        self._nodes: dict[str, dict[str, str]] = {}
        self._use, self._other_value = source.choices.values, other_value
        self._edge_texts = defaultdict[str, dict[int, str]](dict)
        self.defaults: dict[str, str] = {}
        self.edge_defaults: dict[str, str] = {}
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

    def add_edge(
        self, source: str | None, target: str | None, attributes: Mapping[str, str]
    ) -> str | None:
        if source is None or target is None:
            return "an edge lacks its source or its target"
        edge = len(self._ends) // 2 if self._use.is_needed or self._use.is_kept else 0
        for key, text in attributes.items():
            self._edge_texts[key][edge] = text
        self._ends.extend((self._met[source], self._met[target]))
        if not len(self._ends) % (1 << 21):
            require_room_for_edges(self._source.name, len(self._ends) * (1 + len(attributes)))
        return None

    def finish(self, label_attributes: Sequence[str] = (), value_key: str | None = None) -> Graph:
        """The labels are the first of those attributes that tells all nodes apart, or the ids."""
        source, name, use = self._source, self._source.name, self._use
        places = {node: at for at, node in enumerate(self._nodes)}
        for end in self._met:
            if end not in places:
                raise InputError(f"{name}: an edge names {quote(str(end))}, which is no node's id")
        order = np.array([places[str(end)] for end in self._met], np.int64)
        ends = order[np.frombuffer(self._ends, np.int64)].reshape(-1, 2).T
        keys = {key for node in self._nodes.values() for key in node} | set(self.defaults)
        names = self._names(label_attributes, keys)
        labels = as_numbers(names) or names
        # Rare keys are left out, or a file could make this table as large as nodes times keys.
        weight_key = _key_for("weight", keys)
        keys = keys if len(keys) <= 100 else keys & {weight_key}
        attributes = {key: [_number(text) for text in self._values(key)] for key in keys}
        if weight_key in keys:
            attributes["weight"] = attributes[weight_key]

        values = _EdgeAttributes(
            name, labels, ends, self._edge_texts, self.edge_defaults, value_key or self._value_key()
        )
        edges = EdgeSet(name, len(places))
        if use.threshold:
            numbers, value_name = values.read(use)
            values = values._replace(kept=(kept := use.threshold.admits(numbers)))
            use.note_threshold(name, int(kept.sum()), len(kept), value_name)
            edges.holds_similarities = True
        elif values.own_key in self._edge_texts and not use.weights:
            use.on_ignored(name)
        edges.add(ends[:, values.kept])
        if self.is_directed:
            note_directions(name)
        if self.has_more_graphs:
            source.note("has several graphs; read only the first")
        own = [] if source.choices.skips_weights else attributes.get("weight", [])
        graph = graph_of(edges, own_weights(name, own, labels), labels, attributes)
        return with_edge_values(graph, values.weights if use.is_kept else None)

    def _value_key(self) -> str:
        key = _key_for("weight", self._edge_texts or self.edge_defaults)
        is_other = key not in self._edge_texts and self._other_value in self._edge_texts
        return self._other_value if is_other and self._other_value else key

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


def _key_for(name: str, keys: Collection[str]) -> str:
    """Capitals count only where keys differ in nothing else."""
    alike = [key for key in keys if key.lower() == name.lower()]
    return alike[0] if len(alike) == 1 else name


def _number(text: str | None) -> object:
    for kind in (int, float):
        with contextlib.suppress(ValueError, TypeError):
            return kind(text)  # type: ignore[arg-type]
    return text or None
