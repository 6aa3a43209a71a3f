"""The part of a graph that is searched, once the vertices whose place is settled are set aside.

Those are the required ones, any that outweigh the rest beyond the precision of a search, and all
that cannot join them. A vertex cover is all that a heaviest independent set leaves out, and has
every vertex with a self-loop.
"""

import logging
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Bits
from cliquegpu.graph.dominant_vertices import settle_dominant
from cliquegpu.graph.edge_scale import EdgeScale
from cliquegpu.graph.edge_weights import EdgeWeights
from cliquegpu.graph.given_vertices import candidates_of, indices_of
from cliquegpu.graph.graph import Graph, looped_in, subgraph_of
from cliquegpu.graph.weight_scale import Weights, WeightScale, as_written, is_negligible, weight_of
from cliquegpu.run.check import find_bad_pair, require_clique
from cliquegpu.run.limits import Gap
from cliquegpu.run.problem import Problem
from cliquegpu.system.errors import INT64_MAX, InputError
from cliquegpu_kernels.layout import Array

_log = logging.getLogger(__name__)


class Restriction:
    def __init__(
        self,
        whole: Graph,
        weights: Weights | None,
        required: object,
        complement: bool,
        is_cover: bool,
        saved_vertices: int | None = None,
    ) -> None:
        """`saved_vertices` is the size of a checkpoint's graph, which may have dominant ones."""
        self.whole, self.weights, self.is_cover = whole, weights, is_cover
        self.complement = complement or is_cover
        self.is_real = weights is not None and weights.dtype.kind == "f"
        named = indices_of(whole, required, "required")
        self._required = self._taken = [] if is_cover else named
        self._searched: Array | None = None
        self.graph, self._searched_weights = whole, weights
        if is_cover and (named or len(looped_in(whole))):
            if len(looped_in(whole)) == whole.vertex_count:
                _log.warning("every vertex has a self-loop, so every vertex is in the cover")
            self._keep(self._all_but([*named, *looped_in(whole)]))
        elif named:
            require_clique(whole, named, complement, "the required set")
            self._keep(candidates_of(whole, named, complement))
        scale = WeightScale.of(self._searched_weights)
        may_settle = scale.is_rounded and saved_vertices != self.graph.vertex_count
        if may_settle and self._settle_dominant():
            scale = WeightScale.of(self._searched_weights)
        self.scale = scale.announced()

    def problem(self, stored: Callable[[Graph, bool], Bits | Lists]) -> Problem:
        """`stored` chooses the storage for a graph and for whether its complement is meant."""
        return Problem(stored(self.graph, self.complement), self.scale.units, self.complement)

    def weight_of(self, members: list[int]) -> float:
        """In the whole graph."""
        return weight_of(members, self.weights)

    def initial_members(self, initial: object) -> list[int]:
        """Within the searched graph, and without those that weigh nothing."""
        if initial is None:
            return []
        members = indices_of(self.whole, initial, "initial")
        if self.is_cover:
            members = self._all_but(members).tolist()
            if pair := find_bad_pair(self.whole, members, complement=True):
                named = " and ".join(f"{self.whole.labels[end]!r:.60}" for end in pair)
                raise InputError(f"the initial set is no vertex cover: it lacks both {named}")
        else:
            require_clique(self.whole, members, self.complement, "the initial set")
            if self._required:
                both = sorted({*members, *self._required})
                require_clique(
                    self.whole, both, self.complement, "the initial set with the required"
                )
        if self._searched is not None:
            members = np.flatnonzero(np.isin(self._searched, members)).tolist()
        units = self.scale.units
        return [member for member in members if units is None or units[member]]

    def goal(self, target: float) -> int:
        """What the search must find, in units. A cover's target is the most that it may weigh."""
        if self.is_cover:
            wanted = self._exact_weight(range(self.whole.vertex_count)) - as_written(target)
        else:
            wanted = as_written(target)
        lacking = wanted - self._exact_weight(self._taken)
        return min(max(math.ceil(lacking / (self.scale.unit or 1)), 1), INT64_MAX)

    def gap(self, share: float) -> Gap:
        total = self._exact_weight(range(self.whole.vertex_count)) if self.is_cover else 0
        return Gap(
            share, Fraction(self._exact_weight(self._taken) - total) / (self.scale.unit or 1)
        )

    def lift(self, members: list[int]) -> list[int]:
        if self._searched is None:
            return members
        return sorted([*self._taken, *self._searched[members].tolist()])

    def lift_weight(self, units: int) -> float:
        weight = self._in_weight(units)
        return float(weight) if self.is_real else int(weight)

    def withstands_rounding(self, members: list[int], bound: int) -> bool:
        """Whether a set that meets this bound in units is the best under the true weights too."""
        if not self.scale.is_rounded:
            return True
        weight = self._exact_weight(members)
        reported = self._exact_weight(self._all_but(members).tolist()) if self.is_cover else weight
        return is_negligible(self._in_weight(bound) - weight, reported)

    def labels_of(self, members: list[int]) -> list[object]:
        labels = self.whole.labels
        is_identity = isinstance(labels, range) and labels == range(len(labels))
        return [*members] if is_identity else [labels[member] for member in members]

    def cover(self, independent_set: list[int]) -> tuple[list[object] | None, float | None]:
        """Its labels and its weight, if one was asked for."""
        if not self.is_cover:
            return None, None
        members = self._all_but(independent_set).tolist()
        return self.labels_of(members), weight_of(members, self.weights)

    def _keep(self, vertices: Array) -> None:
        """They are places in the graph that is searched so far."""
        self._searched = vertices if self._searched is None else self._searched[vertices]
        self.graph = subgraph_of(self.graph, vertices)
        self._searched_weights = None if self.weights is None else self.weights[self._searched]

    def _settle_dominant(self) -> bool:
        assert self._searched_weights is not None
        if settled := settle_dominant(self.graph, self._searched_weights, self.complement):
            self._taken = self.lift(settled[0])
            self._keep(settled[1])
        return settled is not None

    def _in_weight(self, units: int) -> Fraction | int:
        return units * (self.scale.unit or 1) + self._exact_weight(self._taken)

    def _all_but(self, vertices: Sequence[int]) -> Array:
        return np.delete(np.arange(self.whole.vertex_count), np.array(vertices, np.int64))

    def _exact_weight(self, members: Sequence[int]) -> Fraction | int:
        if self.weights is None:
            return len(members)
        return sum(map(as_written, self.weights[list(members)].tolist()))


