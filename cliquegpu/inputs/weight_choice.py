"""Which vertex weights a search or a check uses."""

import os

import numpy as np

from cliquegpu.graph.graph import Graph, attributes_of
from cliquegpu.graph.weight_scale import Weights
from cliquegpu.inputs.weight_values import WeightChoice, attribute_weights, to_weights
from cliquegpu.system.errors import InputError


def uses_own_weights(choice: WeightChoice) -> bool:
    return choice is None or (isinstance(choice, str) and choice == "file")


def choose_weights(
    graph: Graph, choice: WeightChoice, charset: str | None = None
) -> Weights | None:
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
    from cliquegpu.inputs.tables.weights import read_weights

    try:
        return read_weights(choice, graph.labels, charset)
    except FileNotFoundError:
        raise InputError(
            f"{os.fspath(choice)}: no such file or vertex attribute; weights may also be "
            "file, none or mod200"
        ) from None
