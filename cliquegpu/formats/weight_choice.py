"""Which vertex weights a search or a check uses."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.formats.weights import read_labelled_weights, read_weights
from cliquegpu.graph.graph import Graph, Weights, attributes_of, counts_from_one
from cliquegpu.graph.weight_scale import as_written
from cliquegpu.graph.weight_values import attribute_weights, to_weights
from cliquegpu.system.errors import InputError

WeightChoice: TypeAlias = (
    str | os.PathLike[str] | Mapping[Any, float] | Sequence[float] | NDArray[Any] | None
)


def choose_weights(graph: Graph, choice: WeightChoice) -> Weights | None:
    if choice is None:
        return graph.weights
    if not isinstance(choice, str | os.PathLike):
        return to_weights(choice, graph.labels)
    if choice == "none":
        return None
    if choice == "mod200":
        return np.arange(1, graph.vertex_count + 1, dtype=np.int64) % 200 + 1
    if choice == "file":
        if graph.weights is None:
            raise InputError("the graph's own weights were asked for, but its file has none")
        return graph.weights
    if isinstance(choice, str) and choice in attributes_of(graph):
        name = f"the attribute {choice!r}"
        return attribute_weights(name, attributes_of(graph)[choice], graph.labels)
    try:
        if counts_from_one(graph):
            return read_weights(choice, graph.vertex_count)
        return read_labelled_weights(choice, graph.labels)
    except FileNotFoundError:
        raise InputError(
            f"{os.fspath(choice)}: no such file or vertex attribute; weights may also be "
            "file, none or mod200"
        ) from None


def weight_of(members: Sequence[int], weights: Weights | None) -> float:
    """An int, unless the weights are real. Those are summed exactly, and rounded once."""
    if weights is None:
        return len(members)
    chosen = weights[list(members)].tolist()
    return int(sum(chosen)) if weights.dtype == np.int64 else float(sum(map(as_written, chosen)))
