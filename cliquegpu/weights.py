"""Which vertex weights a search or a check uses."""

import os
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from cliquegpu.errors import InputError, OptionError
from cliquegpu.formats.weights import read_weights
from cliquegpu.graph import Graph, Weights
from cliquegpu.weight_scale import as_written

WeightChoice: TypeAlias = str | os.PathLike[str] | None


def choose_weights(graph: Graph, choice: WeightChoice) -> Weights | None:
    if choice is None:
        return graph.weights
    if not isinstance(choice, str | os.PathLike):
        raise OptionError(f"weights must be file, none, mod200 or a path, not {type(choice)}")
    if choice == "none":
        return None
    if choice == "mod200":
        return np.arange(1, graph.vertex_count + 1, dtype=np.int64) % 200 + 1
    if choice == "file":
        if graph.weights is None:
            raise InputError("the graph's own weights were asked for, but its file has none")
        return graph.weights
    try:
        return read_weights(choice, graph.vertex_count)
    except FileNotFoundError:
        raise InputError(
            f"{os.fspath(choice)}: no such file; weights are file, none, mod200 or a path"
        ) from None


def weight_of(members: Sequence[int], weights: Weights | None) -> float:
    """An int, unless the weights are real. Those are summed exactly, and rounded once."""
    if weights is None:
        return len(members)
    chosen = weights[list(members)].tolist()
    return int(sum(chosen)) if weights.dtype == np.int64 else float(sum(map(as_written, chosen)))
