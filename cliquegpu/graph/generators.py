"""Graph families for benchmarks."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.edge_set import EdgeSet, require_room_for_graph, suits_lists
from cliquegpu.graph.graph import Graph
from cliquegpu.system.errors import INT64_MAX, OptionError, check_integer

_MAX_BITS = 62
_MOST_DRAWN_BY_PAIRS = 100_000  # vertices; a change here would change the graphs of known seeds


class Generated(NamedTuple):
    graph: Graph
    planted: list[int]
    """The labels of a clique that was put there on purpose."""


def gnp(
    vertices: int, density: float, seed: int, plant: int = 0, max_weight: int | None = None
) -> Generated:
    """G(n, p), with a clique on `plant` random vertices and weights from 1 to `max_weight`."""
    check_integer("the vertex count", vertices, 0)
    check_integer("the planted clique's size", plant, 0, vertices)
    if max_weight is not None:
        check_integer("the maximum weight", max_weight, 1, INT64_MAX // max(vertices, 1))
    if not 0 <= density <= 1:
        raise OptionError(f"the density must be from 0 to 1, not {density}")
    # Separate streams, so that planting and weighting leave the other edges as they were.
    for_edges, for_plant, for_weights = np.random.default_rng(seed).spawn(3)
    expected = int(density * math.comb(vertices, 2)) + math.comb(plant, 2)
    require_room_for_graph("G(n, p)", vertices, expected)
    planted = np.sort(for_plant.permutation(vertices)[:plant])
    is_sparse = vertices > _MOST_DRAWN_BY_PAIRS and suits_lists(vertices, expected)
    stored = (_drawn_by_edges if is_sparse else _drawn_by_pairs)(
        vertices, density, for_edges, planted
    )
    weights = for_weights.integers(1, max_weight, vertices, endpoint=True) if max_weight else None
    return Generated(Graph(stored, weights), (planted + 1).tolist())


def _drawn_by_pairs(
    vertices: int, density: float, random: np.random.Generator, planted: NDArray[np.int64]
) -> bitmatrix.Bits:
    matrix, is_planted = bitmatrix.empty(vertices), np.isin(np.arange(vertices), planted)

    def adjacent(rows: slice) -> bitmatrix.Flags:
        below_diagonal = np.tri(rows.stop - rows.start, rows.stop, rows.start - 1, bool)
        block = np.zeros_like(below_diagonal)
        block[below_diagonal] = random.random(np.count_nonzero(below_diagonal)) < density
        block[is_planted[rows]] |= is_planted[: rows.stop]
        return block

    bitmatrix.add_lower_triangle(matrix, adjacent)
    return matrix


def _drawn_by_edges(
    vertices: int, density: float, random: np.random.Generator, planted: NDArray[np.int64]
) -> bitmatrix.Bits | Lists:
    """So many distinct pairs as the binomial distribution gives, in time linear in their number."""
    edges, pairs = EdgeSet("G(n, p)", vertices), math.comb(vertices, 2)
    places = np.sort(random.choice(pairs, random.binomial(pairs, density), False, shuffle=False))
    row_starts = np.arange(vertices).cumsum() - np.arange(vertices)
    rows = row_starts.searchsorted(places, "right") - 1
    edges.add(np.stack([rows, places - row_starts[rows]]))
    edges.add(planted[np.array(np.tril_indices(len(planted), -1))])
    return edges.finish()


def hamming(length: int, distance: int) -> Graph:
    """All binary words of a length, adjacent when they differ in at least `distance` places."""
    check_integer("the word length", length, 1, _MAX_BITS)
    check_integer("the distance", distance, 1)
    matrix = bitmatrix.empty(2**length)
    return _join_words(matrix, np.arange(2**length), lambda xor: np.bitwise_count(xor) >= distance)


def johnson(length: int, ones: int, distance: int) -> Graph:
    """Like `hamming`, on the words with a given number of ones."""
    check_integer("the word length", length, 1, _MAX_BITS)
    check_integer("the number of ones", ones, 0, length)
    check_integer("the distance", distance, 1)
    matrix = bitmatrix.empty(math.comb(length, ones))
    places = itertools.combinations([1 << place for place in range(length)], ones)
    words = np.array(sorted(map(sum, places)))
    return _join_words(matrix, words, lambda xor: np.bitwise_count(xor) >= distance)


def keller(dimension: int, full: bool = False) -> Graph:
    """Words over 0 to 3, adjacent when they differ in two places, and by exactly 2 in one.

    All vertices are alike, so the DIMACS challenge keeps only the neighbours of one, and so does
    this unless `full`. That lowers the clique number by one.
    """
    check_integer("the dimension", dimension, 1, _MAX_BITS // 2)
    low_bits = (4**dimension - 1) // 3  # each letter takes two bits

    def are_adjacent(xor: NDArray[np.int64]) -> bitmatrix.Flags:
        low, high = xor & low_bits, xor >> 1 & low_bits
        adjacent: bitmatrix.Flags = (np.bitwise_count(low | high) >= 2) & (high & ~low != 0)
        return adjacent

    matrix = bitmatrix.empty(4**dimension - (0 if full else 3**dimension + dimension))
    words = np.arange(4**dimension)
    return _join_words(matrix, words if full else words[are_adjacent(words)], are_adjacent)


def model_rb(
    variables: int,
    seed: int,
    domain: int | None = None,
    tightness: float = 0.25,
    constraints: int | None = None,
) -> Generated:
    """A satisfiable constraint problem of Xu and Li's Model RB, as a clique problem.

    A vertex is a value of a variable, and compatible values of two variables are adjacent, so
    the planted solution is a maximum clique. The defaults are those of the frb graphs: a domain
    of n^0.8 values, and as many constraints as put the problem at its phase transition.
    """
    check_integer("the number of variables", variables, 2)
    domain = check_integer("the domain", round(variables**0.8) if domain is None else domain, 2)
    if not 0 < tightness < 1:
        raise OptionError(f"the tightness must be between 0 and 1, not {tightness}")
    vertices = variables * domain
    matrix = bitmatrix.empty(vertices)
    conflicts_each = min(round(tightness * domain**2), domain**2 - 1)
    if conflicts_each == 0:
        raise OptionError(f"a tightness of {tightness} forbids no pair of {domain} values")
    if constraints is None:
        constraints = round(-variables * math.log(domain) / math.log1p(-tightness))
    check_integer("the number of constraints", constraints, 0)

    random = np.random.default_rng(seed)
    solution = random.integers(domain, size=variables)
    conflicts = bitmatrix.empty(vertices)
    for _ in range(constraints):
        one, other = random.choice(variables, 2, replace=False)
        pairs = random.choice(domain**2 - 1, conflicts_each, replace=False)
        pairs += pairs >= solution[one] * domain + solution[other]  # never the solution's pair
        ends = [one * domain + pairs // domain, other * domain + pairs % domain]
        bitmatrix.add_edges(conflicts, np.array(ends))

    def adjacent(rows: slice) -> bitmatrix.Flags:
        variable = np.arange(rows.stop) // domain
        distinct: bitmatrix.Flags = variable[rows, None] != variable
        return distinct & ~bitmatrix.unpack(conflicts[rows], rows.stop)

    bitmatrix.add_lower_triangle(matrix, adjacent)
    return Generated(Graph(matrix), (np.arange(variables) * domain + solution + 1).tolist())


def _join_words(
    matrix: bitmatrix.Bits,
    words: NDArray[np.int64],
    are_adjacent: Callable[[NDArray[np.int64]], bitmatrix.Flags],
) -> Graph:
    """Fill in a graph whose adjacency depends on the exclusive or of two words."""
    bitmatrix.add_lower_triangle(
        matrix, lambda rows: are_adjacent(words[rows, None] ^ words[: rows.stop])
    )
    return Graph(matrix)
