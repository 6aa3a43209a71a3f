"""Edge weights: a proof over the roots and walkers on the core, in turns."""

from contextlib import closing

import numpy as np

from cliquegpu.backends import open_backend
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.edge_weights.proof import EdgeProof
from cliquegpu.edge_weights.tabu import EdgeTabu
from cliquegpu.exact.algorithm import Exact
from cliquegpu.graph import bitmatrix
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.presolve.reduction import Reduction, clique_of
from cliquegpu.routes.gpu_helper import GpuHelper
from cliquegpu.routes.nested import Reduced
from cliquegpu.routes.portfolio.batch_strategy import BatchStrategy
from cliquegpu.routes.portfolio.gpu_strategies import strategies_beside_the_cores
from cliquegpu.run import policy, schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.background import PAUSE
from cliquegpu.run.job import Job
from cliquegpu.run.problem import Problem
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State
from cliquegpu.run.search import INITIAL, Details, Round, Search
from cliquegpu.system.errors import OptionError

_PROOF, _WALKERS = "exact", "tabu"


class EdgeWeighted(Search):
    """`tabu` runs alone if its matrix holds the whole graph. Otherwise a proof covers the rest."""

    stage = "edge weights"

    def __init__(self, job: Job, algorithm: Algorithm) -> None:
        _check_parameters(algorithm)
        problem, saved = job.problem, job.saved or {}
        self._walks = not isinstance(algorithm, Exact) or algorithm.walk
        count = policy.EXACT_WALKERS if algorithm.is_exact else default_walkers(job.threads)
        super().__init__(0, Details(walkers=(job.walkers or count) * self._walks))
        self._job, self._algorithm, self._saved = job, algorithm, saved.get("strategy")
        self._scheduler = Scheduler(saved.get("scheduler"))
        self._strategy: BatchStrategy | None = None
        self._walkers: Search | None = None
        self._gpu: tuple[GpuHelper, Search] | None = None
        """Walkers beside the cores, and the same in the whole graph's terms."""
        self._saved_gpu = saved.get("gpu")
        self._batch: Details
        """Of the walkers that take turns with the proof."""
        if names_gpu(job.device):  # it must work, even if no walker will need it
            self.details = self._plan(job.device, Workload(0))
        if not problem.vertex_count:
            return
        threads = job.threads if algorithm.is_exact else job.racing_threads
        self._proof = self.own(EdgeProof(problem, threads, saved.get("proof")))
        self.upper_bound, self.steps = self._proof.upper_bound, saved.get("steps", 0)
        self.offer(clique_of(problem, [*job.initial], INITIAL))
        self.offer(clique_of(problem, saved.get("members", []), saved.get("found_by", "")))
        self.offer(self._proof.best)
        pairs = problem.vertex_count**2
        self._is_whole = problem.vertex_count <= policy.EDGE_CORE_VERTICES or (
            len(problem.lists.neighbours) >= policy.DENSEST_NETWORK * pairs
        )
        self._proves = not (isinstance(algorithm, Tabu) and self._is_whole)
        self.resources.callback(self._log_shares)

    def advance(self, round: Round) -> None:
        scheduler, round = self._scheduler, round._replace(goal=min(round.goal, self.upper_bound))
        if scheduler.is_due(round):
            self._begin_turn()
        self._attend_to_gpu(round)
        if scheduler.part == _PROOF:
            scheduler.run(self, self._proof, round)
            self.upper_bound = max(min(self.upper_bound, self._proof.upper_bound), self.incumbent)
            return
        walkers = self._walkers or self._start_walkers()
        assert self._strategy
        scheduler.run(self, walkers, round)
        if scheduler.left <= 0:
            self._strategy.end_turn()
        self.turn_steps = self._strategy.turn_steps

    def tighten_bound(self) -> None:
        if self.incumbent < self.upper_bound:
            self._proof.hear_of(self.incumbent)
            self._proof.tighten_bound()
            self.upper_bound = min(self.upper_bound, self._proof.upper_bound)

    def finish(self) -> None:
        self._attend_to_gpu(PAUSE)
        super().finish()

    def snapshot(self) -> State | None:
        if not self._job.problem.vertex_count:
            return None
        self._attend_to_gpu(PAUSE)
        return schema.EDGE_WEIGHTED(
            members=self.best.members,
            found_by=self.best.strategy,
            steps=self.steps,
            scheduler=self._scheduler.snapshot(),
            proof=self._proof.snapshot(),
            strategy=self._strategy.snapshot() if self._strategy else self._saved,
            gpu=self._gpu[0].snapshot() if self._gpu else self._saved_gpu,
        )

    def _begin_turn(self) -> None:
        total = self._scheduler.total
        turns = {_PROOF: policy.FIRST_TURN + total // policy.TURN_GROWTH}
        if self._proves and (not self._walks or total < policy.FIRST_TURN):
            self._scheduler.begin_turn({_PROOF: 1}, turns)
            return
        if not self._strategy:
            self._start_walkers()
        assert self._strategy
        score, is_aid = self._strategy.score, self._algorithm.is_exact or not self._is_whole
        phase = "aid" if is_aid else "early" if total < policy.SECOND else "late"
        most, least = policy.EDGE_WALKER_SHARES[phase]
        hits = score.hits if score.best >= self.incumbent else len(score.trials)
        share = max(most * policy.EDGE_SHARE_AFTER_A_HIT**hits, least) if self._proves else 1
        turns[_WALKERS] = max(self._strategy.turn_effort(total), self._least_turn)
        self._scheduler.begin_turn({_WALKERS: share, _PROOF: 1 - share}, turns)

    def _start_walkers(self) -> Search:
        job, algorithm = self._job, self._algorithm
        kept = np.sort(
            self._proof.rooted.order[: None if self._is_whole else policy.EDGE_CORE_VERTICES]
        )
        core = job.problem if self._is_whole else job.problem.among(kept)
        settings = (algorithm.tenure, algorithm.depth) if isinstance(algorithm, Tabu) else ()
        heuristic = EdgeTabu(core, self._proof.rooted.is_narrow, *settings)
        graph = Problem(bitmatrix.empty(len(kept))).pack()  # its kernels need only the size
        fixed, for_a_byte = policy.EDGE_TABU_STEP
        cost = int(fixed + for_a_byte * len(kept) * heuristic.kind.itemsize)
        has_helper = self._proves and job.device != "cpu" and not job.must_repeat
        workload = heuristic.workload(graph)._replace(steps=job.limits.steps)
        self._batch = self._plan("cpu" if has_helper else job.device, workload)
        if not (has_helper and names_gpu(job.device)):  # a named card stays named
            self.details = self._batch
        device, most = self._batch.device, self._batch.walkers
        fills_card = device != "cpu" and not job.must_repeat
        first = most if fills_card else min(policy.FIRST_WALKERS, most)
        self._least_turn = policy.FEWEST_EDGE_STEPS * cost * first
        self._strategy = strategy = self.own(BatchStrategy(_WALKERS, heuristic, cost))
        job, reduction = job.on_part(Problem(graph), kept), Reduction(core, kept)
        strategy.place(job._replace(saved=self._saved), device, first, most)
        self._walkers = Reduced(reduction, strategy)
        if has_helper:
            copy = BatchStrategy(_WALKERS, heuristic, cost)
            helper = strategies_beside_the_cores(job, [copy], self._saved_gpu)
            self._gpu = helper, self.own(Reduced(reduction, helper))
        return self._walkers

    def _attend_to_gpu(self, round: Round) -> None:
        if self._gpu:
            helper, lifted = self._gpu
            self.run_part(lifted, round)
            self.details = helper.details_or(self.details if helper.is_named else self._batch)

    def _log_shares(self) -> None:
        self._scheduler.log(
            "with edge weights", {self.best.strategy or "": "found the best clique"}
        )

    def _plan(self, device: str, workload: Workload) -> Details:
        job = self._job
        walkers = job.walkers or (policy.EXACT_WALKERS if self._algorithm.is_exact else None)
        with closing(open_backend(device, walkers, job.threads, workload)) as backend:
            return Details(backend.device, backend.walkers)


def _check_parameters(algorithm: Algorithm) -> None:
    if isinstance(algorithm, Exact) and algorithm.order == "colour":
        raise OptionError("the order colour cannot take edge weights; leave the order out")
