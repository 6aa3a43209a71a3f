"""Checks of a clique against the input graph. They share no code with the search kernels."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.formats.solution import Solution
from cliquegpu.formats.weight_choice import WeightChoice, choose_weights, weight_of
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import Graph, counts_from_one, storage_of
from cliquegpu.graph.labels import to_text
from cliquegpu.system.errors import InputError

_log = logging.getLogger(__name__)

_NEGLIGIBLE_CHANCE = 1e-6


class Verified(NamedTuple):
    size: int
    weight: float


def find_bad_pair(graph: Graph, members: Sequence[int], complement: bool) -> tuple[int, int] | None:
    """Two members, as indices, that are not adjacent or, for `complement`, that are."""
    indices, stored = np.array(members, np.int64), storage_of(graph)
    if isinstance(stored, Lists):
        return _find_bad_pair_in_lists(stored, np.sort(indices), complement)
    for rows in bitmatrix.row_blocks(len(indices)):
        bytes_ = stored.view(np.uint8)[np.ix_(indices[rows], indices >> 3)]
        adjacent = (bytes_ >> (indices & 7).astype(np.uint8)) & 1
        if len(wrong := np.argwhere(np.triu(adjacent == complement, rows.start + 1))):
            return members[rows.start + wrong[0, 0]], members[wrong[0, 1]]
    return None


def _find_bad_pair_in_lists(
    lists: Lists, members: NDArray[np.int64], complement: bool
) -> tuple[int, int] | None:
    ends = lists.among(members)
    if complement:
        return (int(members[ends[0, 0]]), int(members[ends[1, 0]])) if ends.size else None
    for vertex in members[np.bincount(ends[0], minlength=len(members)) < len(members) - 1]:
        return int(vertex), int(np.setdiff1d(members, [vertex, *lists.of(vertex)])[0])
    return None


def verify(
    graph: Graph, solution: Solution, weights: WeightChoice = None, first_vertex: int | None = None
) -> Verified:
    """Check a stored solution and its claims, or raise InputError with the first fault."""
    if first_vertex is None and counts_from_one(graph):
        first_vertex = solution.first_vertex or _infer_first_vertex(graph, solution)
    if fault := _find_fault(graph, solution.vertices, first_vertex, solution.complement):
        raise InputError(f"{solution.name}: {fault}")

    members = _indices(graph, solution.vertices, first_vertex)
    weight = weight_of(members, choose_weights(graph, weights))
    if solution.weight not in (None, weight):
        raise InputError(
            f"{solution.name}: claims weight {solution.weight}, but its vertices weigh {weight}; "
            "check it with the --weights of the run that found it"
        )
    return Verified(len(members), weight)


def _indices(graph: Graph, vertices: list[int | str], first: int | None) -> list[int]:
    """By label or, with a `first`, by place. An unknown vertex gets -1."""
    names = graph.labels if first is None else range(first, first + graph.vertex_count)
    places = {str(name): place for place, name in enumerate(names)}
    return [places.get(str(vertex), -1) for vertex in vertices]


def _find_fault(
    graph: Graph, vertices: list[int | str], first: int | None, complement: bool
) -> str | None:
    members = _indices(graph, vertices, first)
    names, counts = dict(zip(members, map(to_text, vertices), strict=True)), Counter(members)
    for member, vertex in zip(members, vertices, strict=True):
        if member < 0 and first is None:
            return f"the graph has no vertex {to_text(vertex)}"
        if member < 0 and first is not None:
            last = graph.vertex_count - 1 + first
            return f"vertex {to_text(vertex)} is outside the graph's {first} to {last}"
        if counts[member] > 1:
            return f"vertex {names[member]} is listed {counts[member]} times"
    pair = find_bad_pair(graph, members, complement)
    if pair is None:
        return None
    named = f"vertices {names[pair[0]]} and {names[pair[1]]}"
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
