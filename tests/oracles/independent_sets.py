"""Heaviest independent sets by plain recursion, and graphs to try them on."""

import functools

import numpy as np

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.presolve.conflicts import Conflicts


def weights_for(size, seed):
    """Equal, small with zeros, varied, and so large that their sum nearly overflows."""
    random = np.random.default_rng(seed)
    return [
        np.ones(size, np.int64),
        random.integers(0, 4, size),
        random.integers(1, 100, size),
        (2**63 - 1) // size - random.integers(0, 3, size),
        10**12 * random.integers(1, 4, size) + random.integers(0, 2, size),
    ][seed % 5]


def as_conflicts(graph, weights):
    ends = np.array(graph.edges, np.int64).reshape(-1, 2).T
    return Conflicts(Lists.of_edges(len(graph), [ends]), np.array(weights, np.int64))


def heaviest_set(graph):
    """Its weight and its members."""
    weights = graph.weights.tolist()
    around = [sum(1 << v for v in graph.lists.of(u).tolist()) for u in range(graph.size)]

    @functools.cache
    def among(left):
        if not left:
            return 0, ()
        vertex = left.bit_length() - 1
        weight, members = among(left & ~around[vertex] & ~(1 << vertex))
        return max((weight + weights[vertex], (*members, vertex)), among(left & ~(1 << vertex)))

    weight, members = among((1 << graph.size) - 1)
    return weight, list(members)


def weight_of_set(graph, members):
    members = np.array(members, np.int64)
    assert not graph.lists.among(members).size, "the set is not independent"
    return sum(graph.weights[members].tolist())
