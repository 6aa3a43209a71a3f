"""Seeded random graphs, with their heaviest cliques from igraph."""

from typing import NamedTuple

import igraph
import numpy as np

from helpers import random_matrix, to_graph


class Case(NamedTuple):
    matrix: np.ndarray
    weights: np.ndarray | None
    optimum: int
    cliques: list[list[int]]  # as labels, sorted

    @property
    def graph(self):
        return to_graph(self.matrix, self.weights)


def solved(matrix, weights=None):
    maximal = igraph.Graph.Adjacency(matrix, mode="undirected").maximal_cliques()
    worth = [1] * len(matrix) if weights is None else weights.tolist()
    totals = [sum(worth[vertex] for vertex in clique) for clique in maximal]
    optimum = max(totals, default=0)
    best = {
        tuple(sorted(vertex + 1 for vertex in clique if worth[vertex]))
        for clique, total in zip(maximal, totals, strict=True)
        if total == optimum
    }
    return Case(matrix, weights, optimum, sorted(map(list, best)))


def random_case(seed, weighted):
    """Of any density, and the sparser the larger, as far as igraph stays quick."""
    random = np.random.default_rng(seed)
    density = random.random()
    vertices = random.integers(1, np.interp(density, [0, 0.3, 0.5, 0.8, 1], [140, 110, 65, 36, 36]))
    top = random.choice([3, 200, 2**55])
    weights = random.integers(0, top, vertices) if weighted else None
    return solved(random_matrix(vertices, density, seed), weights)


def joined_case(seed, weighted):
    """Large and dense: every vertex of a part is adjacent to all of the other parts."""
    random = np.random.default_rng(seed)
    parts = []
    for size in [random.integers(60, 130), *random.integers(3, 18, 3)]:
        weights = random.integers(1, 50, size) if weighted else None
        density = random.uniform(0.1, 0.4 if size > 30 else 0.9)
        parts.append(solved(random_matrix(size, density, random), weights))
    ends = np.cumsum([len(part.matrix) for part in parts])
    matrix = np.ones((ends[-1], ends[-1]), bool)
    for part, end in zip(parts, ends, strict=True):
        matrix[end - len(part.matrix) : end, end - len(part.matrix) : end] = part.matrix
    order = random.permutation(ends[-1])
    weights = np.concatenate([part.weights for part in parts])[order] if weighted else None
    return Case(matrix[np.ix_(order, order)], weights, sum(part.optimum for part in parts), [])
