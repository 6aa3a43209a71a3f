"""Holds every bound that any part of a search reports against the optimum of that part's graph.

It watches every test, but passes over graphs that are too large for brute force.
"""

import functools

import numpy as np

from cliquegpu.bounds.relaxation import Relaxation
from cliquegpu.exact.edge_proof import EdgeProof
from cliquegpu.exact.proof import Proof
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.presolve.editor import ReducedGraph
from cliquegpu.presolve.stages import Presolve
from cliquegpu.routes.lists import ListSearch
from cliquegpu.routes.network import Network
from cliquegpu.routes.presolved import MatrixRules, Presolved, Pruned
from cliquegpu.routes.turns import Turns
from cliquegpu.run.loop import Loop
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Search
from cliquegpu_kernels.layout import PackedGraph

MOST_VERTICES = 48
MOST_VERTICES_WITH_EDGE_WEIGHTS = 16
MOST_VERTICES_IN_COMPONENTS = 200


class Audit:
    def __init__(self, monkeypatch):
        self.faults, self._patch = [], monkeypatch.setattr

        def write(search, name, value):
            object.__setattr__(search, name, value)
            if name == "upper_bound":
                self._hold_search(search)

        self._patch(Search, "__setattr__", write, raising=False)
        for kind in (Turns, MatrixRules, Pruned, Presolved):
            self._before(kind, "__init__", lambda search, job, *_: _know(search, job.problem))
        for kind in (Proof, Relaxation):
            self._before(kind, "__init__", lambda search, graph, *_: _know(search, Problem(graph)))
        self._before(EdgeProof, "__init__", lambda search, problem, *_: _know(search, problem))
        self._after(EdgeProof, "__init__", self._hold_edge_roots)
        self._before(Turns, "_take_from", self._hold_technique)
        self._after(Loop, "_observe", self._hold_outcome)
        self._after(ListSearch, "follow_parts", self._hold_components)
        self._after(Network, "follow_parts", self._hold_roots)
        self._watch_presolve()

    def _hold(self, what, bound, optimum):
        if optimum is not None and bound < optimum:
            self.faults.append(f"{what} reports the bound {bound}, below the optimum {optimum}")

    def _hold_search(self, search):
        self._hold(type(search).__name__, search.upper_bound, vars(search).get("optimum"))

    def _hold_technique(self, stage, part):
        self._hold(type(part).__name__, part.upper_bound, stage.optimum)

    def _hold_outcome(self, loop, _):
        if "optimum" not in vars(loop):
            loop.optimum = loop._problem and optimum_of(loop._problem)
        self._hold("the loop", loop._now.upper_bound, loop.optimum)

    def _hold_components(self, stage):
        self._hold_each(stage.graph, stage.sets.components, stage.sets.bounds, "a component")

    def _hold_each(self, graph, components, bounds, what):
        if graph.size <= MOST_VERTICES_IN_COMPONENTS:
            for label, bound in enumerate(bounds.tolist()):
                vertices = np.flatnonzero(components.labels == label).tolist()
                self._hold(what, bound, _optimum_among(*graph, vertices))

    def _hold_roots(self, stage):
        """A listing lowers a root's bound by one, once its cliques of that weight are listed."""
        problem, roots = stage.job.problem, stage.roots
        if problem.vertex_count <= MOST_VERTICES:
            conflicts, weights = _conflicts_of(problem), tuple(problem.vertex_weights.tolist())
            for root, bound in enumerate(roots.bounds.tolist()):
                best = weights[root] + _heaviest(conflicts, weights)(_mask(roots.later.of(root)))
                self._hold("a root", bound + bool(stage.job.listing), best)

    def _hold_edge_roots(self, proof, problem, *_):
        if problem.vertex_count <= MOST_VERTICES_WITH_EDGE_WEIGHTS:
            order, bounds = proof.rooted.order.tolist(), proof.rooted.graph.bounds.tolist()
            for label, bound in enumerate(bounds):
                best = _heaviest_with_edges(problem, order[:label], order[label])
                self._hold("a root with edge weights", max(bound, 0), best)

    def _watch_presolve(self):
        work_through = Presolve._work_through

        def watched(presolve):
            yield from work_through(presolve)
            self._hold_reduced(presolve._graph, presolve.result)

        self._patch(Presolve, "_work_through", watched)

    def _hold_reduced(self, graph, reduced: ReducedGraph):
        left = reduced.graph
        if max(graph.size, left.size) <= MOST_VERTICES:
            optimum, rest = (_optimum_among(*one, range(one.size)) for one in (graph, left))
            self._hold("presolve", reduced.offset + rest, optimum)
            self._hold("presolve's quick bound", reduced.quick_bound, optimum)
            components = left.components()
            self._hold_each(left, components, reduced.bounds(components), "presolve's cover")

    def _before(self, kind, name, watch):
        real = getattr(kind, name)

        def watched(*arguments, **options):
            watch(*arguments)
            return real(*arguments, **options)

        self._patch(kind, name, watched)

    def _after(self, kind, name, watch):
        real = getattr(kind, name)

        def watched(*arguments, **options):
            real(*arguments, **options)
            watch(*arguments)

        self._patch(kind, name, watched)


