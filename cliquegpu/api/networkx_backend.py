"""A backend of NetworkX, which loads this module by its entry point at the first call.

The functions keep the names, arguments, results and errors of NetworkX's own.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import networkx as nx

from cliquegpu.api.many import solve_many
from cliquegpu.api.maximal import maximal_cliques
from cliquegpu.api.solve import solve
from cliquegpu.graph.graph import Graph, lists_of, subgraph_of
from cliquegpu.graph.weight_scale import Weights
from cliquegpu.inputs.objects.graphs import as_graph
from cliquegpu.inputs.value_use import ValueUse
from cliquegpu.inputs.weight_values import to_weights
from cliquegpu.run.loop import OUT_OF_MEMORY
from cliquegpu.run.result import Result
from cliquegpu.system.errors import InputError

_APPROXIMATION_SECONDS = 1.0


@dataclass
class _Wrapped:
    """NetworkX caches what it has converted. A copy would go stale when an attribute changes."""

    __networkx_backend__ = "cliquegpu"
    network: Any


def convert_from_nx(network: Any, *_: object, **__: object) -> _Wrapped:
    return _Wrapped(network)


def convert_to_nx(result: object, *, name: str | None = None) -> object:
    return result.network if isinstance(result, _Wrapped) else result


def max_weight_clique(G: _Wrapped, weight: Hashable | None = "weight") -> tuple[list[Any], float]:
    weights: Any = "none" if weight is None else []
    for node, data in G.network.nodes.items() if weight is not None else ():
        if weight not in data:
            raise KeyError(f"node {node!r} has no attribute {weight!r}")
        if not isinstance(data[weight], int):
            raise ValueError(f"the attribute {weight!r} of node {node!r} is not an integer")
        weights.append(data[weight])
    weights = weights if weight is None else _held(weights, G.network)
    result = _solve(G, algorithm="exact", weights=weights, time_limit=math.inf, device="cpu")
    return _proved(result).clique, result.weight


def find_cliques(G: _Wrapped, nodes: list[Any] | None = None) -> Iterator[list[Any]]:
    if not len(G.network):
        return
    if nodes is not None and len(set(nodes)) < len(nodes):
        raise ValueError(f"the nodes {nodes} do not form a clique: one is given twice")
    yield from maximal_cliques(_graph_of(G), required=nodes, weights="none")


def node_clique_number(
    G: _Wrapped, nodes: Any = None, cliques: Any = None, separate_nodes: bool = False
) -> Any:
    network = G.network
    if cliques is not None:  # there is nothing to search for
        return nx.node_clique_number(network, nodes, cliques, backend="networkx")
    if network.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    is_single = nodes in network
    wanted = [nodes] if is_single else list(network if nodes is None else nodes)
    for node in wanted:
        if node not in network:
            raise nx.NodeNotFound(f"the graph has no node {node!r}")
    graph = _graph_of(G)
    lists, places = lists_of(graph, complement=False), {node: at for at, node in enumerate(network)}
    around = (subgraph_of(graph, lists.of(places[node]).astype(int)) for node in wanted)
    results = solve_many(around, algorithm="exact")
    sizes = {node: 1 + _proved(result).size for node, result in zip(wanted, results, strict=True)}
    return sizes[nodes] if is_single else defaultdict(int, sizes) if nodes is None else sizes


def max_clique(G: _Wrapped, *, time_limit: float = _APPROXIMATION_SECONDS) -> set[Any]:
    return set(_solve(G, weights="none", time_limit=time_limit).clique)


def large_clique_size(G: _Wrapped, *, time_limit: float = _APPROXIMATION_SECONDS) -> int:
    return len(max_clique(G, time_limit=time_limit))


def maximum_independent_set(G: _Wrapped, *, time_limit: float = _APPROXIMATION_SECONDS) -> set[Any]:
    return set(_solve(G, weights="none", complement=True, time_limit=time_limit).clique)


def min_weighted_vertex_cover(
    G: _Wrapped, weight: Hashable | None = None, *, time_limit: float = _APPROXIMATION_SECONDS
) -> set[Any]:
    """It starts from NetworkX's own cover, and so keeps that one's factor of 2."""
    network = G.network
    weights = _held([value for _, value in network.nodes(data=weight, default=1)], network)
    own = nx.approximation.min_weighted_vertex_cover(network, weight, backend="networkx")
    cover = _solve(G, weights=weights, vertex_cover=True, initial=own, time_limit=time_limit).cover
    return {node for node in cover or () if network.degree(node)}


def _held(weights: list[Any], network: Any) -> Weights:
    """NetworkX takes NotImplementedError as the sign to try another backend, or its own code."""
    try:
        return to_weights(weights, list(network))
    except InputError as error:
        raise NotImplementedError(f"cliquegpu cannot hold these weights: {error}") from error


def _proved(result: Result) -> Result:
    if result.stop_reason == OUT_OF_MEMORY:
        raise MemoryError("cliquegpu ran out of memory before the end of its proof")
    return result


def _graph_of(G: _Wrapped) -> Graph:
    """These functions are defined to ignore the weights of edges, so that needs no notice."""
    return as_graph(G.network, "none", ValueUse(on_ignored=lambda _: None))


def _solve(G: _Wrapped, **options: Any) -> Result:
    result = solve(_graph_of(G), **options)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return result
