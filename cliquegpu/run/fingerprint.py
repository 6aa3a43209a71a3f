"""What tells one problem from another: the graph, its weights and `complement`."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import Graph, adjacency_of, edge_blocks, storage_of
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import PROBLEM, State


def fingerprint(problem: Problem, edges: int) -> State:
    stored = problem.adjacency
    return PROBLEM(
        vertices=problem.vertex_count,
        edges=edges,
        storage="lists" if isinstance(stored, Lists) else "matrix",
        adjacency=_digest(*stored) if isinstance(stored, tuple) else _digest(stored),
        weights=None if problem.weights is None else _digest(problem.weights),
        edge_weights=None if problem.edge_weights is None else _digest(problem.edge_weights),
        complement=problem.complement,
    )


def stored_as_in(saved: State, graph: Graph) -> Graph:
    """Storage decides how a graph is searched, and can differ between files of the same graph."""
    is_as_large = (graph.vertex_count, graph.edge_count) == (saved["vertices"], saved["edges"])
    has_lists = isinstance(storage_of(graph), Lists)
    if not is_as_large or has_lists == (saved["storage"] == "lists"):
        return graph
    if has_lists:
        return Graph(adjacency_of(graph))
    return Graph(Lists.of_edges(graph.vertex_count, list(edge_blocks(graph))))


def difference(saved: State, given: State) -> str | None:
    """How the saved problem differs from the given one, if it does."""
    sizes = [f"{one['vertices']:,} vertices and {one['edges']:,} edges" for one in (saved, given)]
    if sizes[0] != sizes[1]:
        return f"another graph, of {sizes[0]}; this one has {sizes[1]}, after any --require"
    if saved["edge_weights"] != given["edge_weights"]:
        kind = "other" if saved["edge_weights"] else "no"
        return f"a graph with {kind} edge weights; choose them as that run did"
    if saved["adjacency"] != given["adjacency"]:
        return "another graph of the same size, or this one with its vertices in another order"
    if saved["weights"] != given["weights"]:
        kind = "other" if saved["weights"] else "no"
        return f"this graph with {kind} weights; choose the weights as that run did"
    if saved["complement"] != given["complement"]:
        what = "the complement of this graph" if saved["complement"] else "this graph"
        return f"{what}; set --complement as that run did"
    return None


def _digest(*arrays: NDArray[Any]) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()
