"""Branch and bound on Python's own integers. It is slow, but there is nothing to compile."""

from collections.abc import Iterator

from cliquegpu.graph.bitmatrix import Bits
from cliquegpu.graph.packed import pack_subgraph
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import PackedGraph

_ROUND_WORK = 100_000  # coloured vertices, at some 0.5 µs each


class PlainProof(Search):
    """A set of vertices is an integer. Bit 0 is the vertex with the most neighbours."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        graph = problem.pack()
        order = graph.non_neighbour_counts.argsort(kind="stable")
        self._order = order[graph.vertex_weights[order] > 0]
        rows = pack_subgraph(graph, self._order).non_neighbours
        self._non_neighbours = [_as_integer(row) for row in rows[:-2]]
        self._weights = graph.vertex_weights[self._order].tolist()
        self._nodes = self._search()

    def advance(self, round: Round) -> None:
        work = 0
        for coloured in self._nodes:
            self.steps += 1
            work += coloured
            if work >= _ROUND_WORK or self.incumbent >= round.goal:
                return
        self.upper_bound = self.incumbent

    def _search(self) -> Iterator[int]:
        """Yields the size of each node."""
        everyone, path = (1 << len(self._weights)) - 1, list[int]()
        stack = [(0, everyone, self._branches(everyone, 0))]
        while stack:
            weight, candidates, branches = stack.pop()
            if not branches or weight + branches[-1][1] <= self.incumbent:
                continue
            vertex, _ = branches.pop()
            candidates ^= 1 << vertex
            path[len(stack) :] = [vertex]
            stack.append((weight, candidates, branches))
            weight += self._weights[vertex]
            candidates &= ~self._non_neighbours[vertex]
            if weight > self.incumbent:
                self.offer(Clique.of(sorted(self._order[path].tolist()), weight, "plain exact"))
            stack.append((weight, candidates, self._branches(candidates, weight)))
            yield 4 + candidates.bit_count()

    def _branches(self, candidates: int, weight: int) -> list[tuple[int, int]]:
        """Candidates by colour, each with a bound on the cliques among it and those before it."""
        non_neighbours, weights, room = self._non_neighbours, self._weights, self.incumbent - weight
        branches, bound = [], 0
        while candidates:
            fitting, heaviest = candidates, 0
            while fitting:
                bit = fitting & -fitting
                vertex = bit.bit_length() - 1
                candidates ^= bit
                fitting &= non_neighbours[vertex]
                if weights[vertex] > heaviest:
                    heaviest = weights[vertex]
                if bound + heaviest > room:
                    branches.append((vertex, bound + heaviest))
            bound += heaviest
        return branches


def plain_bound(graph: PackedGraph, vertices: Bits | None = None, limit: int = INT64_MAX) -> int:
    """As `colouring_bound`."""
    rows, weights = graph.non_neighbours, graph.vertex_weights.tolist()
    uncoloured, bound = _as_integer(rows[-1] if vertices is None else vertices), 0
    while uncoloured and bound <= limit:
        fitting, heaviest = uncoloured, 0
        while fitting:
            vertex = fitting.bit_length() - 1
            uncoloured ^= 1 << vertex
            fitting &= uncoloured & _as_integer(rows[vertex])
            heaviest = max(heaviest, weights[vertex])
        bound += heaviest
    return bound


def _as_integer(row: Bits) -> int:
    return int.from_bytes(row.tobytes(), "little")
