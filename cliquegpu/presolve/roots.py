"""A sparse graph as one small problem for each vertex, of which few survive a first look."""

import functools
import hashlib

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.presolve.layout import BEST_SIZE, BEST_WEIGHT, NEXT_ROOT, Scan
from cliquegpu_kernels.layout import Array

ORDER_BY_CORE = CpuKernel("presolve.cores", "order_by_core")
_bound_by_colours = CpuKernel("presolve.cores", "bound_by_colours")
_scan_roots = CpuKernel("presolve.cores", "scan_roots")
_ROUND_EFFORT = 10_000_000


class Roots:
    """Every clique is a root and some of its `later` neighbours: no more than its core number."""

    def __init__(self, lists: Lists, weights: Array) -> None:
        vertices, edges = len(weights), len(lists.neighbours) // 2
        require_memory(12 * edges + 64 * vertices, f"searching a graph of {edges:,} edges")
        space = np.zeros((4, vertices + 1), np.int32)
        self.later = later = Lists(np.zeros(vertices + 1, np.int64), np.zeros(edges + 1, np.int32))
        ORDER_BY_CORE(*lists, space, *later)
        self._ranks, counts = space[0, :-1].copy(), later.degrees
        self.bounds = np.zeros(vertices, np.int64)
        """By root: none of its cliques weighs more."""
        most = int(counts.max(initial=0))
        # The longest lists first: a large clique found there spares the work on most others.
        order = (most - counts).astype(np.min_scalar_type(most)).argsort(kind="stable")
        self.arrays = Scan(
            *later,
            weights=weights,
            roots=order,
            bounds=self.bounds,
            tally=np.zeros(3, np.int64),
            best=np.zeros(most + 1, np.int64),
            places=np.full(vertices, -1, np.int32),
            rows=np.zeros((most + 1) * (most // 64 + 1), np.int64),
            lines=np.zeros((4, most + 2), np.int64),
        )
        _bound_by_colours(self.arrays, space[1], space[2])

    @property
    def is_scanned(self) -> bool:
        return bool(self.arrays.tally[NEXT_ROOT] == len(self.bounds))

    def scan(self) -> Clique:
        """One round of the first look. Returns the best greedy clique so far."""
        _scan_roots(self.arrays, _ROUND_EFFORT)
        tally = self.arrays.tally
        members = sorted(self.arrays.best[: tally[BEST_SIZE]].tolist())
        return Clique.of(members, int(tally[BEST_WEIGHT]), "greedy")

    def workspace(self, roots: Array) -> Scan:
        """For one thread's work on those roots. It shares their bounds."""
        most = int(self.later.degrees[roots].max(initial=0))
        words = most // 64 + 1
        return self.arrays._replace(
            roots=roots,
            tally=np.zeros(32, np.int64),  # so long that the threads' share no cache line
            best=np.zeros(most + 1, np.int64),
            places=np.full_like(self.arrays.places, -1),
            rows=np.zeros((most + 1) * words, np.int64),
            lines=np.zeros((4, max(most + 2, 4 * words)), np.int64),
        )

    def above(self, weight: int) -> Array:
        """The roots that might beat it, from the innermost core outward."""
        roots = np.flatnonzero(self.bounds > weight)
        return roots[np.argsort(-self._ranks[roots])]

    def snapshot(self, weight: int) -> State:
        """The bounds of the roots that might reach it."""
        roots = np.flatnonzero(self.bounds >= weight)
        return schema.ROOTS(
            order=self._digest, weight=weight, roots=roots, bounds=self.bounds[roots]
        )

    def restore(self, state: State) -> None:
        """The scan must have ended."""
        # A bound holds for one order only, so a release that changes it must migrate checkpoints.
        assert state["order"] == self._digest
        saved = np.full_like(self.bounds, state["weight"] - 1)
        saved[state["roots"]] = state["bounds"]
        np.minimum(self.bounds, saved, out=self.bounds)

    @functools.cached_property
    def _digest(self) -> str:
        return hashlib.sha256(self._ranks.tobytes()).hexdigest()

    def covered_by(self, roots: Array, most_vertices: int) -> tuple[int, Array]:
        """How many of the first roots fit in that many vertices, and all of those, sorted."""
        vertices: set[int] = set()
        for count, root in enumerate(roots[:most_vertices].tolist()):
            new = {root, *self.later.of(root).tolist()} - vertices
            if count and len(vertices) + len(new) > most_vertices:
                return count, np.array(sorted(vertices), np.int64)
            vertices |= new
        return min(len(roots), most_vertices), np.array(sorted(vertices), np.int64)
