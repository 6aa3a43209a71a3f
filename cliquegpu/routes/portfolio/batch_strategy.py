"""A batch of walkers as a strategy. They are built at its first turn, and few at first."""

import logging
from collections.abc import Sequence

from cliquegpu.backends import open_backend
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.routes.portfolio.strategy import Strategy
from cliquegpu.run import policy, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import PackedGraph

_log = logging.getLogger(__name__)


class BatchStrategy(Strategy):
    def __init__(
        self,
        name: str,
        heuristic: Heuristic,
        step_cost: int,
        favoured_from: int = INT64_MAX,
        walks_long: bool = False,
    ) -> None:
        super().__init__(name, step_cost, favoured_from)
        self.heuristic, self.on_gpu, self.walks_long = heuristic, heuristic.on_gpu, walks_long
        self._walkers: Walkers | None = None

    def workload(self, graph: PackedGraph) -> Workload:
        return self.heuristic.workload(graph)

    def place(self, job: Job, device: str, first: int, most: int) -> None:
        super().place(job, device, first, most)
        self._job, self._device, self._most_walkers = job, device, most
        self._saved = job.saved and job.saved["schedule"]
        self.turn_steps = self._saved["walkers"] if self._saved else min(first, most)
        if device != "cpu" and not job.must_repeat:
            self.turn_steps = max(self.turn_steps, first)

    def advance(self, round: Round) -> None:
        effort = self.run_part(self.built_walkers(), round)
        self.score.effort += effort

    def end_turn(self) -> None:
        """Note its score, and let a batch that has walked far enough grow."""
        walkers = self._walkers
        assert walkers
        self.score.add(walkers.best.weight)
        walkers.backend.forget_best()
        depth, most = policy.WALK_DEPTH * self._job.problem.vertex_count, self._most_walkers
        while walkers.steps >= depth * self.turn_steps**2 and self.turn_steps < most:
            self.turn_steps = min(2 * self.turn_steps, most)

    def built_walkers(self) -> Walkers:
        """New walkers start afresh, beside those that there are."""
        if self._walkers and self._walkers.backend.walkers != self.turn_steps:
            self._saved = self._walkers.snapshot()
            self.close()
            self._walkers = None
        while not self._walkers:
            try:
                self._walkers, self._saved = self._build(), None
            except MemoryError as error:
                if not self._give_way(error):
                    raise
        return self._walkers

    def snapshot(self) -> State:
        walkers = self.built_walkers().snapshot() if self._walkers else self._saved
        return schema.STRATEGY(schedule=walkers, score=schema.SCORE.of(self.score))

    def close(self) -> None:
        if self._walkers:
            self._walkers.backend.close()

    def _build(self) -> Walkers:
        job, graph = self._job, self._job.problem.pack()
        workload = self.workload(graph)._replace(is_planned=True)
        backend = open_backend(self._device, self.turn_steps, job.threads, workload)
        try:
            walkers = self.heuristic.create_walkers(backend, graph, job.seed)
        except BaseException:
            backend.close()
            raise
        walkers.strategy, walkers.step_cost = self.name, self._step_cost
        walkers.round_turns = policy.FIRST_ROUND_STEPS
        walkers.start_from(graph, job.initial)
        if self._saved:
            walkers.restore(self._saved)
        return walkers

    def _give_way(self, error: MemoryError) -> bool:
        """Another program may have taken the memory of a card. Returns whether to try again."""
        if self._device == "cpu":
            return False
        fewest = self._saved["walkers"] if self._saved else policy.FIRST_WALKERS
        if self.turn_steps > fewest and not self._job.must_repeat:
            self.turn_steps = self._most_walkers = max(self.turn_steps // 2, fewest)
            return True
        if names_gpu(self._job.device):
            return False
        _log.warning("%s goes on without the GPU: %s", self.name, error)
        self._device = "cpu"
        return True


def shared_workload(strategies: Sequence[BatchStrategy], job: Job) -> Workload:
    """That of the first, with one budget of memory for the graph and a walker of every batch."""
    first, *others = (one.workload(job.problem.pack()) for one in strategies)
    return first._replace(
        extra_walker_bytes=first.extra_walker_bytes + sum(one.walker_bytes for one in others),
        steps=job.limits.steps,
        memory_share=policy.MEMORY_SHARE,
    )
