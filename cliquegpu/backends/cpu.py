"""Walkers on the CPU's cores."""

import functools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import best_of, blank_batch, new_batch
from cliquegpu.backends.compiling import compiling
from cliquegpu.backends.cpu_colony import CpuColony
from cliquegpu.backends.protocol import MIN_DEFAULT_WALKERS, Family, Leader
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.machine import usable_cores
from cliquegpu_kernels.cpu.exact.colouring import colouring_bound
from cliquegpu_kernels.cpu.heuristics.ants import build_cliques
from cliquegpu_kernels.cpu.heuristics.dls import advance_dls
from cliquegpu_kernels.cpu.heuristics.kick import Annealing, advance_kick
from cliquegpu_kernels.cpu.heuristics.kls import advance_kls
from cliquegpu_kernels.cpu.heuristics.kls_layout import RUN, KlsSettings
from cliquegpu_kernels.cpu.heuristics.lbs import advance_lbs
from cliquegpu_kernels.cpu.heuristics.merge import merge_penalties
from cliquegpu_kernels.cpu.heuristics.repair import Spans, advance_repair
from cliquegpu_kernels.cpu.heuristics.tabu import advance_tabu
from cliquegpu_kernels.cpu.heuristics.weighted_tabu import advance_weighted_tabu
from cliquegpu_kernels.cpu.primitives.sharing import Share
from cliquegpu_kernels.layout import Batch, Grades, PackedGraph, TabuSettings, Trails

Result = TypeVar("Result")

_GROUP = 4  # walkers that one thread interleaves; more would crowd the first-level cache


class CpuBackend:
    device = "cpu"

    def __init__(self, walkers: int | None, threads: int | None, family: Family = "dls") -> None:
        compile_walkers(family)
        threads = threads or usable_cores()
        self.walkers = walkers or default_walkers(threads)
        self._threads = min(threads, self.walkers)
        # Not prange: numba's default threading layers break under fork or concurrent callers.
        self._pool = ThreadPoolExecutor(self._threads, "cliquegpu")

    def load(self, graph: PackedGraph, batch: Batch) -> None:
        self._graph = graph
        self._batch = batch
        self._workspaces: list[Batch] = []
        self._scratch: list[NDArray[np.int64]] = []
        self._appeal: NDArray[np.uint32] | None = None
        self._grades: Grades | None = None

    def found_colony(self, rows: int, powers: NDArray[np.uint32]) -> CpuColony:
        colony = CpuColony(
            (rows, self._graph.vertex_count),
            powers,
            lambda trails, floor: sum(self._one_by_one(build_cliques, trails, floor)),
        )
        self._appeal = colony.trails.appeal
        return colony

    def upper_bound(self) -> int:
        return colouring_bound(self._graph)

    def advance_dls(self, walkers: int, steps: int, goal: int, penalty_delay: int) -> None:
        self._in_groups(advance_dls, walkers, steps, goal, penalty_delay, self._appeal)

    def advance_lbs(self, walkers: int, steps: int, goal: int, add_chance: int) -> None:
        self._in_groups(advance_lbs, walkers, steps, goal, add_chance)

    def advance_tabu(self, walkers: int, steps: int, goal: int, settings: TabuSettings) -> None:
        if self._grades is None:
            self._in_groups(advance_tabu, walkers, steps, goal, settings)
        else:
            self._in_groups(advance_weighted_tabu, walkers, steps, goal, settings, self._grades)

    def steer_by(self, grades: Grades) -> None:
        self._grades = grades

    def advance_kls(
        self,
        chosen: NDArray[np.int64],
        runs: NDArray[np.void],
        settings: KlsSettings,
        steps: int,
        goal: int,
    ) -> None:
        self._one_by_one(advance_kls, chosen, runs, settings, steps, goal)

    def advance_repair(self, walkers: int, steps: int, goal: int, spans: Spans) -> None:
        self._in_groups(advance_repair, walkers, steps, goal, spans)

    def advance_kick(self, walkers: int, steps: int, goal: int, annealing: Annealing) -> None:
        self._one_by_one(advance_kick, annealing, walkers, steps, goal)

    def merge_penalties(self) -> None:
        merge_penalties(self._batch)

    def forget_best(self) -> None:
        self._batch.counters["best_weight"] = -1

    def leader(self, goal: int = INT64_MAX) -> Leader:
        counters = self._batch.counters
        weights = counters["best_weight"]
        heaviest = np.flatnonzero(weights >= min(weights.max(), goal))
        walker = int(heaviest[counters["best_step"][heaviest].argmin()])
        size, weight, step = counters[["best_size", "best_weight", "best_step"]][walker].item()
        return Leader(walker, size, weight, step)

    def best_clique(self, walker: int) -> list[int]:
        return best_of(self._batch.bits[walker])

    def state(self) -> Batch:
        return self._batch

    def overwrite(self, batch: Batch) -> None:
        self._batch.bits[...], self._batch.counters[...] = batch.bits, batch.counters

    def close(self) -> None:
        self._pool.shutdown()

    def _in_groups(self, kernel: Callable[..., None], walkers: int, *arguments: object) -> None:
        claimed, group = np.zeros(1, np.int64), _group_size(walkers, self._threads)
        _, tiles, rows, _ = self._batch.bits.shape
        self._workspaces = self._workspaces or [
            blank_batch(_GROUP, tiles, rows, self._batch.miss_planes) for _ in range(self._threads)
        ]
        shares = [Share(claimed, walkers, group, workspace) for workspace in self._workspaces]
        self._on_threads(lambda share: kernel(self._graph, self._batch, share, *arguments), shares)

    def _one_by_one(self, kernel: Callable[..., Result], *arguments: object) -> list[Result]:
        claimed, words = np.zeros(1, np.int64), 2 * len(self._graph.non_neighbours)
        self._scratch = self._scratch or [np.empty(words, np.int64) for _ in range(self._threads)]
        return self._on_threads(
            lambda scratch: kernel(self._graph, self._batch, claimed, scratch, *arguments),
            self._scratch,
        )

    def _on_threads(self, work: Callable[[Any], Result], belongings: list[Any]) -> list[Result]:
        helpers = [self._pool.submit(work, own) for own in belongings[1:]]
        return [work(belongings[0]), *(helper.result() for helper in helpers)]


