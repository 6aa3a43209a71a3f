"""A short proof first, and then the strategies and the proof in turns."""

from contextlib import closing

from cliquegpu.backends import open_backend
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.routes.gpu_helper import GpuHelper
from cliquegpu.routes.portfolio.batch_strategy import BatchStrategy, shared_workload
from cliquegpu.routes.portfolio.chain_strategy import ChainStrategy
from cliquegpu.routes.portfolio.gpu_strategies import strategies_beside_the_cores
from cliquegpu.routes.portfolio.prover import Prover
from cliquegpu.routes.portfolio.strategies import (
    first_strategies,
    strategies_for_colouring,
    suits_chains,
)
from cliquegpu.routes.portfolio.strategy import Strategy
from cliquegpu.routes.portfolio.turns import PROOF, Turns
from cliquegpu.run import policy, schema
from cliquegpu.run.background import PAUSE
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search


class Portfolio(Search):
    """Each part is set up in a round of its own, when it is first needed.

    In a run that must repeat, a GPU takes over the cores' batches. Otherwise it has its own.
    """

    stage = "portfolio"

    def __init__(self, job: Job, greedy_size: int) -> None:
        """The job's graph is packed."""
        self._job, self._graph, self._greedy_size = job, job.problem.pack(), greedy_size
        self._saved: State = job.saved or dict.fromkeys(schema.PORTFOLIO.keys) | {"runners": {}}
        self._walkers = self._saved["walkers"] or job.walkers
        self._batches = Details(walkers=self._walkers or default_walkers(job.threads))
        """Where the batches that take turns with the proof are, and how large they may grow."""
        super().__init__(int(self._graph.vertex_weights.sum()), self._batches)
        self.resources.callback(self._log_shares)
        self._strategies: list[Strategy] = []
        self._prover: Prover | None = None
        self.turns: Turns | None = None
        self._gpu: GpuHelper | None = None
        self._has_used_classes = False
        self._awaits_chains = suits_chains(self._graph)
        if names_gpu(job.device):  # a card that was asked for must work
            workload = Workload(self._graph.vertex_count, memory_share=policy.MEMORY_SHARE)
            self.details = self._plan(job.device, workload._replace(steps=job.limits.steps))

    def advance(self, round: Round) -> None:
        round = round._replace(goal=min(round.goal, self.upper_bound))
        if not self._prover:
            self._prover = self.own(Prover(self._job, self._saved["proof"]))
        elif self._is_opening(self._prover):
            self.run_part(self._prover, round._replace(effort=1))
        elif not self.turns:
            self._set_up_strategies(self._prover)
        else:
            self.turns.parts |= {one.name: self._place(one) for one in self._late_strategies()}
            self._attend_to_gpu(round)
            self.run_part(self.turns, round)
            self.turn_steps = max(one.turn_steps for one in self._strategies)
            scores = (one.score for one in self._strategies)
            self.hits = sum(one.hits for one in scores if one.best >= self.incumbent)
        self.upper_bound = min(self.upper_bound, self._prover.upper_bound)

    def finish(self) -> None:
        """The bound is tightened only now. If the clock decided when, a run might not repeat."""
        self._attend_to_gpu(PAUSE)
        if self.incumbent < self.upper_bound:
            prover = self._prover or self.own(Prover(self._job, self._saved["proof"]))
            prover.hear_of(self.incumbent)
            prover.finish()
            self.upper_bound = min(self.upper_bound, prover.upper_bound)

    def snapshot(self) -> State:
        """What has not been set up since a resume stays as it was saved."""
        self._attend_to_gpu(PAUSE)
        saved = self._saved
        return schema.PORTFOLIO(
            walkers=self._walkers,
            proof=self._prover.snapshot() if self._prover else saved["proof"],
            runners=saved["runners"] | {one.name: one.snapshot() for one in self._strategies},
            scheduler=self.turns.scheduler.snapshot() if self.turns else saved["scheduler"],
            gpu=self._gpu.snapshot() if self._gpu else saved["gpu"],
        )

    def _is_opening(self, prover: Prover) -> bool:
        if self.turns or self._greedy_size > policy.LARGEST_CLIQUE_TO_OPEN_WITH:
            return False
        is_small = self._graph.vertex_count <= policy.MOST_VERTICES_TO_TRY
        return is_small and prover.tree_effort < policy.OPENING_EFFORT

    def _set_up_strategies(self, prover: Prover) -> None:
        job, saved = self._job, self._saved
        batches = self._first_strategies(saved)
        workload = shared_workload([one for one in batches if one.on_gpu], job)
        self._batches = self._plan(job.device if job.must_repeat else "cpu", workload)
        self._walkers = self._batches.walkers
        if job.must_repeat or not names_gpu(job.device):  # a named card stays named
            self.details = self._batches
        strategies = [*batches, *self._late_strategies()]
        self.turn_steps = max(self._place(one).turn_steps for one in strategies)
        self.turns = turns = Turns(
            strategies, prover, Scheduler(saved["scheduler"], job.timed_threads)
        )
        if job.device != "cpu" and not job.must_repeat:
            copies = [one for one in self._first_strategies(saved["gpu"]) if one.on_gpu]
            self._gpu = self.own(
                strategies_beside_the_cores(job, copies, saved["gpu"], lambda: turns.is_stalled)
            )

    def _first_strategies(self, saved: State | None) -> list[BatchStrategy]:
        needs_tabu = bool(saved and "tabu" in saved["runners"])
        return first_strategies(self._graph, self._greedy_size, needs_tabu)

    def _attend_to_gpu(self, round: Round) -> None:
        if gpu := self._gpu:
            is_near = self._prover and self._prover.is_near
            gpu.starts_after = policy.GPU_AFTER_FOR_A_NEAR_PROOF if is_near else policy.GPU_AFTER
            self.run_part(gpu, round)
            self.details = gpu.details_or(self.details if gpu.is_named else self._batches)

    def _late_strategies(self) -> list[Strategy]:
        """`repair` needs the proof's colouring, and `chains` would slow a short run."""
        classes, late = self._prover and self._prover.classes, list[Strategy]()
        if classes and not self._has_used_classes:
            self._has_used_classes = True
            late += strategies_for_colouring(self._graph, classes)
        if self._awaits_chains and self.turns and self.turns.scheduler.total > policy.CHAINS_FROM:
            self._awaits_chains = False
            late.append(ChainStrategy())
        return late

    def _plan(self, device: str, workload: Workload) -> Details:
        with closing(open_backend(device, self._walkers, self._job.threads, workload)) as backend:
            return Details(backend.device, backend.walkers)

    def _place(self, strategy: Strategy) -> Strategy:
        job, most = self._job, self._batches.walkers
        first = policy.FIRST_WALKERS_FOR_A_THREAD * job.timed_threads or policy.FIRST_WALKERS
        if strategy.walks_long:
            most = min(-(-most // policy.LONG_WALK_RATIO), policy.MOST_LONG_WALKERS)
        seed, saved = job.seed + (len(self._strategies) << 64), self._saved["runners"]
        job = job._replace(seed=seed, saved=saved.get(strategy.name))
        strategy.place(job, self._batches.device if strategy.on_gpu else "cpu", first, most)
        self._strategies.append(self.own(strategy))
        return strategy

    def _log_shares(self) -> None:
        weights = {one.name: one.score.best for one in self._strategies}
        weights[PROOF] = self._prover.best.weight if self._prover else 0
        found = {name: f"reached {weight}" for name, weight in weights.items() if weight > 0}
        if self.turns:
            self.turns.scheduler.log(f"on a matrix of {self._graph.vertex_count} vertices", found)
        if self._prover:
            self._prover.log_shares()
