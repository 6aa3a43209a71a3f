"""Which edge weights a search or a check uses."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from cliquegpu.graph.adjacency_lists import Ends
from cliquegpu.graph.edge_weights import EdgeWeights, Values
from cliquegpu.graph.graph import Graph, edge_weights_of, lists_of
from cliquegpu.inputs.libraries import is_frame
from cliquegpu.system.errors import InputError, OptionError
from cliquegpu.system.machine import require_memory

_NAME = "the edge weights"
_EDGE_BYTES = 80


def asks_for_edge_weights(choice: object) -> bool:
    return not (choice is None or (isinstance(choice, str) and choice == "none"))


def name_to_read(choice: object) -> str | None:
    """What a reader must keep for this choice."""
    return choice if isinstance(choice, str) and choice not in ("none", "mod200") else None


def choose_edge_weights(graph: Graph, choice: object) -> EdgeWeights | None:
    if not asks_for_edge_weights(choice):
        return None
    if (name := name_to_read(choice)) is not None:
        return edge_weights_of(graph, name)
    require_memory(_EDGE_BYTES * graph.edge_count, f"the weights of {graph.edge_count:,} edges")
    lists = lists_of(graph, complement=False)
    ends = np.stack([lists.owners, lists.neighbours])
    if isinstance(choice, str):
        return EdgeWeights(lists, (ends.sum(axis=0, dtype=np.int64) + 2) % 200 + 1)
    values, is_lower = _entries(choice, graph.labels, ends), ends[0] > ends[1]
    for half in (is_lower, ~is_lower):  # a triangle has only zeros on its other side
        if not values[half].any():
            return EdgeWeights.collected(_NAME, graph.labels, [(ends[:, ~half], values[~half])])
    return EdgeWeights.collected(_NAME, graph.labels, [(ends, values)])


def _entries(matrix: Any, labels: Sequence[Hashable], ends: Ends) -> Values:
    """A frame goes by its labels, and any other matrix by the order of the graph's."""
    from cliquegpu.inputs.objects.value_matrices import array_of, labelled_values

    if is_frame(matrix):
        matrix, names = labelled_values(matrix)
        places = {name: place for place, name in enumerate(names)}
        for label in (label for label in labels if label not in places):
            raise InputError(f"{_NAME} have no row for vertex {label!r:.60}")
        ends, labels = np.array([places[label] for label in labels], np.int64)[ends], names
    elif not hasattr(matrix, "tocsr"):
        if not (isinstance(matrix, list | tuple) or hasattr(matrix, "__array__")):
            raise OptionError(
                "edge_weights must be file, none, mod200, the name of an attribute or a column, "
                f"or a matrix, not {type(matrix).__name__}"
            )
        matrix = array_of(matrix)
    if matrix.shape != (len(labels), len(labels)) or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"{_NAME} must be {len(labels)} by {len(labels)} real numbers, "
            f"not {matrix.dtype} of shape {matrix.shape}"
        )
    if not ends.size:
        return np.zeros(0, np.int64)
    return np.asarray((matrix.tocsr() if hasattr(matrix, "tocsr") else matrix)[*ends]).ravel()
