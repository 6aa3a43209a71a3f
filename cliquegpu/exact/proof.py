"""Branch and bound as a search."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple, TypeAlias

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.bounds.colouring import colouring_bound
from cliquegpu.bounds.relaxation import Relaxation
from cliquegpu.exact import bounds
from cliquegpu.exact.colour_order import Colouring, colours_worth_reordering
from cliquegpu.exact.estimate import estimate_effort
from cliquegpu.exact.packing import pack_subproblems, unpack_subproblems
from cliquegpu.exact.subgraph import Staged, Subgraph
from cliquegpu.exact.threads import Searchers, Threads
from cliquegpu.exact.worker import EXPLORE, Engine, Subproblem
from cliquegpu.graph.packed import pack_subgraph
from cliquegpu.run import policy, schema
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State, pack_lists, unpack_lists
from cliquegpu.run.search import Clique, Round, Search, Technique
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cpu.exact import stack
from cliquegpu_kernels.cpu.exact.stack import NODES, WORK
from cliquegpu_kernels.layout import Array, PackedGraph

_TREE, _RELAXATION = "tree", "relaxation"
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
    walkers: int = 0
    order: str = "degeneracy"
    uses_maxsat: bool = True
    relaxes: bool = False
    """Whether a linear relaxation takes turns with the tree, on a graph that it suits."""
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
        self._plan, self._seed, self._on_listed = plan, seed, on_listed
        self._scale = int(np.gcd.reduce(graph.weights))
        self._goal, self.tree_effort, self._last_work = INT64_MAX, 0, 0
        self._root_effort = policy.PROOF_COST * graph.vertex_count**2 // 64
        self._scheduler = Scheduler(saved and saved["scheduler"])
        self._parts: dict[str, Search] = {_TREE: Technique(self._branch)}
        self.classes: list[Array] | None = None
        """The colour classes, once they have proved tight enough to order the search by."""
        self.is_listing = False
        self.relaxation_share: float | None = None
        """If set, it replaces the share of the effort that the relaxation asks for."""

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
        self._may_reorder = plan.order == "auto" and is_dense and not self._engine.is_weighted
        self._colouring: Colouring | None = None
        self._threads: Searchers | None = None
        self._graph, self._scaled_weights, self._saved = graph, weights, saved
        self.relaxation: Relaxation | None = None
        if plan.relaxes:
            scaled = graph._replace(weights=graph.weights // self._scale)
            bound, state = self.upper_bound // self._scale, saved and saved["relaxation"]
            self.relaxation = self.own(Relaxation(scaled, bound, self._largest_clique_among, state))
            self._parts[_RELAXATION] = Technique(self._relax)
        self._renumbering: Staged[None] | None = self._resume(saved) if saved else self._begin()
        if saved:
            self.incumbent, self.upper_bound = saved["incumbent"], saved["bound"]
            self.steps, self.tree_effort = saved["nodes"], saved["work"] * policy.PROOF_COST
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
        scheduler, self._goal = self._scheduler, round.goal
        if scheduler.is_due(round) or scheduler.part not in self._parts:
            effort = min(max(scheduler.total, policy.FIRST_PROOF_ROUND), policy.PROOF_ROUND)
            shares = self._shares()
            scale = effort * self._plan.threads / max(shares.values())
            turns = {
                part: max(int(scale * one), policy.HELPER_TURN) for part, one in shares.items()
            }
            scheduler.begin_turn(shares, turns)
        scheduler.run(self, self._parts[scheduler.part], round)

    def log_shares(self) -> None:
        finder = {"exact": _TREE, None: "walkers"}.get(self.best.strategy, _RELAXATION)
        place = f"within the proof of {self._graph.vertex_count} vertices"
        self._scheduler.log(
            place, {finder: f"reached {self.best.weight}"} if self.best.size else {}
        )

    def _shares(self) -> dict[str, float]:
        relaxation, share = self.relaxation, 0.0
        if (
            relaxation
            and not (self._renumbering or self.is_listing)
            and self._synced(relaxation).share
        ):
            share = self.relaxation_share or relaxation.share
            share *= share == 1 or self.tree_effort > policy.TREE_ALONE[self._graph.is_weighted]
        return {_RELAXATION: share, _TREE: 1 - share}

    def _branch(self, round: Round) -> int:
        """One round of the tree. Returns the effort of all threads together."""
        if self._is_still_renumbering():
            return policy.RENUMBERING_EFFORT
        if self._may_reorder and self.tree_effort >= policy.REORDERING_EFFORT:
            self._renumbering = self._begin_colouring()
            if self._is_still_renumbering():
                return policy.RENUMBERING_EFFORT
        work = (
            max(round.effort // self._plan.threads, policy.FIRST_PROOF_ROUND) // policy.PROOF_COST
        )
        if self._plan.threads > 1 and self._last_work and round.last_seconds:
            fitting = self._last_work * policy.SHARED_ROUND / (policy.SECOND * round.last_seconds)
            work = max(work, int(min(fitting, 2 * self._last_work)))
        self._last_work = work
        if self._colouring:
            return policy.PROOF_COST * self._colour(self._colouring, work)

        assert self._threads
        if self.tree_effort >= policy.SHARING_EFFORT:
            if self._plan.delegate and self.has_final_order and isinstance(self._threads, Threads):
                left = self._threads.unfinished()
                self._replace_threads(
                    self._plan.delegate(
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
        done = policy.PROOF_COST * (threads.total(WORK) - work_before)
        self.steps += threads.total(NODES) - nodes_before
        self.tree_effort += done
        if not self.is_listing:
            for path in threads.paths():  # a search stopped early may not have reached a leaf
                self._take_clique(path)
            if threads.is_finished:
                self.upper_bound = min(self.upper_bound, self.incumbent)
        return done

    def finish(self) -> None:
        if not self._threads and self._root_effort < policy.BOUND_EFFORT // 2:
            self._is_still_renumbering()  # a small graph needs only this stage to get a bound
        super().finish()

    def tighten_bound(self) -> None:
        if self.incumbent >= self.upper_bound or not self._threads:
            return
        best, bound = self.incumbent // self._scale, self.upper_bound // self._scale
        if self._plan.kernel != EXPLORE:
            if root_bound := self.total(stack.ROOT_BOUND):  # 0 until the root has been coloured
                bound = min(bound, max(best, root_bound))
        elif self._root_effort < policy.BOUND_EFFORT // 2:
            left = self._threads.open_subproblems()
            if self._root_effort * len(left) > policy.BOUND_EFFORT // 2:  # one must stand for all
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
            work=self.tree_effort // policy.PROOF_COST,
            scheduler=self._scheduler.snapshot(),
            is_listing=self.is_listing,
            counters=schema.PROOF_COUNTERS(**counters),
            relaxation=self.relaxation and self.relaxation.snapshot(),
        )

    def close(self) -> None:
        if self._threads:
            self._threads.close()
        super().close()

    @property
    def _scaled_incumbent(self) -> int:
        """The incumbent as the kernels see it."""
        return self.incumbent // self._scale - self.is_listing

    def _synced(self, relaxation: Relaxation) -> Relaxation:
        relaxation.hear_of(self.incumbent // self._scale)
        relaxation.upper_bound = min(relaxation.upper_bound, self.upper_bound // self._scale)
        return relaxation

    def _relax(self, round: Round) -> int:
        assert self.relaxation
        relaxation = self._synced(self.relaxation)
        effort_before, steps_before = relaxation.effort, relaxation.steps
        if self.is_listing or not relaxation.share:
            return round.effort
        relaxation.advance(round._replace(goal=-(-round.goal // self._scale)))
        self.steps += relaxation.steps - steps_before
        self.offer(relaxation.best._replace(weight=relaxation.best.weight * self._scale))
        bound = max(relaxation.upper_bound * self._scale, self.incumbent)
        self.upper_bound = min(self.upper_bound, bound)
        return relaxation.effort - effort_before

    def _largest_clique_among(self, vertices: Array) -> int:
        part = pack_subgraph(self._graph._replace(weights=np.ones(1, np.int64)), vertices)
        with closing(Proof(part, Plan(), self._seed)) as proof:
            while not proof.is_finished:
                proof.advance(Round())
            return proof.best.size

    def _is_still_renumbering(self) -> bool:
        """Take the next stage, if there is one."""
        if self._renumbering and next(self._renumbering, "ended"):
            self._renumbering = None
        return self._renumbering is not None

    def _begin(self) -> Staged[None]:
        rows, weights = self._graph.non_neighbours, self._scaled_weights
        subgraph = yield from Subgraph.of(rows, np.flatnonzero(weights), weights, sorts=True)
        if self._plan.order == "colour":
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
            self._is_still_renumbering()
        return done

    def _take_order_of(self, colouring: Colouring) -> Staged[None]:
        subgraph, classes = self._engine.subgraph, colouring.classes
        ordered = yield from subgraph.reordered(np.concatenate(classes))
        self.classes, self._colouring = [subgraph.originals[one] for one in classes], None
        if not self._engine.is_weighted:
            self.upper_bound = min(self.upper_bound, len(classes) * self._scale)
        engine, best = self._engine._replace(subgraph=ordered), self.incumbent // self._scale
        if self._plan.order == "auto" and colouring.is_marginal(best):
            ceiling = policy.REORDERING_RISK * self.estimate_effort(math.inf)[0]
            if estimate_effort(engine, best, ceiling, self._seed)[0] > ceiling:
                return
        self._engine = engine
        self._start_again()

    def _start_again(self) -> None:
        self._replace_threads(self._new_threads([self._engine.whole_problem()]))

    def _new_threads(self, subproblems: list[Subproblem]) -> Threads:
        return Threads(
            self._engine.new_worker,
            self._plan.threads,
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
