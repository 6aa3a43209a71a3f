"""An exact search from start to finish: the proof, and then any listing of the best cliques."""

import functools
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np

from cliquegpu import bitmatrix
from cliquegpu.backends.compiling import compiling
from cliquegpu.backends.cpu import compile_walkers
from cliquegpu.backends.state import pack_graph
from cliquegpu.errors import INT64_MAX
from cliquegpu.exact.bounds import Bounder
from cliquegpu.exact.colour_order import colours_worth_reordering, order_by_colour
from cliquegpu.exact.explorer import Engine, Explorer, new_signals
from cliquegpu.exact.scouts import Scouts
from cliquegpu.exact.subgraph import Subgraph
from cliquegpu.exact.team import Team
from cliquegpu.interrupt import deferred_interrupt
from cliquegpu.result import Progress
from cliquegpu.search.job import Job, Outcome
from cliquegpu_kernels.cpu.colouring import colouring_bound
from cliquegpu_kernels.cpu.exact import stack
from cliquegpu_kernels.cpu.exact.explore import explore
from cliquegpu_kernels.cpu.exact.stack import NODES, WORK, Array, Stack

# In the kernels' units of work, some 50 ns each. No clock steers the branching, so on one thread a
# seed always gives the same clique.
FIRST_ROUND_WORK = 20_000
ROUND_WORK = 1_000_000
SHARING_WORK = 20_000  # a shorter search is not worth a second thread
REORDERING_WORK = 100_000  # nor worth a look for a better order

_BOUND_PATIENCE = 100  # a new upper bound waits this many times as long as the last one took


class Plan(NamedTuple):
    kernel: Callable[[Stack], int]
    threads: int
    walkers: int = 0
    order: str = "degeneracy"
    uses_maxsat: bool = True


def prove(job: Job, plan: Plan) -> tuple[Outcome, dict[int, int]]:
    """Returns the outcome, and the totals of the proof's counters by their place in `state`."""
    _compile(plan.kernel, with_walkers=plan.walkers > 0)
    with deferred_interrupt() as interrupted, ExitStack() as cleanup:
        search = _Search(job, plan, interrupted, cleanup)
        return search.run(), search.counters


