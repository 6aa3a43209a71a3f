"""A graph that the rules edit, and the log that leads back from what they leave."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.conflicts import Components, Conflicts
from cliquegpu.run import costs, schema
from cliquegpu.run.schema import State
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels.cpu.presolve import editable_layout as layout
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array

_load = CpuKernel("presolve.editable", "load")
_export = CpuKernel("presolve.editable", "export")
_settle = CpuKernel("presolve.editable", "settle")
_lift = CpuKernel("presolve.editable", "lift")
_apply_rules = CpuKernel("presolve.rules", "apply_rules")


class ReducedGraph(NamedTuple):
    """What is left of a graph. An independent set of it lifts to one that is `offset` heavier."""

    graph: Conflicts
    offset: int
    kept: Array
    """Its vertices, as the log numbers them. That begins with the first graph's, and goes on."""
    log: Vertices
    first_size: int
    last_size: int
    is_halved: bool = False
    """Whether a flow has shown that no set has more than half the weight of a component."""

    @classmethod
    def restored(cls, state: State) -> Self:
        graph, arrays = Conflicts.restored(state["graph"]), (state["kept"], state["log"].copy())
        return cls(graph, state["offset"], *arrays, state["first_size"], state["last_size"])

    @classmethod
    def unchanged(cls, graph: Conflicts) -> Self:
        return cls(graph, 0, np.arange(graph.size), np.zeros(0, np.int32), graph.size, graph.size)

    def snapshot(self) -> State:
        return schema.REDUCED_GRAPH.of(self) | {"graph": self.graph.snapshot()}

    @property
    def quick_bound(self) -> int:
        """Of the first graph."""
        weight = int(self.graph.weights.sum())
        return self.offset + (weight // 2 if self.is_halved else weight)

    def bounds(self, components: Components) -> Array:
        """By component of what is left."""
        bounds = components.sums(self.graph.cover_shares())
        if self.is_halved:
            np.minimum(bounds, components.sums(self.graph.weights) // 2, out=bounds)
        return bounds

    def lift(self, chosen: Array | Flags | list[int]) -> Array:
        is_chosen = np.zeros(self.last_size, bool)
        is_chosen[self.kept[chosen]] = True
        _lift(self.log, is_chosen)
        return np.flatnonzero(is_chosen[: self.first_size])


def stage_entries() -> int:
    return costs.STAGE_EFFORT // costs.ENTRY_COST


def editable_copy(graph: Conflicts, spare_vertices: int, spare_entries: int) -> layout.Editable:
    vertices, entries = graph.size + spare_vertices, len(graph.lists.neighbours) + spare_entries
    require_memory(80 * vertices + 4 * entries, f"reducing a graph of {graph.size:,} vertices")
    copy = layout.Editable(
        vertices=np.empty((vertices, layout.FIELDS), np.int64),
        pool=np.empty(entries, np.int32),
        log=np.empty(4 * vertices + 2 * layout.SPARE_LOG, np.int32),
        tally=np.zeros(layout.TALLY_WORDS, np.int64),
        scratch=np.empty((layout.SCRATCH_LINES, layout.MOST_SCANNED), np.int64),
    )
    _load(copy, *graph.lists, graph.weights)
    return copy


class Editor:
    def __init__(self, graph: Conflicts) -> None:
        self._first_size = graph.size
        spare_entries = min(3 * len(graph.lists.neighbours), 30 * graph.size)
        self._graph = editable_copy(graph, graph.size + 2 * layout.MOST_NEIGHBOURS, spare_entries)
        self.tally = self._graph.tally
        self._reduced: ReducedGraph | None = None
        self.settle(np.zeros(0, np.int64), np.flatnonzero(graph.weights == 0))

    @classmethod
    def restored(cls, reduced: ReducedGraph) -> Self:
        """One that goes on with the same log. What was removed comes back with no weight."""
        (lists, weights), kept, log = reduced.graph, reduced.kept, reduced.log
        degrees, all_weights = np.zeros((2, reduced.last_size), np.int64)
        degrees[kept], all_weights[kept] = lists.degrees, weights
        lists = Lists(np.append(0, degrees.cumsum()), kept[lists.neighbours].astype(np.int32))
        editor = cls(Conflicts(lists, all_weights))
        editor._make_room(len(log))
        editor._graph.log[: len(log)], editor._first_size = log, reduced.first_size
        editor.tally[layout.LOG_USED], editor.tally[layout.OFFSET] = len(log), reduced.offset
        return editor

    def apply(self, rules: int, edges_for_a_vertex: int) -> Iterator[int]:
        """Until none of the rules fits. It yields the effort of each stage."""
        is_first, is_done, entries = True, False, stage_entries()
        while not is_done:
            self._make_room(layout.SPARE_LOG)
            work_before = int(self.tally[layout.WORK])
            is_done = _apply_rules(self._graph, rules, edges_for_a_vertex, is_first, entries)
            is_first, self._reduced = False, None
            yield costs.ENTRY_COST * (int(self.tally[layout.WORK]) - work_before)

    def settle(self, taken: Array, dropped: Array) -> None:
        """`taken` is an independent set. Both are numbered as `ReducedGraph.kept` is."""
        self._make_room(3 * len(taken))
        _settle(self._graph, taken, dropped)
        self._reduced = None if len(taken) or len(dropped) else self._reduced

    @property
    def vertices_left(self) -> int:
        degrees = self._graph.vertices[: self.tally[layout.VERTICES], layout.DEGREE]
        return int(np.count_nonzero(degrees != layout.REMOVED))

    def fired_rules(self) -> dict[str, int]:
        counts = zip(layout.RULES, self.tally.tolist(), strict=False)
        return {rule: count for rule, count in counts if count}

    def reduced(self) -> ReducedGraph:
        self._reduced = self._reduced or self._exported()
        return self._reduced

    def _exported(self) -> ReducedGraph:
        fields = self._graph.vertices[: self.tally[layout.VERTICES]]
        kept = np.flatnonzero(fields[:, layout.DEGREE] != layout.REMOVED)
        starts = np.zeros(len(kept) + 1, np.int64)
        np.cumsum(fields[kept, layout.DEGREE], out=starts[1:])
        lists = Lists(starts, np.empty(starts[-1], np.int32))
        _export(self._graph, kept, *lists)
        graph, log = Conflicts(lists, fields[kept, layout.WEIGHT]), self._graph.log
        offset = int(self.tally[layout.OFFSET])
        return ReducedGraph(
            graph, offset, kept, log[: self.tally[layout.LOG_USED]], self._first_size, len(fields)
        )

    def _make_room(self, log_words: int) -> None:
        tally = self.tally
        for name, wanted in (
            ("vertices", tally[layout.VERTICES] + layout.MOST_NEIGHBOURS + 1),
            ("pool", tally[layout.POOL_USED] + tally[layout.POOL_WANTED]),
            ("log", tally[layout.LOG_USED] + log_words),
        ):
            if wanted > len(old := getattr(self._graph, name)):
                require_memory(3 * old.nbytes, "reducing the graph")
                new = np.empty((2 * wanted, *old.shape[1:]), old.dtype)
                new[: len(old)] = old
                self._graph = self._graph._replace(**{name: new})
        tally[layout.POOL_WANTED] = 0
