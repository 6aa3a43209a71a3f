"""A short proof first, and then the strategies and the proof in turns."""

from contextlib import closing

from cliquegpu.backends import open_backend
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.routes.portfolio.batch_strategy import BatchStrategy
from cliquegpu.routes.portfolio.chain_strategy import ChainStrategy
from cliquegpu.routes.portfolio.prover import Prover
from cliquegpu.routes.portfolio.strategies import (
    first_strategies,
    strategies_for_colouring,
    suits_chains,
)
from cliquegpu.routes.portfolio.strategy import Strategy
from cliquegpu.routes.portfolio.turns import PROOF, Turns
from cliquegpu.run import policy, schema
from cliquegpu.run.background import PAUSE, Background
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search


class Portfolio(Search):
    """Each part is set up in a round of its own, when it is first needed."""

    stage = "portfolio"

    def __init__(self, job: Job, greedy_size: int) -> None:
        """The job's graph is packed."""
        self._job, self._graph, self._greedy_size = job, job.problem.pack(), greedy_size
        self._saved = job.saved or {"walkers": None, "proof": None, "runners": {}, "schedulers": []}
        self._device, self._walkers = job.device, self._saved["walkers"] or job.walkers
        details = Details(walkers=self._walkers or default_walkers(job.threads))
        super().__init__(int(self._graph.vertex_weights.sum()), details)
        self.resources.callback(self._log_shares)
        self._strategies: list[Strategy] = []
        self._prover: Prover | None = None
        self.devices: list[Turns] = []
        """The last one runs on this thread."""
        self._background: Background | None = None
        self._has_own_gpu = self._has_used_classes = False
        self._awaits_chains = suits_chains(self._graph)
        if names_gpu(job.device):  # a card that was asked for must work
            self._plan_batches([Workload(self._graph.vertex_count)])

    def advance(self, round: Round) -> None:
        round = round._replace(goal=min(round.goal, self.upper_bound))
        if not self._prover:
            self._prover = self.own(Prover(self._job, self._saved["proof"]))
        elif self._is_opening(self._prover):
            self.run_part(self._prover, round._replace(effort=1))
        elif not self.devices:
            self._set_up_strategies()
        else:
            self.devices[-1].parts |= {
                one.name: self._place(one) for one in self._late_strategies()
            }
            if self._background:
                self.run_part(self._background, round)
            self.run_part(self.devices[-1], round)
            self.turn_steps = max(one.turn_steps for one in self._strategies)
            scores = (one.score for one in self._strategies)
            self.hits = sum(one.hits for one in scores if one.best >= self.incumbent)
        self.upper_bound = min(self.upper_bound, self._prover.upper_bound)

    def finish(self) -> None:
        """The bound is tightened only now. If the clock decided when, a run might not repeat."""
        if self._background:
            self.run_part(self._background, PAUSE)
        if self.incumbent < self.upper_bound:
            prover = self._prover or self.own(Prover(self._job, self._saved["proof"]))
            prover.hear_of(self.incumbent)
            prover.finish()
            self.upper_bound = min(self.upper_bound, prover.upper_bound)

    def snapshot(self) -> State:
        """What has not been set up since a resume stays as it was saved."""
        if self._background:
            self.run_part(self._background, PAUSE)
        saved = self._saved
        return schema.PORTFOLIO(
            walkers=self._walkers,
            proof=self._prover.snapshot() if self._prover else saved["proof"],
            runners=saved["runners"] | {one.name: one.snapshot() for one in self._strategies},
            schedulers=[one.scheduler.snapshot() for one in self.devices] or saved["schedulers"],
        )

    def _is_opening(self, prover: Prover) -> bool:
        if self.devices or self._greedy_size > policy.LARGEST_CLIQUE_TO_OPEN_WITH:
            return False
        is_small = self._graph.vertex_count <= policy.MOST_VERTICES_TO_TRY
        return is_small and prover.tree_effort < policy.OPENING_EFFORT

    def _set_up_strategies(self) -> None:
        job, graph, saved = self._job, self._graph, self._saved["schedulers"] or [None]
        batches = first_strategies(graph, self._greedy_size, "tabu" in self._saved["runners"])
        self._plan_batches([one.workload(graph) for one in batches if one.on_gpu])
        self._walkers = self.details.walkers
        self._has_own_gpu = self._device != "cpu" and not job.must_repeat
        strategies = [*batches, *self._late_strategies()]
        if self._has_own_gpu:
            strategies.append(batches[0].copy_for_the_cores())
        self.turn_steps = max(self._place(one).turn_steps for one in strategies)
        if self._has_own_gpu:
            self.details = self.details._replace(walkers=batches[0].turn_steps)
            on_gpu = [one for one in strategies if one.on_gpu]
            strategies = [one for one in strategies if not one.on_gpu]
            self.devices.append(Turns(on_gpu, None, Scheduler(saved[0], policy.CARD_THREADS)))
            self._background = self.own(Background(self.devices[0]))
        self.devices.append(
            Turns(strategies, self._prover, Scheduler(saved[-1], job.timed_threads))
        )

    def _late_strategies(self) -> list[Strategy]:
        """`repair` needs the proof's colouring, and `chains` would slow a short run."""
        classes, late = self._prover and self._prover.classes, list[Strategy]()
        if classes and not self._has_used_classes:
            self._has_used_classes = True
            late += strategies_for_colouring(self._graph, classes)
        if (
            self._awaits_chains
            and self.devices
            and self.devices[-1].scheduler.total > policy.CHAINS_FROM
        ):
            self._awaits_chains = False
            late.append(ChainStrategy())
        return late

    def _plan_batches(self, workloads: list[Workload]) -> None:
        """Settle the device, with one budget for the graph and for a walker of every batch."""
        job, self._walker_bytes = self._job, sum(one.walker_bytes for one in workloads)
        workload = self._within_budget(workloads[0])
        with closing(open_backend(self._device, self._walkers, job.threads, workload)) as backend:
            self._device, self.details = backend.device, Details(backend.device, backend.walkers)

    def _within_budget(self, workload: Workload) -> Workload:
        return workload._replace(
            extra_walker_bytes=self._walker_bytes - workload.walker_bytes,
            steps=self._job.limits.steps,
            memory_share=policy.MEMORY_SHARE,
        )

    def _place(self, strategy: Strategy) -> Strategy:
        job, most = self._job, self.details.walkers
        first = policy.FIRST_WALKERS_FOR_A_THREAD * job.timed_threads or policy.FIRST_WALKERS
        if self._has_own_gpu and isinstance(strategy, BatchStrategy) and strategy.on_gpu:
            workload = self._within_budget(strategy.workload(self._graph))._replace(is_planned=True)
            with closing(open_backend(self._device, job.walkers, job.threads, workload)) as card:
                first = most = card.walkers  # it steps them all in the time of one
        elif self._has_own_gpu:
            most = job.walkers or default_walkers(job.threads)
        if strategy.walks_long:
            most = min(-(-most // policy.LONG_WALK_RATIO), policy.MOST_LONG_WALKERS)
        seed, saved = job.seed + (len(self._strategies) << 64), self._saved["runners"]
        job = job._replace(seed=seed, saved=saved.get(strategy.name))
        strategy.place(job, self._device if strategy.on_gpu else "cpu", first, most)
        self._strategies.append(self.own(strategy))
        return strategy

    def _log_shares(self) -> None:
        weights = {one.name: one.score.best for one in self._strategies}
        weights[PROOF] = self._prover.best.weight if self._prover else 0
        found = {name: f"reached {weight}" for name, weight in weights.items() if weight > 0}
        for device in self.devices:
            device.scheduler.log(f"on a matrix of {self._graph.vertex_count} vertices", found)
        if self._prover:
            self._prover.log_shares()