class _Search:
    """Its weights are divided by their common factor, so that equal ones count as none."""

    def __init__(
        self, job: Job, plan: Plan, interrupted: threading.Event, cleanup: ExitStack
    ) -> None:
        self._job, self._plan, self._interrupted, self._cleanup = job, plan, interrupted, cleanup
        self._started = time.perf_counter()
        self._packed = pack_graph(job.graph, job.weights, job.complement)
        given = np.ones(job.graph.vertex_count, np.int64) if job.weights is None else job.weights
        self._scale = int(np.gcd.reduce(given)) or 1
        self._weights = given // self._scale
        self._bound = colouring_bound(self._packed) // self._scale
        self._bound_due = 0.0
        self._best: list[int] = []
        self._weight, self._seconds_to_best = 0, 0.0
        self._listed: list[list[int]] | None = None
        self._nodes = self._work = 0
        self.counters: dict[int, int] = {}

    def run(self) -> Outcome:
        job, stop_reason = self._job, "optimal"
        if self._bound > 0:
            self._prepare()
            stop_reason = self._search()
            if job.max_cliques and stop_reason == "optimal":
                self._listed = []
                stop_reason = self._search()
        cliques = sorted(self._listed or [self._best])[: job.max_cliques]
        return Outcome(
            members=cliques[0],
            weight=self._weight * self._scale,
            upper_bound=self._bound * self._scale,
            device="cpu",
            walkers=self._plan.walkers,
            steps=self._nodes,
            search_seconds=self._seconds(),
            seconds_to_best=self._seconds_to_best,
            stop_reason=stop_reason,
            cliques=cliques if job.max_cliques else None,
        )

    def _prepare(self) -> None:
        plan, packed, vertices = self._plan, self._packed, np.flatnonzero(self._weights)
        strangers = bitmatrix.degrees(packed.strangers[:-2])
        most_neighbours = len(strangers) - 1 - int(strangers.min())
        colours = self._bound
        if self._job.weights is not None:
            colours = colouring_bound(packed._replace(weights=np.ones(1, np.int64)))
        self._engine = Engine(
            plan.kernel,
            Subgraph.by_degeneracy(packed.strangers, vertices, self._weights),
            # MaxCLQ colours every candidate, and may take more colours than any clique has.
            colours if plan.kernel is explore else most_neighbours + 1,
            most_neighbours,
            is_weighted=bool(self._weights.max() > 1),
            uses_maxsat=plan.uses_maxsat,
        )
        is_dense = 2 * strangers.mean() < len(strangers)
        self._may_reorder = plan.order == "auto" and is_dense and not self._engine.is_weighted
        if plan.order == "colour":
            self._reorder(len(vertices))
        self._scouts = Scouts(packed, plan.walkers, plan.threads, self._job.seed)
        self._cleanup.callback(self._scouts.close)

    def _search(self) -> str:
        """Go through the tree, and return why that ended."""
        is_listing = self._listed is not None
        self._team = team = Team(
            self._engine, self._plan.threads, self._weight - is_listing, self._take_clique
        )
        nodes_before, work_before = self._nodes, self._work
        with closing(team):
            work, stop_reason = FIRST_ROUND_WORK, None
            while stop_reason is None:
                if self._may_reorder and self._work >= REORDERING_WORK and self._try_colours():
                    self._listed = [] if is_listing else None
                    return self._search()
                if not is_listing:
                    for clique in self._scouts.keep_up_with(self._work):
                        self._offer(clique)
                if self._work >= SHARING_WORK:
                    team.share_out()
                team.run_round(work, (self._job.limits.steps or INT64_MAX) - self._nodes)
                self._nodes = nodes_before + team.total(NODES)
                self._work = work_before + team.total(WORK)
                work = min(2 * work, ROUND_WORK)
                stop_reason = self._after_listing_round() if is_listing else self._after_round()
                self._report()
        return stop_reason

    def _after_round(self) -> str | None:
        team, originals = self._team, self._engine.subgraph.originals
        for explorer in team.explorers:  # a search stopped early may not have reached a leaf
            self._offer(originals[explorer.clique].tolist())
        self.counters = {place: team.total(place) for place in stack.MAXSAT_COUNTERS}
        reached = self._has_reached_target()
        stop_reason = "target" if reached else self._limit_met()
        if team.is_finished:
            self._bound = self._weight
        elif stop_reason or (self._job.progress and self._seconds() >= self._bound_due):
            self._tighten_bound()
        return "optimal" if self._weight == self._bound and not reached else stop_reason

    def _after_listing_round(self) -> str | None:
        if self._is_list_full():
            return "max_cliques"
        return "optimal" if self._team.is_finished else self._limit_met()

    def _has_reached_target(self) -> bool:
        target = self._job.limits.target
        return target is not None and self._weight * self._scale >= target

    def _is_list_full(self) -> bool:
        """Past the cap by one, so that a list of exactly that many is known to be whole."""
        return len(self._listed or ()) > (self._job.max_cliques or 0)

    def _limit_met(self) -> str | None:
        if self._nodes == self._job.limits.steps:
            return "steps"
        if self._seconds() >= self._job.limits.seconds:
            return "time_limit"
        return "interrupted" if self._interrupted.is_set() else None

    def _take_clique(self, labels: Array) -> None:
        clique = self._engine.subgraph.originals[labels].tolist()
        if self._listed is None:
            self._offer(clique)
            is_enough = self._weight == self._bound or self._has_reached_target()
        else:
            self._listed.append(sorted(clique))
            is_enough = self._is_list_full()
        if is_enough:
            self._team.end_round()

    def _offer(self, clique: list[int]) -> None:
        if (weight := int(self._weights[clique].sum())) > self._weight:
            self._best = sorted(vertex for vertex in clique if self._weights[vertex])
            self._weight, self._seconds_to_best = weight, self._seconds()
            self._team.raise_threshold(weight)

    def _try_colours(self) -> bool:
        self._may_reorder = False
        subgraph, seed = self._engine.subgraph, self._job.seed
        return self._reorder(colours_worth_reordering(subgraph, self._weight, seed))

    def _reorder(self, most_colours: int) -> bool:
        subgraph = order_by_colour(
            self._engine.subgraph, most_colours, lambda: self._limit_met() is not None
        )
        if subgraph:
            self._engine = self._engine._replace(subgraph=subgraph)
        return subgraph is not None

    def _tighten_bound(self) -> None:
        started = self._seconds()
        if self._plan.kernel is explore:
            subproblems = self._team.open_subproblems()
            self._bound = Bounder(self._engine).bound(subproblems, self._weight, self._bound)
        else:
            self._bound = min(self._bound, max(self._weight, self._team.total(stack.ROOT_BOUND)))
        self._bound_due = started + _BOUND_PATIENCE * (self._seconds() - started)

    def _report(self) -> None:
        if self._job.progress:
            seconds = self._seconds()
            self._job.progress(
                Progress(
                    size=len(self._best),
                    weight=self._weight * self._scale,
                    upper_bound=self._bound * self._scale,
                    steps=self._nodes,
                    search_seconds=seconds,
                    seconds_left=self._job.limits.seconds_left(seconds, self._nodes),
                )
            )

    def _seconds(self) -> float:
        return time.perf_counter() - self._started


@functools.cache
def _compile(kernel: Callable[[Stack], int], with_walkers: bool) -> None:
    with compiling() as empty:
        colouring_bound(empty)
        one = np.zeros(1, np.int64)
        subgraph = Subgraph.by_degeneracy(empty.strangers, one, one)
        Explorer(Engine(kernel, subgraph, 1, 0), new_signals(0)).next_clique()
        if with_walkers:
            compile_walkers()