def default_walkers(threads: int) -> int:
    """Several groups for each thread let a fast core take work from a slow one."""
    return max(MIN_DEFAULT_WALKERS, 2 * _GROUP * threads)


def _group_size(walkers: int, threads: int) -> int:
    """The size that leaves the busiest thread the fewest walkers; of those, the largest."""
    if walkers >= 4 * _GROUP * threads:
        return _GROUP
    return min(range(_GROUP, 0, -1), key=lambda size: -(-walkers // (size * threads)) * size)


@functools.cache
def compile_walkers(family: Family = "dls") -> None:
    with compiling() as graph:
        batch = new_batch(graph, 0, 0)
        nothing, levels = np.zeros(0, np.int64), np.zeros((1, 1), np.uint32)
        claimed = np.zeros(1, np.int64)
        share = Share(claimed, 0, 1, batch)
        colouring_bound(graph)
        if family == "lbs":
            advance_lbs(graph, batch, share, 1, 0, 0)
        elif family == "tabu":
            advance_tabu(graph, batch, share, 0, 0, TabuSettings(0, 0, 0))
        elif family == "weighted tabu":
            advance_weighted_tabu(graph, batch, share, 1, 0, TabuSettings(0, 0, 0), levels[0])
        elif family == "repair":
            advance_repair(graph, batch, share, 0, 0, np.zeros((1, 2), np.int64))
        elif family == "kick":
            counts = np.zeros((1, 1), np.int32)
            annealing = Annealing(nothing, counts[0], counts, 1.0, 1.0)
            advance_kick(graph, batch, claimed, nothing, annealing, 0, 0, 0)
        elif family == "ant":
            build_cliques(graph, batch, claimed, nothing, Trails(levels, levels[0], levels[0]), 0)
        elif family == "kls":
            runs, settings = np.zeros(0, RUN), KlsSettings(0, 0, 0, 0, True)
            advance_kls(graph, batch, claimed, nothing, nothing, runs, settings, 0, 0)
        else:
            advance_dls(graph, batch, share, 0, 0, 1, levels[0] if family == "guided" else None)
            merge_penalties(batch)
