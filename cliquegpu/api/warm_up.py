"""What `auto` does until its kernels are ready: it searches in plain Python, off the clock."""

import time
from collections.abc import Callable, Iterator

from cliquegpu.api import precompile
from cliquegpu.backends import compiling
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.exact.plain import PlainProof, plain_bound
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics.plain import PlainWalker
from cliquegpu.routes.independent_sets import suits_reductions
from cliquegpu.run.job import Job
from cliquegpu.run.search import ROUND_SECONDS, Details, Round, Search
from cliquegpu.system.clock import search_seconds, set_clock
from cliquegpu.system.machine import usable_cores

_MOST_EDGES, _MOST_VERTICES = 40_000, 4096  # a plain proof of a larger graph would seldom end
_FIRST_PROOF_ROUNDS = 2  # they take a fraction of the time that numba needs to load
_LATER_PROOF_ROUNDS = 20  # more would only keep a core from compiling
_STALLED_STEPS = 20_000  # so would a walker that has gained nothing for this long
_SOON_PROVED = 150  # vertices; a smaller graph seldom needs the walkers' kernels


def may_warm_up(job: Job) -> bool:
    """Not in a run that must repeat, be saved or use a named card."""
    must_repeat = job.limits.steps is not None or job.threads == 1
    is_saved = job.is_checkpointed or job.saved is not None
    return not (
        must_repeat
        or is_saved
        or names_gpu(job.device)
        or isinstance(job.problem.adjacency, Lists)
        or precompile.PROOF.is_loaded
    )


class WarmUp(Search):
    """The plain searches' steps and time count only if they end the run.

    The main search does not hear of their clique, so it runs as it would without them.
    """

    def __init__(self, job: Job, edges: int, start: Callable[[], Search]) -> None:
        walkers = job.walkers or default_walkers(job.threads or usable_cores())
        super().__init__(int(job.problem.vertex_weights.sum()), Details(walkers=walkers))
        self._job, self._edges, self._start = job, edges, start
        self._plain, self._turns = Search(), self._plain_turns()
        self._plain_seconds, self._began = 0.0, search_seconds()
        self._heard: tuple[int, list[int] | None] = 0, None
        self._main: Search | None = None

    def advance(self, round: Round) -> None:
        if self._main:
            self._main.advance(round)
        elif part := next(self._turns, None):
            self._advance_plain(part, round)
        else:
            set_clock(self._began)
            self._main = self.own(self._start())
            self._main.hear_of(*self._heard)
        self._follow_main()

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        self._heard = weight, members
        self._plain.hear_of(weight)
        if self._main:
            self._main.hear_of(weight, members)

    def route(self) -> list[str]:
        return self._main.route() if self._main else ["plain Python"]

    def tighten_bound(self) -> None:
        if self._main:
            self._main.tighten_bound()
            self._follow_main()

    def finish(self) -> None:
        if self._main:
            self._main.finish()
            self._follow_main()
            return
        if self._plain.threshold < self.upper_bound:
            self.upper_bound = min(self.upper_bound, plain_bound(self._job.problem))
        self.steps = self._plain.steps
        set_clock(self._began + self._plain_seconds)

    def _advance_plain(self, part: Search, round: Round) -> None:
        started = time.perf_counter()
        self._plain.run_part(part, round)
        self._plain_seconds += time.perf_counter() - started
        self.best, self.upper_bound = self._plain.best, min(self.upper_bound, part.upper_bound)
        self.threshold = self._plain.threshold
        set_clock(self._began)

    def _follow_main(self) -> None:
        if main := self._main:
            self.best = (
                main.best if main.best.weight >= self._plain.best.weight else self._plain.best
            )
            self.threshold = max(self.threshold, main.threshold)
            self.upper_bound = min(self.upper_bound, main.upper_bound)
            self.steps, self.turn_steps = main.steps, main.turn_steps
            self.stop_reason, self.details = main.stop_reason, main.details

    def _plain_turns(self) -> Iterator[Search]:
        """The search for each round, until the main one should start."""
        if compiling.loaded_kernels() and not self._missing():
            return
        problem, vertices = self._job.problem, self._job.problem.vertex_count
        edges = vertices * (vertices - 1) // 2 - self._edges if problem.complement else self._edges
        proof = PlainProof(problem) if edges <= _MOST_EDGES and vertices <= _MOST_VERTICES else None
        yield from [proof] * _FIRST_PROOF_ROUNDS if proof else []
        yield (walker := PlainWalker(problem, self._job.seed))
        if suits_reductions(problem, self._edges):  # which kernels they need is not known ahead
            return
        later = [proof] * _LATER_PROOF_ROUNDS if proof else []
        missing = self._missing()
        helpers = precompile.Helpers(missing, at_once=len(missing))
        self.resources.callback(helpers.close)
        while helpers.are_busy():
            compiling.announce(is_cached=True)
            is_stalled = walker.steps - walker.last_gain > _STALLED_STEPS
            yield later.pop() if later else _Idle() if is_stalled else walker

    def _missing(self) -> list[precompile.Group]:
        problem, groups = self._job.problem, [precompile.PROOF]
        if problem.vertex_count > _SOON_PROVED:
            groups += [precompile.DLS, precompile.TABU[problem.is_weighted]]
        return [group for group in groups if not group.is_cached]


class _Idle(Search):
    def advance(self, round: Round) -> None:
        time.sleep(ROUND_SECONDS)