class EdgeRestriction(Restriction):
    """An edge to a required vertex counts as weight of its other end."""

    def __init__(
        self, whole: Graph, weights: Weights | None, edges: EdgeWeights, required: object
    ) -> None:
        super().__init__(whole, None, required, complement=False, is_cover=False)
        self.weights = np.zeros(whole.vertex_count, np.int64) if weights is None else weights
        self._edges, self.is_real = edges, "f" in (edges.values.dtype.kind, self.weights.dtype.kind)
        (lists, values), units, unit, is_rounded = EdgeScale.of(edges, self.weights)
        entries = lists.entry_places(np.array(self._taken, np.int64))[1]
        np.add.at(units, lists.neighbours[entries], values[entries])
        self._problem = Problem(lists, units, edge_weights=values)
        if self._searched is not None:
            self._problem = self._problem.among(self._searched)
        self.scale = WeightScale(None, unit, is_rounded)

    def problem(self, stored: Callable[[Graph, bool], Bits | Lists]) -> Problem:
        return self._problem

    def weight_of(self, members: list[int]) -> float:
        return weight_with_edges(members, self.weights, self._edges)

    def withstands_rounding(self, members: list[int], bound: int) -> bool:
        """Whole weights leave no doubt that is negligible."""
        if self.is_real:
            return super().withstands_rounding(members, bound)
        return self._in_weight(bound) - self._exact_weight(members) < 1

    def _exact_weight(self, members: Sequence[int]) -> Fraction | int:
        return super()._exact_weight(members) + self._edges.total(members)


def weight_with_edges(members: Sequence[int], weights: Weights | None, edges: EdgeWeights) -> float:
    """An int, unless some weight is real."""
    own = [] if weights is None else weights[list(members)].tolist()
    total = sum(map(as_written, own)) + edges.total(members)
    is_real = edges.values.dtype.kind == "f" or (weights is not None and weights.dtype.kind == "f")
    return float(total) if is_real else int(total)
