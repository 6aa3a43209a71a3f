"""Graphs that join the sets that share an item."""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from cliquegpu.graph.edge_set import EdgeSet, require_room_for_graph
from cliquegpu.graph.graph import Graph, graph_of
from cliquegpu.graph.labels import checked_labels
from cliquegpu.inputs.libraries import is_frame
from cliquegpu.inputs.numbering import Numbering
from cliquegpu.inputs.spelling import is_missing
from cliquegpu.system.errors import InputError

_BLOCK_PAIRS = 1 << 21


def graph_of_sets(given: Any) -> Graph:
    """Of a sequence, or of a mapping or a Series from labels."""
    if (
        is_frame(given)
        or hasattr(given, "tocoo")
        or isinstance(given, str | bytes | set | frozenset)
    ):
        raise TypeError(f"expected a sequence or a mapping of sets, not {type(given).__name__}")
    if (
        isinstance(given, np.ndarray)
        and given.ndim == 2
        and given.size
        and np.isin(given, (0, 1)).all()
    ):
        raise InputError(
            "the sets look like rows of flags; pass their items, as in map(numpy.flatnonzero, rows)"
        )
    has_labels = isinstance(given, Mapping) or hasattr(given, "items")
    pairs = [*(given.items() if has_labels else enumerate(given))]
    labels = [label for label, _ in pairs] if has_labels else range(len(pairs))
    edges = join_sets("the sets", [_items_of(*pair) for pair in pairs])
    return graph_of(edges, labels=checked_labels(labels, edges.vertices, "the sets"))


def _items_of(label: object, items: Any) -> set[Hashable]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(f"the set {label!r:.60} must be a collection of items, not {items!r:.60}")
    try:
        distinct = set(items.tolist() if hasattr(items, "tolist") else items)
    except TypeError as error:
        raise InputError(f"the set {label!r:.60} has an item that is no name ({error})") from None
    if any(map(is_missing, distinct)):
        raise InputError(f"the set {label!r:.60} has None or NaN for an item")
    return distinct


def join_sets(name: str, sets: Sequence[set[Any]]) -> EdgeSet:
    items = np.fromiter(map(Numbering().__getitem__, itertools.chain.from_iterable(sets)), np.int64)
    order = items.argsort(kind="stable")
    owners, sizes = np.arange(len(sets)).repeat([*map(len, sets)])[order], np.bincount(items)
    # Each entry is joined with those of its item that come before it.
    firsts = (sizes.cumsum() - sizes).repeat(sizes)
    counts = np.arange(len(owners)) - firsts
    ends = counts.cumsum()
    require_room_for_graph(name, len(sets), total := int(counts.sum()))
    edges, cuts = EdgeSet(name, len(sets)), ends.searchsorted(np.arange(0, total, _BLOCK_PAIRS))
    for part in itertools.starmap(slice, itertools.pairwise([*cuts.tolist(), len(owners)])):
        some = counts[part]
        earlier = np.arange(some.sum()) + (firsts[part] - some.cumsum() + some).repeat(some)
        edges.add(np.stack([owners[part].repeat(some), owners[earlier]]))
    return edges
