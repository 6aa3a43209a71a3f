"""A heuristic as one of several on a matrix, where its turns are scored."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

from cliquegpu.backends import open_backend
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import MIN_DEFAULT_WALKERS, Workload
from cliquegpu.heuristics.anneal import walkers_for
from cliquegpu.heuristics.chains import EjectionChains
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import PackedGraph

FIRST_WALKERS = 4  # few, deep walks find good cliques first
WALK_DEPTH = 10  # a batch of w doubles once each has made this many steps times w, for each vertex
FIRST_ROUND_STEPS = 8  # of each walker; fewer would spend more time in Python than in the kernel
MEMORY_SHARE = 0.5  # of what the graph leaves on a card, for all batches; other graphs may follow

_FIRST_TURN = costs.MS // 2  # several strategies are tried before a short proof can go on
_TURN_GROWTH = 100  # a turn grows by only this part of the effort, as a score counts whole turns
# Steps of each walker in a turn. Fewer would not build a clique, and more would delay a choice.
_FEWEST_STEPS, _MOST_STEPS = 32, 30_000
_STALLED_TURNS = 3  # a strategy that ties the best this often in a row will hardly beat it

_log = logging.getLogger(__name__)


@dataclass
class Score:
    """What one strategy has shown so far."""

    best: int = -1
    hits: int = 0
    """How many turns found a clique of that weight."""
    effort: int = 0
    trials: list[int] = field(default_factory=list)
    """The best weight of each of the latest turns."""

    def add(self, weight: int) -> None:
        self.hits = 1 if weight > self.best else self.hits + (weight == self.best)
        self.best = max(self.best, weight)
        self.trials = [*self.trials, weight][-_STALLED_TURNS:]

    def has_stalled_at(self, weight: int) -> bool:
        return self.trials == [weight] * _STALLED_TURNS


class Strategy(Search):
    """It costs nothing until it is placed."""

    walks_long = False
    """Whether it does best with far fewer walkers than the others."""
    step_cost = costs.STEP_EFFORT

    def __init__(self, label: str, favoured_from: int = INT64_MAX) -> None:
        """From the best weight `favoured_from` on it always leads, as short turns underrate it."""
        super().__init__()
        self.label, self.favoured_from = label, favoured_from

    def place(self, job: Job, device: str, first: int, most: int) -> None:
        """The job's graph is packed. It starts with `first` walkers, and may grow to `most`."""
        self.score = Score(**job.saved["score"]) if job.saved else Score()
        self.first_walkers = min(first, most)

    def turn_effort(self, so_far: int) -> int:
        """What a turn should take, after this much effort of all techniques."""
        least = max(_FIRST_TURN, _FEWEST_STEPS * self.step_cost * self.turn_steps)
        most = _MOST_STEPS * self.step_cost * max(self.turn_steps, MIN_DEFAULT_WALKERS)
        return min(least + so_far // _TURN_GROWTH, most)


class BatchStrategy(Strategy):
    """Its walkers are built at its first turn, and are few at first."""

    def __init__(
        self,
        heuristic: Heuristic,
        label: str | None = None,
        favoured_from: int = INT64_MAX,
        walks_long: bool = False,
    ) -> None:
        super().__init__(label or heuristic.name, favoured_from)
        self.heuristic, self.walks_long = heuristic, walks_long
        self._walkers: Walkers | None = None

    def workload(self, graph: PackedGraph) -> Workload:
        return self.heuristic.workload(graph)

    def place(self, job: Job, device: str, first: int, most: int) -> None:
        super().place(job, device, first, most)
        self._job, self._most_walkers = job, most
        self._device = device if self.heuristic.on_gpu else "cpu"
        self.step_cost = self.heuristic.step_cost(job.problem.pack())
        self._saved = job.saved and job.saved["schedule"]
        self.turn_steps = self._saved["walkers"] if self._saved else self.first_walkers
        if self._device != "cpu" and not job.must_repeat:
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
        depth, most = WALK_DEPTH * self._job.problem.vertex_count, self._most_walkers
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
        walkers.strategy, walkers.step_cost = self.label, self.step_cost
        walkers.round_turns = FIRST_ROUND_STEPS
        walkers.start_from(graph, job.initial)
        if self._saved:
            walkers.restore(self._saved)
        return walkers

    def _give_way(self, error: MemoryError) -> bool:
        """Another program may have taken the memory of a card. Returns whether to try again."""
        if self._device == "cpu":
            return False
        fewest = self._saved["walkers"] if self._saved else FIRST_WALKERS
        if self.turn_steps > fewest and not self._job.must_repeat:
            self.turn_steps = self._most_walkers = max(self.turn_steps // 2, fewest)
            return True
        if names_gpu(self._job.device):
            return False
        _log.warning("%s goes on without the GPU: %s", self.label, error)
        self._device = "cpu"
        return True


class ChainStrategy(Strategy):
    """Ejection chains, which stay at one temperature here."""

    def __init__(self) -> None:
        super().__init__(EjectionChains.name)

    def place(self, job: Job, device: str, first: int, most: int) -> None:
        super().place(job, device, first, most)
        graph = Conflicts.of(job.problem)
        self._sets = ComponentSets(graph, greedy_set(*graph, job.initial), self.label)
        count, saved = min(walkers_for(job, graph), most), job.saved and job.saved["schedule"]
        self._chains = self.own(EjectionChains(self._sets, job, None, count, saved))

    def advance(self, round: Round) -> None:
        round = round._replace(effort=min(round.effort, costs.ROUND_EFFORT))
        self.score.effort += self.run_part(self._chains, round)
        self.best = self._sets.best

    def end_turn(self) -> None:
        self._chains.end_cycle()
        self.score.add(self._chains.result)
        self.best = self._sets.best

    def snapshot(self) -> State:
        return schema.STRATEGY(schedule=self._chains.snapshot(), score=schema.SCORE.of(self.score))


def shared_workload(strategies: Sequence[BatchStrategy], job: Job) -> Workload:
    """That of the first, with one budget of memory for the graph and a walker of every batch."""
    first, *others = (one.workload(job.problem.pack()) for one in strategies)
    return first._replace(
        extra_walker_bytes=first.extra_walker_bytes + sum(one.walker_bytes for one in others),
        steps=job.limits.steps,
        memory_share=MEMORY_SHARE,
    )
