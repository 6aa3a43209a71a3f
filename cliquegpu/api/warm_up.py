"""What `auto` does until the kernels of a stage are ready: it searches in plain Python."""

import time
from collections.abc import Iterator

import numpy as np

from cliquegpu.api import precompile
from cliquegpu.backends import compiling
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.exact.plain import PlainProof, plain_bound
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics.plain import PlainGreedy, PlainWalker
from cliquegpu.heuristics.two_stage import TwoStageTabu
from cliquegpu.presolve.reduction import Reduction
from cliquegpu.routes.independent_sets import IndependentSets
from cliquegpu.routes.nested import Nested, Reduced
from cliquegpu.routes.network import Network
from cliquegpu.routes.portfolio.forecast import is_hopeless
from cliquegpu.routes.portfolio.strategies import first_strategies
from cliquegpu.run import policy
from cliquegpu.run.job import Job
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.run.search import ROUND_SECONDS, Details, Round, Search, Start, Technique
from cliquegpu.system.clock import off_the_clock, search_seconds, set_clock
from cliquegpu_kernels.cuda.installation import may_have_card


def start_warm(stage: str | None, start: Start, job: Job) -> Search:
    """A run that must repeat or use a named card waits for its kernels instead."""
    if job.must_repeat or names_gpu(job.device):
        return start(job)
    # A small graph is proved sooner than numba loads. A run that may be replayed forgoes that.
    is_free = job.threads > 1 and not (job.is_checkpointed or job.saved)
    is_first = not (compiling.loaded_kernels() or isinstance(job.problem.adjacency, Lists))
    if (is_free and is_first) or _missing(stage, job.problem):
        return WarmUp(stage, start, job)
    return start(job)


class WarmUp(Nested):
    """The plain searches are off the clock. Their steps and time count only if they end the run.

    The main search does not hear of their clique, so it runs as it would without them.
    """

    def __init__(self, stage: str | None, start: Start, job: Job) -> None:
        details = Details(walkers=job.walkers or default_walkers(job.threads))
        super().__init__(int(job.problem.vertex_weights.sum()), details)
        self._job, self._stage, self._start = job, stage, start
        self._early, self._turns = Search(), self._early_turns()
        self._early_seconds, self._began = 0.0, search_seconds()
        self._walkers: Search | None = None
        self._heard: tuple[int, list[int] | None] = 0, None

    def advance(self, round: Round) -> None:
        if self.part:
            super().advance(round)
        elif early := next(self._turns, None):
            started = time.perf_counter()
            self._early.run_part(early, round)
            self.best = max(self._early.best, self.best, key=lambda one: one.weight)
            self.upper_bound = min(self.upper_bound, early.upper_bound)
            if self._walkers:
                self.steps = self._walkers.steps
            else:
                self._early_seconds += (time.perf_counter() - started) * (early is not _IDLE)
                set_clock(self._began)
        else:
            if not self._walkers:
                set_clock(self._began)
            main = self._start(self._job)
            main.hear_of(*self._heard)
            self.best = main.best if main.best.weight >= self.best.weight else self.best
            self.pass_to(main)

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight, members)
        self._heard = weight, members
        self._early.hear_of(weight)

    def route(self) -> list[str]:
        """A resume needs the first stage of the saved search."""
        first = [self._stage] if self._stage and self._job.saved else []
        return super().route() if self.part else [*first, "warm-up"]

    def snapshot(self) -> State | None:
        return super().snapshot() if self.part else self._job.saved

    def finish(self) -> None:
        super().finish()
        if not self.part:
            problem = self._job.problem
            if self._early.incumbent < self.upper_bound and not isinstance(
                problem.adjacency, Lists
            ):
                self.upper_bound = min(self.upper_bound, plain_bound(problem.pack()))
            if not self._walkers:
                self.steps = self._early.steps
                set_clock(self._began + self._early_seconds)

    def _early_turns(self) -> Iterator[Search]:
        """The search for each round, until the main one should start."""
        job, problem = self._job, self._job.problem
        proofs = [PlainProof(problem)] if _is_small(problem) else []
        yield from proofs * policy.FIRST_PLAIN_ROUNDS
        yield (plain := _plain_heuristic(problem, job.seed))
        missing, proofs = _missing(self._stage, problem), proofs * policy.LATER_PLAIN_ROUNDS
        helpers = precompile.Helpers(missing, at_once=job.threads)
        self.resources.callback(helpers.close)
        tabu, last_gain, weight = precompile.TABU[problem.is_weighted], 0, 0
        may_start_early = tabu in missing and not (job.saved or job.is_checkpointed)
        while helpers.are_busy():
            compiling.announce(is_cached=True)
            if may_start_early and tabu.is_cached:
                may_start_early = False
                with off_the_clock():
                    self._walkers = self._best_walkers()
                helpers.add(precompile.unrolled_tabu(problem) if self._walkers else [])
            if self.best.weight > weight:
                last_gain, weight = plain.steps, self.best.weight
            is_stalled = plain.stop_reason or plain.steps - last_gain > policy.STALLED_PLAIN_STEPS
            yield self._walkers or (proofs.pop() if proofs else _IDLE if is_stalled else plain)

    def _best_walkers(self) -> Search | None:
        """They use up the time limit, so not where a proof or a card would make more of it."""
        job, graph = self._job, self._job.problem.pack()
        has_card = job.device == "auto" and may_have_card()
        if has_card or not is_hopeless(graph, self.best.weight, job.seed, plain_bound):
            return None
        strategy = first_strategies(graph, self.best.size, needs_tabu=False)[0]
        if isinstance(strategy.heuristic, TwoStageTabu):
            strategy.heuristic.may_unroll = False
        count = min(policy.FIRST_WALKERS_FOR_A_THREAD * job.threads, self.details.walkers)
        packed = job._replace(problem=Problem(graph))
        self.upper_bound = min(self.upper_bound, plain_bound(graph))
        strategy.place(packed, "cpu", count, count)
        return self.own(strategy)


