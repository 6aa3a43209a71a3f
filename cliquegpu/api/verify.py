"""The check of a stored solution and its claims."""

import logging
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from cliquegpu.api.options import check_edge_weights
from cliquegpu.graph.graph import Graph, counts_from_one, looped_in
from cliquegpu.graph.labels import to_text
from cliquegpu.graph.weight_scale import weight_of
from cliquegpu.inputs.edge_weight_choice import choose_edge_weights
from cliquegpu.inputs.solution import PLAIN_FORMATS, Solution
from cliquegpu.presolve.restriction import weight_with_edges
from cliquegpu.run.check import find_bad_pair
from cliquegpu.system.errors import InputError, OptionError, check_choice

_log = logging.getLogger(__name__)

_NEGLIGIBLE_CHANCE = 1e-6


class Verified(NamedTuple):
    size: int
    weight: float


def verify(
    graph: Graph,
    solution: Solution,
    first_vertex: int | None = None,
    edge_weights: str | None = None,
) -> Verified:
    """Check a stored solution and its claims, or raise InputError with the first fault."""
    members = checked_members(graph, solution, first_vertex)
    return Verified(len(members), checked_weight(graph, solution, members, edge_weights))


def checked_weight(
    graph: Graph,
    solution: Solution,
    members: list[int],
    edge_weights: str | None,
) -> float:
    if edges := choose_edge_weights(graph, edge_weights):
        check_edge_weights({"complement": solution.complement, "vertex_cover": solution.is_cover})
        weight = weight_with_edges(members, graph.weights, edges)
    elif solution.is_edge_weighted and edge_weights is None:
        raise InputError(
            f"{solution.name}: was found with edge weights; "
            "check it with the --edge-weights of that run"
        )
    else:
        weight = weight_of(members, graph.weights)
    if solution.weight not in (None, weight):
        raise InputError(
            f"{solution.name}: claims weight {solution.weight}, but its vertices weigh {weight}; "
            "check it with the --weights and --edge-weights of the run that found it"
        )
    return weight


def settle_plain(graph: Graph, solution: Solution, form: str | None) -> None:
    """Take a plain file for a list of vertices or a flag for each, as `form` or the graph says."""
    form = form and check_choice("the solution's format", form, PLAIN_FORMATS)
    words, name = solution.words, solution.name
    if words is None and form:
        raise OptionError(f"{name}: is no plain solution, so it takes no --solution-format")
    if words is None or form == "vertices":
        return
    flags = words[0] if len(words) == 1 else words
    are_flags = {*flags} <= {"0", "1"}
    if not are_flags or len(flags) != graph.vertex_count:
        if form or (are_flags and len(words) > 2):
            found = f"has {len(flags)}" if are_flags else "has something else"
            raise InputError(
                f"{name}: expected a 0 or 1 for each of {graph.vertex_count} vertices; it {found}"
            )
        return
    flagged = [label for label, flag in zip(graph.labels, flags, strict=True) if flag == "1"]
    is_list = len({*words}) == len(words) and {*words} <= {*map(str, graph.labels)}
    if is_list and not form and {*words} != {*map(str, flagged)}:
        raise InputError(
            f"{name}: could list vertices, or give a 0 or 1 for each; "
            "pass --solution-format vertices or --solution-format flags"
        )
    solution.vertices, solution.first_vertex = flagged, 1


def checked_members(graph: Graph, solution: Solution, first_vertex: int | None = None) -> list[int]:
    if solution.vertex_count not in (None, graph.vertex_count):
        raise InputError(
            f"{solution.name}: is for {solution.vertex_count} vertices, "
            f"and the graph has {graph.vertex_count}"
        )
    if first_vertex is None and counts_from_one(graph):
        first_vertex = solution.first_vertex or _infer_first_vertex(graph, solution)
    if fault := _find_fault(graph, solution, first_vertex):
        raise InputError(f"{solution.name}: {fault}")
    return _indices(graph, solution.vertices, first_vertex)


def _indices(graph: Graph, vertices: list[int | str], first: int | None) -> list[int]:
    """By label or, with a `first`, by place. An unknown vertex gets -1."""
    names = graph.labels if first is None else range(first, first + graph.vertex_count)
    places = {str(name): place for place, name in enumerate(names)}
    return [places.get(str(vertex), -1) for vertex in vertices]


def _find_fault(graph: Graph, solution: Solution, first: int | None) -> str | None:
    vertices, complement = solution.vertices, solution.complement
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
    if solution.is_cover:
        return _find_uncovered(graph, members)
    pair = find_bad_pair(graph, members, complement)
    if pair is None:
        return None
    named = f"vertices {names[pair[0]]} and {names[pair[1]]}"
    if complement:
        return f"not an independent set: {named} are adjacent"
    return f"not a clique: {named} are not adjacent"


def _find_uncovered(graph: Graph, cover: list[int]) -> str | None:
    for vertex in np.setdiff1d(looped_in(graph), cover)[:1]:
        return (
            f"not a vertex cover: it lacks {to_text(graph.labels[vertex])}, which has a self-loop"
        )
    others = np.delete(np.arange(graph.vertex_count), cover).tolist()
    if (pair := find_bad_pair(graph, others, complement=True)) is None:
        return None
    one, other = (to_text(graph.labels[end]) for end in pair)
    return f"not a vertex cover: it has neither end of the edge between {one} and {other}"


def _infer_first_vertex(graph: Graph, solution: Solution) -> int:
    """Some solutions of the DIMACS challenge count from 0, though its graphs count from 1."""
    complement, fault = solution.complement, _find_fault(graph, solution, 1)
    if fault is None or solution.is_cover or _find_fault(graph, solution, 0):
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
