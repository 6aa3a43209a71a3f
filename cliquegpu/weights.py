"""Which vertex weights a search or a check uses."""

import os
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.errors import InputError, OptionError
from cliquegpu.formats.weights import read_weights
from cliquegpu.graph import Graph

WeightChoice: TypeAlias = str | os.PathLike[str] | None


def choose_weights(graph: Graph, choice: WeightChoice) -> NDArray[np.int64] | None:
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


def weight_of(members: Sequence[int], weights: NDArray[np.int64] | None) -> int:
    return len(members) if weights is None else int(weights[list(members)].sum())