def _wait(round: Round) -> int:
    time.sleep(ROUND_SECONDS)
    return 0


_IDLE = Technique(_wait)


def _missing(stage: str | None, problem: Problem) -> list[precompile.Group]:
    """The kernels that the stage is sure to need, the most useful first."""
    if stage == IndependentSets.stage:
        groups = [*precompile.PRESOLVE]
    elif stage == Network.stage:
        groups = [precompile.ROOTS]
    elif isinstance(problem.adjacency, Lists):
        groups = [*precompile.LISTS]
    elif problem.vertex_count > policy.SOON_PROVED:
        groups = [precompile.TABU[problem.is_weighted], precompile.PROOF, precompile.DLS]
    else:
        groups = [precompile.PROOF]
    with off_the_clock():
        return [group for group in groups if not group.is_cached]


def _is_small(problem: Problem) -> bool:
    vertices, matrix = problem.vertex_count, problem.adjacency
    if not isinstance(matrix, np.ndarray) or vertices > policy.PLAIN_VERTICES:
        return False
    edges = int(bitmatrix.degrees(matrix).sum()) // 2
    return (
        vertices * (vertices - 1) // 2 - edges if problem.complement else edges
    ) <= policy.PLAIN_EDGES


def _plain_heuristic(problem: Problem, seed: int) -> Search:
    """In a network, it looks among the vertices with the most neighbours."""
    lists = problem.adjacency
    if not isinstance(lists, Lists):
        return PlainWalker(problem, seed)
    if problem.complement:
        return PlainGreedy(lists, problem.vertex_weights)
    kept = np.sort(lists.degrees.argsort(kind="stable")[-policy.PLAIN_VERTICES :])
    smaller = problem.restricted_to(kept, lists.submatrix(kept))
    return Reduced(Reduction(smaller, kept), PlainWalker(smaller, seed))
