"""A short proof first, and then the strategies and the proof in turns."""

import functools
from contextlib import closing

from cliquegpu.backends import open_backend
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.exact.proof import WORK_COST
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.routes import policy
from cliquegpu.routes.portfolio.epochs import Epochs
from cliquegpu.routes.portfolio.prover import Prover
from cliquegpu.routes.portfolio.strategies import first_strategies, strategies_for_colouring
from cliquegpu.routes.portfolio.strategy import Placement, Strategy
from cliquegpu.run import schema
from cliquegpu.run.background import Background
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import log_shares
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search
from cliquegpu.system.machine import usable_cores


class Portfolio(Search):
    """Each part is set up in a round of its own, when it is first needed."""

    stage = "portfolio"

    def __init__(self, job: Job, greedy_size: int) -> None:
        self._job, self._graph, self._greedy_size = job, job.problem.pack(), greedy_size
        self._threads, self._saved = job.threads or usable_cores(), job.saved or {}
        self._device, self._walkers = job.device, self._saved.get("walkers") or job.walkers
        details = Details(walkers=self._walkers or default_walkers(self._threads))
        super().__init__(int(self._graph.vertex_weights.sum()), details)
        # Under a step limit a run must repeat, so neither threads nor devices may race.
        self._may_race = job.limits.steps is None
        # A run on one thread repeats too, so only several threads are timed.
        self._racing_threads = self._threads if self._may_race and self._threads > 1 else 0
        self.strategies: list[Strategy] = []
        self.prover: Prover | None = None
        self._epochs: list[Epochs] = []  # the last one runs on this thread
        self._background: Background | None = None
        self._has_own_gpu = self._has_used_classes = False
        if names_gpu(job.device):  # a card that was asked for must work
            self._choose_device(Workload(self._graph.vertex_count))

    def advance(self, round: Round) -> None:
        round = round._replace(goal=min(round.goal, self.upper_bound))
        if not self.prover:
            self._set_up_proof()
        elif self._is_opening(self.prover):
            self.run_part(self.prover, round._replace(work=0))
            self.effort += self.prover.last_work * WORK_COST
        elif not self._epochs:
            self._set_up_strategies()
        else:
            if (epochs := self._epochs[-1]).is_between_epochs:
                epochs.strategies += map(self._place, self._late_strategies())
            if self._background:
                self.run_part(self._background, round)
            effort_before = epochs.effort
            self.run_part(epochs, round)
            self.effort += epochs.effort - effort_before
            self.turn_steps = max(strategy.count for strategy in self.strategies)
        self._take_bound()

    def finish(self) -> None:
        """The bound is tightened only now. If the clock decided when, a run might not repeat."""
        self._pause_background()
        if self.threshold < self.upper_bound:
            prover = self.prover or self._set_up_proof()
            prover.hear_of(self.threshold)
            prover.finish()
        self._take_bound()
        self._log_shares()

    def snapshot(self) -> State:
        """What has not been set up since a resume stays as it was saved."""
        self._pause_background()
        saved = self._saved
        return schema.PORTFOLIO(
            walkers=self._walkers,
            proof=self.prover.snapshot() if self.prover else saved.get("proof"),
            runners=saved.get("runners", {})
            | {one.name: one.snapshot() for one in self.strategies},
            rosters=[one.snapshot() for one in self._epochs] or saved.get("rosters", []),
        )

    def _set_up_proof(self) -> Prover:
        threads = self._threads if self._may_race else 1
        self.prover = self.own(Prover(self._graph, threads, self._job, self._saved.get("proof")))
        return self.prover

    def _is_opening(self, prover: Prover) -> bool:
        if self._epochs or self._greedy_size > policy.LARGEST_CLIQUE_TO_OPEN_WITH:
            return False
        is_small = self._graph.vertex_count <= policy.MOST_VERTICES_TO_TRY
        return is_small and prover.work < policy.OPENING_WORK

    def _set_up_strategies(self) -> None:
        self._choose_device(Tabu().workload(self._graph))
        self._has_own_gpu = self._device != "cpu" and self._may_race
        needs_tabu = self._has_own_gpu or "tabu" in self._saved.get("runners", {})
        strategies = first_strategies(self._graph, self._greedy_size, needs_tabu)
        if "repair" in self._saved.get("runners", {}):
            strategies += self._late_strategies()
        strategies, saved = [*map(self._place, strategies)], self._saved.get("rosters", [])
        self.turn_steps = max(strategy.count for strategy in strategies)
        if self._has_own_gpu:
            on_gpu = Epochs([one for one in strategies if one.heuristic.on_gpu], None, saved, 0)
            strategies = [one for one in strategies if not one.heuristic.on_gpu]
            self._background = self.own(Background(on_gpu))
            self._epochs.append(on_gpu)
        self._epochs.append(Epochs(strategies, self.prover, saved, self._racing_threads))

    def _late_strategies(self) -> list[Strategy]:
        """Those that need the proof's colouring, the first time that there is one."""
        classes = self.prover and self.prover.classes
        if not classes or self._has_used_classes:
            return []
        self._has_used_classes = True
        return strategies_for_colouring(self._graph, classes)

    def _choose_device(self, workload: Workload) -> None:
        """Settle the device and the number of walkers, which all batches then share."""
        workload = workload._replace(steps=self._job.limits.steps, memory_share=policy.MEMORY_SHARE)
        with closing(open_backend(self._device, self._walkers, self._threads, workload)) as backend:
            self._device, self._walkers = backend.device, backend.walkers
        self.details = Details(backend.device, backend.walkers)

    def _place(self, strategy: Strategy) -> Strategy:
        heuristic, most = strategy.heuristic, self.details.walkers
        device = self._device if heuristic.on_gpu else "cpu"
        if strategy.walks_long:
            most = min(-(-most // policy.LONG_WALK_RATIO), policy.MOST_LONG_WALKERS)
        first = policy.FIRST_WALKERS_FOR_A_THREAD * self._racing_threads or policy.FIRST_WALKERS
        if self._has_own_gpu and heuristic.on_gpu:  # a card steps them all in the time of one
            first = most
        workload = heuristic.workload(self._graph)
        backend = functools.partial(open_backend, device, threads=self._threads, workload=workload)
        seed = self._job.seed + (len(self.strategies) << 64)
        saved = self._saved.get("runners", {}).get(strategy.name)
        placement = Placement(self._graph, backend, min(first, most), most, seed, self._job.initial)
        strategy.place(placement, saved)
        self.resources.callback(strategy.close)
        self.strategies.append(strategy)
        return strategy

    def _log_shares(self) -> None:
        efforts = {one.name: one.score.effort for one in self.strategies}
        weights = {one.name: one.score.best for one in self.strategies}
        if proof := self.prover:
            efforts["exact"], weights["exact"] = (
                int(proof.work * proof.meter.cost),
                proof.best.weight,
            )
            if (relaxation := proof.relaxation) and relaxation.work:
                efforts["relaxation"] = int(relaxation.work * proof.meter.cost)
                weights["relaxation"] = (
                    weights.pop("exact") if proof.best.strategy == "relaxation" else 0
                )
        found = {name: f"reached {weight}" for name, weight in weights.items() if weight > 0}
        log_shares(f"a matrix of {self._graph.vertex_count}", efforts, found)

    def _pause_background(self) -> None:
        if self._background:
            self.run_part(self._background, Round(work=0))

    def _take_bound(self) -> None:
        if self.prover:
            self.upper_bound = min(self.upper_bound, self.prover.upper_bound)