def _know(search, problem):
    search.optimum = optimum_of(problem)


def optimum_of(problem):
    """None for a graph that is too large."""
    size = problem.vertex_count
    if problem.edge_weights is not None:
        is_small = size <= MOST_VERTICES_WITH_EDGE_WEIGHTS
        return _heaviest_with_edges(problem, range(size)) if is_small else None
    if size > MOST_VERTICES:
        return None
    packed = isinstance(problem.adjacency, PackedGraph)
    weights = problem.adjacency.vertex_weights if packed else problem.vertex_weights
    return _heaviest(_conflicts_of(problem), tuple(weights.tolist()))((1 << size) - 1)


def _conflicts_of(problem):
    """A mask for each vertex. It uses nothing of the library, which a test may have patched."""
    size, stored = problem.vertex_count, problem.adjacency
    everyone = (1 << size) - 1
    if isinstance(stored, PackedGraph):
        rows, flip = stored.non_neighbours[:size, :1].ravel().tolist(), 0
    else:
        flip = 0 if problem.complement else everyone
        is_lists = isinstance(stored, Lists)
        rows = [_mask(stored.of(at)) if is_lists else int(stored[at, 0]) for at in range(size)]
    return tuple((row ^ flip) & everyone & ~(1 << vertex) for vertex, row in enumerate(rows))


def _mask(vertices):
    return sum(1 << vertex for vertex in vertices.tolist())


def _optimum_among(lists, weights, vertices):
    """Of whole components of a graph of conflicts."""
    if len(vertices) > MOST_VERTICES:
        return None
    places = {vertex: place for place, vertex in enumerate(vertices)}
    masks = (sum(1 << places[one] for one in lists.of(vertex).tolist()) for vertex in vertices)
    own = tuple(int(weights[vertex]) for vertex in vertices)
    return _heaviest(tuple(masks), own)((1 << len(own)) - 1)


@functools.lru_cache(maxsize=64)
def _heaviest(conflicts, weights):
    """A function from a mask of vertices to the weight of their heaviest independent set."""

    @functools.cache
    def among(left):
        """It branches on a vertex of the most conflicts, within the component of the last one."""
        if not left:
            return 0
        component = waiting = 1 << left.bit_length() - 1
        most, vertex = -1, 0
        while waiting:
            around = conflicts[one := waiting.bit_length() - 1] & left
            most, vertex = max((most, vertex), (around.bit_count(), one))
            waiting = waiting ^ 1 << one | around & ~component
            component |= around
        others = component ^ 1 << vertex
        best = max(among(others), weights[vertex] + among(others & ~conflicts[vertex]))
        return best + among(left ^ component)

    return among


def _heaviest_with_edges(problem, vertices, root=None):
    """Of the cliques of these vertices, with the root if there is one."""
    lists, values = problem.adjacency, problem.edge_weights.tolist()
    edges = [
        dict(zip(lists.of(vertex).tolist(), values[lists.starts[vertex] :], strict=False))
        for vertex in range(problem.vertex_count)
    ]

    def extend(gains):
        """`gains` has what each candidate would add."""
        best, gains = 0, dict(gains)
        while gains:
            vertex, gain = gains.popitem()
            best = max(best, gain + extend(beside(vertex, gains)))
        return best

    def beside(vertex, gains):
        return {
            one: gain + edges[vertex][one] for one, gain in gains.items() if one in edges[vertex]
        }

    weights = problem.vertex_weights.tolist()
    gains = {vertex: weights[vertex] for vertex in vertices}
    return extend(gains) if root is None else weights[root] + extend(beside(root, gains))
