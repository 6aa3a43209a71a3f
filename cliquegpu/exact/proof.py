"""Branch and bound as a search."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.bounds.covers import colouring_bound
from cliquegpu.exact import bounds
from cliquegpu.exact.colour_order import Colouring, colours_worth_reordering
from cliquegpu.exact.estimate import estimate_effort
from cliquegpu.exact.subgraph import Staged, Subgraph
from cliquegpu.exact.threads import Searchers, Threads
from cliquegpu.exact.worker import EXPLORE, Engine, Subproblem, pack_subproblems, unpack_subproblems
from cliquegpu.run import costs, schema
from cliquegpu.run.schema import State, pack_lists, unpack_lists
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu.run.switches import is_on
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cpu.exact import stack
from cliquegpu_kernels.cpu.exact.stack import NODES, WORK
from cliquegpu_kernels.layout import Array, PackedGraph

FIRST_ROUND, LONGEST_ROUND = 1 * costs.MS, 50 * costs.MS  # short rounds keep easy proofs fast
SHARING_EFFORT = 1 * costs.MS  # a shorter search is not worth a second thread
SHORTEST_SHARED_ROUND = 2 * costs.MS  # by the clock; waking the threads would show in a shorter one
REORDERING_EFFORT = 5 * costs.MS  # a shorter search is not worth a look for a better order
RENUMBERING_EFFORT = 20 * costs.MS  # what a stage of renumbering is charged
_REORDERING_RISK = 4  # a marginal order is refused if its tree looks this many times as large
_SAVED_COUNTERS = {
    "root_bound": stack.ROOT_BOUND,
    "maxsat_nodes": stack.MAXSAT_NODES,
    "maxsat_pruned": stack.MAXSAT_PRUNED,
    "maxsat_subsets": stack.MAXSAT_SUBSETS,
}

Delegate: TypeAlias = Callable[
    [Engine, int, bool, Callable[[Array], None], list[Subproblem]], Searchers
]
"""Takes the engine, the incumbent, whether to list, `on_clique`, and what is left to search."""


class Plan(NamedTuple):
    kernel: CpuKernel = EXPLORE
    threads: int = 1
    order: str = "degeneracy"
    uses_maxsat: bool = True
    delegate: Delegate | None = None
    """Makes the searchers that take over once the order is final, if any work is left."""


class Proof(Search):
    """Its kernels see weights divided by their common factor, so that equal ones count as none.

    No clock steers it, so on one thread a seed always gives the same clique.
    """

    stage = "branch and bound"

    def __init__(
        self,
        graph: PackedGraph,
        plan: Plan,
        seed: int,
        on_listed: Callable[[list[int]], bool] = lambda _: False,
        saved: State | None = None,
    ) -> None:
        """Some weight must be above 0. `on_listed` returns whether to end the round."""
        super().__init__(colouring_bound(graph))
        self.plan, self._seed, self._on_listed = plan, seed, on_listed
        self._scale = int(np.gcd.reduce(graph.weights))
        self._goal, self.tree_effort, self._last_work = INT64_MAX, 0, 0
        self._root_effort = costs.PROOF_COST * graph.vertex_count**2 // 64
        self.classes: list[Array] | None = None
        """The colour classes, once they have proved tight enough to order the search by."""
        self.is_listing = False

        weights = graph.vertex_weights // self._scale
        non_neighbours = graph.non_neighbour_counts
        most_neighbours = len(non_neighbours) - 1 - int(non_neighbours.min())
        colours = self.upper_bound // self._scale
        if graph.is_weighted:
            colours = colouring_bound(graph._replace(weights=np.ones(1, np.int64)))
        self._engine = Engine(
            plan.kernel,
            Subgraph.empty(),
            # MaxCLQ colours every candidate, and may take more colours than any clique has.
            colours if plan.kernel == EXPLORE else most_neighbours + 1,
            most_neighbours,
            is_weighted=bool(weights.max() > 1),
            uses_maxsat=plan.uses_maxsat,
        )
        is_dense = 2 * non_neighbours.mean() < len(non_neighbours)
        may_reorder = plan.order == "auto" and is_dense and not self._engine.is_weighted
        self._may_reorder = may_reorder and is_on("colour order")
        self._colouring: Colouring | None = None
        self._threads: Searchers | None = None
        self._graph, self._scaled_weights, self._saved = graph, weights, saved
        self._renumbering: Staged[None] | None = self._resume(saved) if saved else self._begin()
        if saved:
            self.incumbent, self.upper_bound = saved["incumbent"], saved["bound"]
            self.steps, self.tree_effort = saved["nodes"], saved["work"] * costs.PROOF_COST
            self.is_listing, self._may_reorder = saved["is_listing"], saved["may_reorder"]
            self.classes = saved["classes"] and unpack_lists(saved["classes"])

    @property
    def is_finished(self) -> bool:
        return not self._renumbering and self._threads is not None and self._threads.is_finished

    @property
    def is_ordering(self) -> bool:
        """Whether it is renumbering or colouring the graph, which takes only one thread."""
        return bool(self._renumbering or self._colouring)

    @property
    def has_begun(self) -> bool:
        return self._threads is not None

    @property
    def has_final_order(self) -> bool:
        return not (self._may_reorder or self.is_ordering)

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if self._threads:
            self._threads.raise_incumbent(self._scaled_incumbent)

    def start_listing(self) -> None:
        """Go through the tree again, for the cliques that equal the incumbent."""
        self.is_listing = True
        if self._threads:
            self._start_again()

    def advance(self, round: Round) -> None:
        self._goal = round.goal
        longest = min(max(self.effort, FIRST_ROUND), LONGEST_ROUND) * self.plan.threads
        self.effort += self._branch(round._replace(effort=min(round.effort, longest)))

    def _branch(self, round: Round) -> int:
        """One round of the tree. Returns the effort of all threads together."""
        if self._renumber_a_stage():
            return RENUMBERING_EFFORT
        if self._may_reorder and self.tree_effort >= REORDERING_EFFORT:
            self._renumbering = self._begin_colouring()
            if self._renumber_a_stage():
                return RENUMBERING_EFFORT
        work = max(round.effort // self.plan.threads, FIRST_ROUND) // costs.PROOF_COST
        if self.plan.threads > 1 and self._last_work and round.last_seconds:
            fitting = self._last_work * SHORTEST_SHARED_ROUND / (costs.SECOND * round.last_seconds)
            work = max(work, int(min(fitting, 2 * self._last_work)))
        self._last_work = work
        if self._colouring:
            return costs.PROOF_COST * self._colour(self._colouring, work)

        assert self._threads
        if self.tree_effort >= SHARING_EFFORT:
            if self.plan.delegate and self.has_final_order and isinstance(self._threads, Threads):
                left = self._threads.unfinished()
                self._replace_threads(
                    self.plan.delegate(
                        self._engine,
                        self._scaled_incumbent,
                        self.is_listing,
                        self._take_clique,
                        left,
                    )
                )
            self._threads.share_out()
        threads = self._threads
        nodes_before, work_before = threads.total(NODES), threads.total(WORK)
        threads.run_round(work, round.steps_left)
        done = costs.PROOF_COST * (threads.total(WORK) - work_before)
        self.steps += threads.total(NODES) - nodes_before
        self.tree_effort += done
        if not self.is_listing:
            for path in threads.paths():  # a search stopped early may not have reached a leaf
                self._take_clique(path)
            if threads.is_finished:
                self.upper_bound = min(self.upper_bound, self.incumbent)
        return done

    def finish(self) -> None:
        is_open = self.incumbent < self.upper_bound
        if is_open and not self._threads and self._root_effort < bounds.MOST_EFFORT // 2:
            self._renumber_a_stage()  # a small graph needs only this stage to get a bound
        super().finish()

    def tighten_bound(self) -> None:
        if self.incumbent >= self.upper_bound or not self._threads:
            return
        best, bound = self.incumbent // self._scale, self.upper_bound // self._scale
        if self.plan.kernel != EXPLORE:
            if root_bound := self.total(stack.ROOT_BOUND):  # 0 until the root has been coloured
                bound = min(bound, max(best, root_bound))
        elif self._root_effort < bounds.MOST_EFFORT // 2:
            left = self._threads.open_subproblems()
            if self._root_effort * len(left) > bounds.MOST_EFFORT // 2:  # one must stand for all
                left = [self._engine.whole_problem()]
            bound = bounds.Bounder(self._engine).bound(left, best, bound)
        self.upper_bound = min(self.upper_bound, max(bound * self._scale, self.incumbent))

    def estimate_effort(self, ceiling: float) -> tuple[float, int]:
        assert self._threads, "the graph is not renumbered yet"
        return estimate_effort(self._engine, self.incumbent // self._scale, ceiling, self._seed)

    def total(self, counter: int) -> int:
        return self._threads.total(counter) if self._threads else 0

    def snapshot(self) -> State | None:
        """The caller must keep the clique that set the incumbent."""
        if not self._threads:
            return self._saved
        counters = {name: self.total(place) for name, place in _SAVED_COUNTERS.items()}
        return schema.PROOF(
            order=self._engine.subgraph.originals,
            keeps_order=self._engine.subgraph.keeps_order,
            may_reorder=self._may_reorder,
            colouring=self._colouring and self._colouring.snapshot(),
            classes=self.classes and pack_lists(self.classes),
            subproblems=pack_subproblems(self._threads.unfinished()),
            incumbent=self.incumbent,
            bound=self.upper_bound,
            nodes=self.steps,
            work=self.tree_effort // costs.PROOF_COST,
            is_listing=self.is_listing,
            counters=schema.PROOF_COUNTERS(**counters),
        )

    def close(self) -> None:
        if self._threads:
            self._threads.close()
        super().close()

    @property
    def _scaled_incumbent(self) -> int:
        """The incumbent as the kernels see it."""
        return self.incumbent // self._scale - self.is_listing

    def _renumber_a_stage(self) -> bool:
        """If there is one. Returns whether more are to come."""
        if self._renumbering and next(self._renumbering, "ended"):
            self._renumbering = None
        return self._renumbering is not None

    def _begin(self) -> Staged[None]:
        rows, weights = self._graph.non_neighbours, self._scaled_weights
        subgraph = yield from Subgraph.of(rows, np.flatnonzero(weights), weights, sorts=True)
        if self.plan.order == "colour":
            self._colouring = Colouring((yield from subgraph.complement()), len(weights))
        self._engine = self._engine._replace(subgraph=subgraph)
        self._start_again()

    def _resume(self, state: State) -> Staged[None]:
        rows = self._graph.non_neighbours
        subgraph = yield from Subgraph.of(rows, state["order"], self._scaled_weights, sorts=False)
        if state["colouring"]:
            self._colouring = Colouring((yield from subgraph.complement()), subgraph.size)
            self._colouring.restore(state["colouring"])
        self._engine = self._engine._replace(
            subgraph=subgraph._replace(keeps_order=state["keeps_order"])
        )
        if self.is_listing != state["is_listing"]:  # the listing began meanwhile
            self._start_again()
            return
        self._threads = threads = self._new_threads(unpack_subproblems(state["subproblems"]))
        for name, place in _SAVED_COUNTERS.items():
            threads.workers[0].state[place] = state["counters"][name]

    def _begin_colouring(self) -> Staged[None]:
        subgraph, best = self._engine.subgraph, self.incumbent // self._scale
        most_colours = yield from colours_worth_reordering(subgraph, best, self._seed)
        self._colouring = Colouring((yield from subgraph.complement()), most_colours)
        self._may_reorder = False

    def _colour(self, colouring: Colouring, work: int) -> int:
        done = colouring.advance(work)
        if colouring.is_hopeless:
            self._colouring = None
        elif colouring.is_finished:
            self._renumbering = self._take_order_of(colouring)
            self._renumber_a_stage()
        return done

    def _take_order_of(self, colouring: Colouring) -> Staged[None]:
        subgraph, classes = self._engine.subgraph, colouring.classes
        ordered = yield from subgraph.reordered(np.concatenate(classes))
        self.classes, self._colouring = [subgraph.originals[one] for one in classes], None
        if not self._engine.is_weighted:
            self.upper_bound = min(self.upper_bound, len(classes) * self._scale)
        engine, best = self._engine._replace(subgraph=ordered), self.incumbent // self._scale
        if self.plan.order == "auto" and colouring.is_marginal(best):
            ceiling = _REORDERING_RISK * self.estimate_effort(math.inf)[0]
            if estimate_effort(engine, best, ceiling, self._seed)[0] > ceiling:
                return
        self._engine = engine
        self._start_again()

    def _start_again(self) -> None:
        self._replace_threads(self._new_threads([self._engine.whole_problem()]))

    def _new_threads(self, subproblems: list[Subproblem]) -> Threads:
        return Threads(
            self._engine.new_worker,
            self.plan.threads,
            self._scaled_incumbent,
            self._take_clique,
            subproblems,
        )

    def _replace_threads(self, threads: Searchers) -> None:
        if self._threads:
            self._threads.close()
        self._threads = threads

    def _take_clique(self, labels: Array) -> None:
        subgraph = self._engine.subgraph
        units = int(subgraph.weights[labels].sum()) if self._engine.is_weighted else len(labels)
        weight = units * self._scale
        if weight > self.incumbent or self.is_listing:
            members = sorted(subgraph.originals[labels].tolist())
            self.offer(Clique.of(members, weight, "exact"))
            if self._on_listed(members) if self.is_listing else weight >= self._goal:
                assert self._threads
                self._threads.end_round()
