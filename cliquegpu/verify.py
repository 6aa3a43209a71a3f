"""Checks of a clique against the input graph. They share no code with the search kernels."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cliquegpu import bitmatrix
from cliquegpu.errors import InputError
from cliquegpu.formats.solution import Solution
from cliquegpu.graph import Graph, adjacency_of
from cliquegpu.weights import WeightChoice, choose_weights, weight_of

_log = logging.getLogger(__name__)

_NEGLIGIBLE_CHANCE = 1e-6


class Verified(NamedTuple):
    size: int
    weight: float


def find_bad_pair(graph: Graph, members: Sequence[int], complement: bool) -> tuple[int, int] | None:
    """Two members, as indices, that are not adjacent or, for `complement`, that are."""
    indices = np.array(members, np.int64)
    for rows in bitmatrix.row_blocks(len(indices)):
        bytes_ = adjacency_of(graph).view(np.uint8)[np.ix_(indices[rows], indices >> 3)]
        adjacent = (bytes_ >> (indices & 7).astype(np.uint8)) & 1
        if len(wrong := np.argwhere(np.triu(adjacent == complement, rows.start + 1))):
            return members[rows.start + wrong[0, 0]], members[wrong[0, 1]]
    return None


def verify(
    graph: Graph, solution: Solution, weights: WeightChoice = None, first_vertex: int | None = None
) -> Verified:
    """Check a stored solution and its claims, or raise InputError with the first fault."""
    if first_vertex is None:
        first_vertex = solution.first_vertex
    if first_vertex is None:
        first_vertex = _infer_first_vertex(graph, solution)
    if fault := _find_fault(graph, solution.vertices, first_vertex, solution.complement):
        raise InputError(f"{solution.name}: {fault}")

    members = [vertex - first_vertex for vertex in solution.vertices]
    weight = weight_of(members, choose_weights(graph, weights))
    if solution.weight not in (None, weight):
        raise InputError(
            f"{solution.name}: claims weight {solution.weight}, but its vertices weigh {weight}; "
            "check it with the --weights of the run that found it"
        )
    return Verified(len(members), weight)


def _find_fault(graph: Graph, vertices: list[int], first: int, complement: bool) -> str | None:
    last = graph.vertex_count - 1 + first
    for vertex, count in Counter(vertices).items():
        if not first <= vertex <= last:
            return f"vertex {vertex} is outside the graph's {first} to {last}"
        if count > 1:
            return f"vertex {vertex} is listed {count} times"
    pair = find_bad_pair(graph, [vertex - first for vertex in vertices], complement)
    if pair is None:
        return None
    named = f"vertices {pair[0] + first} and {pair[1] + first}"
    if complement:
        return f"not an independent set: {named} are adjacent"
    return f"not a clique: {named} are not adjacent"


def _infer_first_vertex(graph: Graph, solution: Solution) -> int:
    """Some solutions of the DIMACS challenge count from 0, though its graphs count from 1."""
    complement = solution.complement
    fault = _find_fault(graph, solution.vertices, 1, complement)
    if fault is None or _find_fault(graph, solution.vertices, 0, complement):
        return 1
    density = graph.edge_count / max(math.comb(graph.vertex_count, 2), 1)
    chance = (1 - density if complement else density) ** math.comb(len(solution.vertices), 2)
    if chance > _NEGLIGIBLE_CHANCE:  # a wrong answer could look right when shifted
        raise InputError(
            f"{solution.name}: {fault}; if the file counts vertices from 0, pass --first-vertex 0"
        )
    _log.warning(
        "%s: read as counting vertices from 0, since it holds that way and not from 1",
        solution.name,
    )
    return 0
