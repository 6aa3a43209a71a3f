"""The search of a sparse graph's independent sets: walkers, regions, branching and matrices."""

import functools
import random
from collections import Counter
from collections.abc import Iterator

import numpy as np

from cliquegpu.exact.algorithm import Exact
from cliquegpu.exact.branching import Branching
from cliquegpu.exact.proof import Plan
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics.kick import kick_on_lists
from cliquegpu.heuristics.regions import load_kernels, merge, solve_region
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.flow import take_by_flow
from cliquegpu.presolve.policy import LARGEST_TO_PROVE, ROUND_WORK
from cliquegpu.routes import policy
from cliquegpu.routes.matrices import Matrices, Matrix
from cliquegpu.run import schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler, log_shares
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu.system.machine import usable_cores
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool

_KICK, _REGIONS, _PROOF = "kick", "regions", "exact"


class SparseSearch(Search):
    """Each component has its own best set and bound. Branching takes the smallest that is open."""

    stage = "lists"

    def __init__(self, job: Job, lists: Lists, algorithm: Algorithm) -> None:
        """The algorithm gets the components that become matrices."""
        self._job, self._proof_shares = job, policy.BRANCHING_SHARES[algorithm.name]
        self._graph = graph = Conflicts(lists, job.problem.vertex_weights)
        self._components = graph.components()
        self._sizes = np.bincount(self._components.labels)
        self._bounds = self._components.sums(graph.weights)
        exact = algorithm if isinstance(algorithm, Exact) else Exact()
        self._threads, self._walks = job.threads or usable_cores(), exact.walk
        self._plan = Plan(
            threads=1 if job.limits.steps else self._threads, order=exact.order, relaxes=True
        )
        count = (algorithm.is_exact and job.walkers) or policy.LIST_WALKERS
        self._walkers = kick_on_lists(job, lists, job.saved["walkers"] if job.saved else count)
        super().__init__(int(self._bounds.sum()), self._walkers.details)
        self.details = self.details._replace(walkers=self.details.walkers * self._walks)
        self.own(self._walkers)
        self.resources.callback(self._end_proof)
        self._pool = self.resources.enter_context(ThreadPool(self._threads))
        of_parts = job._replace(threads=self._plan.threads) if algorithm.is_exact else job
        self._matrices = Matrices(
            of_parts, graph, self._components, algorithm.start, algorithm.is_portfolio
        )
        self.resources.callback(self._matrices.close)
        self.turn_steps, self.steps = self._walkers.turn_steps, self._walkers.steps
        self._is_chosen = self._walkers.current_sets()[0]
        self._kicked = self._weights_by_component()
        """By component: the most that a walker on lists has had."""
        self._bounding: Iterator[None] | None = self._lower_bounds()
        self._proof: Branching | None = None
        self._component, self._saved_frames = -1, list[State]()
        self._scheduler, self._gains = Scheduler(), dict.fromkeys((_KICK, _REGIONS, _PROOF), 0.0)
        self._part, self._work_left, self._work = _KICK, policy.FIRST_TURN * self._walks, 0
        self._region_size, self._regions = policy.FIRST_REGION, 0
        self._last_matrix: Matrix | None = None
        self._added = Counter[str]()
        if saved := job.saved and job.saved["sparse"]:
            self._restore(saved)
        self._announce(saved["strategy"] if saved else "greedy")

    def advance(self, round: Round) -> None:
        if self._last_matrix:
            self._last_matrix.last_seconds, self._last_matrix = round.last_seconds, None
        if self._bounding:
            self._bounding = None if next(self._bounding, "ended") else self._bounding
            return
        step_limit, first_work = self.steps + round.steps_left, self._work
        goal, first_steps = min(round.goal, self.upper_bound), self.steps
        while (
            self._work < first_work + ROUND_WORK
            and self.steps < step_limit
            and self.best.weight < goal
        ):
            if self._work_left <= 0:
                self._begin_turn()
            if matrix := self._matrices.open.get(self._part):
                if self._work == first_work:  # a round of its own, whose length it then learns
                    self._search_matrix(matrix, round._replace(goal=goal))
                return
            if self.steps > first_steps and step_limit - self.steps < self.turn_steps:
                return  # so that a snapshot can come before a turn that is cut short
            take_turn = {_KICK: self._kick, _REGIONS: self._solve_regions, _PROOF: self._prove}
            weight_before, work = self.best.weight, take_turn[self._part](step_limit - self.steps)
            self._announce(self._part)
            memory = policy.GAIN_MEMORY ** (work / ROUND_WORK)
            self._gains[self._part] *= memory
            self._gains[self._part] += self.best.weight - weight_before
            self._added[self._part] += self.best.weight - weight_before
            self._charge(work)
            goal = min(goal, self.upper_bound)

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if members:
            self._merge(members)
            self._announce(self.best.strategy)

    def route(self) -> list[str]:
        return super().route() + ["component matrices"] * self._matrices.has_begun

    def finish(self) -> None:
        for matrix, search in self._matrices.begun():
            search.finish()
            self._take_from(matrix, search)
        if self._walkers.steps:
            self._merge(self._walkers.members_of(self._walkers.leader()))
            self._announce(_KICK)
        found = {part: f"added {gain}" for part, gain in self._added.items() if gain}
        log_shares(f"lists of {self._graph.size}", self._scheduler.spent, found)

    def snapshot(self) -> State:
        return self._walkers.snapshot() | schema.SPARSE(
            sparse=schema.SPARSE_SEARCH(
                chosen=self._is_chosen,
                strategy=self.best.strategy,
                bounds=self._bounds,
                steps=self.steps,
                component=self._component,
                frames=self._proof.snapshot() if self._proof else self._saved_frames,
                turn=[self._part, self._work_left, self._work],
                debts=self._scheduler.owed,
                gains=self._gains,
                regions=[self._region_size, self._regions],
                kicked=self._kicked,
                matrices=self._matrices.snapshot(),
            )
        )

    def _restore(self, state: State) -> None:
        self._is_chosen, self._bounds = state["chosen"].copy(), state["bounds"].copy()
        self.steps, self._component = state["steps"], state["component"]
        self._saved_frames = state["frames"]
        self._part, self._work_left, self._work = state["turn"]
        self._scheduler, self._gains = Scheduler(state["debts"]), dict(state["gains"])
        self._kicked = self._kicked if state["kicked"] is None else state["kicked"].copy()
        self._matrices.restore(state["matrices"])
        if self._saved_frames:  # an earlier release may have branched on any component
            self._matrices.is_suited[self._component] = False
        self._region_size, self._regions = state["regions"]

    def _lower_bounds(self) -> Iterator[None]:
        for shares in self._graph.cover_in_stages():  # noqa: B007
            yield
        np.minimum(self._bounds, self._components.sums(shares), out=self._bounds)
        self._announce(self.best.strategy)
        halves = self._components.sums(self._graph.weights) // 2
        if self._graph.size > policy.HUGE or (self._bounds <= halves).all():
            return
        stages = take_by_flow(self._graph)
        try:
            while next(stages) >= 0:
                yield
        except StopIteration as end:
            is_halved = self._components.sums(end.value) == 0
            np.minimum(self._bounds, halves, out=self._bounds, where=is_halved)
            self._announce(self.best.strategy)

    def _kick(self, steps_left: int) -> int:
        walkers, steps_before = self._walkers, self._walkers.steps
        turn_work = policy.KICK_WORK * (1 + len(self._graph.lists.neighbours) // self._graph.size)
        turns_before = walkers.turns
        walkers.take_turns(-(-self._work_left // turn_work), steps_left)
        self.steps += walkers.steps - steps_before
        work = (walkers.turns - turns_before) * turn_work
        if work >= self._work_left:
            if (leader := walkers.leader()).weight > self.best.weight:
                self._merge(walkers.members_of(leader))
            for other in walkers.current_sets():
                merge(self._graph, self._is_chosen, other)
                if self._matrices.open:
                    weights = self._components.sums(self._graph.weights * other)
                    np.maximum(self._kicked, weights, out=self._kicked)
        return work

    def _search_matrix(self, matrix: Matrix, round: Round) -> None:
        """While it leads, it hears of no other set, or a tie could not be told from a loss."""
        weight = int(self._weights_by_component()[matrix.component])
        goal = min(round.goal - self.best.weight + weight, int(self._bounds[matrix.component]))
        heard = 0 if self._leads(matrix) else weight
        search, steps, effort = self._matrices.advance(matrix, round._replace(goal=goal), heard)
        self.steps, self._last_matrix = self.steps + steps, matrix
        self.turn_steps = max(self.turn_steps, search.turn_steps)
        self._charge(effort // policy.LIST_WORK_COST)
        if self._take_from(matrix, search):
            self._work_left = 0

    def _take_from(self, matrix: Matrix, search: Search) -> bool:
        """Its set and its bound. Returns whether its component is now solved."""
        component, vertices = matrix.component, matrix.vertices
        weight = self._graph.weights[vertices] @ self._is_chosen[vertices]
        if search.best.weight > weight:
            self._added[matrix.name] += int(search.best.weight - weight)
            self._is_chosen[vertices] = False
            self._is_chosen[vertices[search.best.members]] = True
        self._bounds[component] = min(self._bounds[component], search.upper_bound)
        self._announce(search.best.strategy)
        return bool(max(weight, search.best.weight) >= self._bounds[component])

    def _leads(self, matrix: Matrix) -> bool:
        is_on_trial = matrix.effort < policy.MATRIX_TRIAL * len(matrix.vertices)
        is_level = matrix.weight >= self._kicked[matrix.component]
        return bool(is_on_trial or is_level or self._matrices.is_favoured[matrix.component])

    def _solve_regions(self, steps_left: int) -> int:
        """A batch is one step. Its regions start from the same set, so threads change nothing."""
        self.steps, self._regions = self.steps + 1, self._regions + 1
        draws, graph = random.Random(self._job.seed + (self._regions << 64)), self._graph
        centres = [draws.randrange(graph.size) for _ in range(policy.REGIONS_AT_A_TIME)]
        solve = functools.partial(solve_region, graph, self._is_chosen, self._region_size)
        load_kernels()
        answers = list((self._pool.map if self._threads > 1 else map)(solve, centres))
        for improved, _ in answers:
            if improved is not None:
                merge(graph, self._is_chosen, improved)
            size = self._region_size * (17 if improved is None else 21) // 20  # most are solved
            self._region_size = min(max(size, policy.SMALLEST_REGION), policy.LARGEST_REGION)
        return sum(work for _, work in answers) // 2

    def _prove(self, steps_left: int) -> int:
        weights = self._weights_by_component()
        if self._component < 0 or weights[self._component] >= self._bounds[self._component]:
            self._end_proof()
            if not (is_open := (weights < self._bounds) & ~self._matrices.is_suited).any():
                return self._work_left
            self._component = int(np.where(is_open, self._sizes, self._graph.size + 1).argmin())
        vertices = np.flatnonzero(self._components.labels == self._component)
        if not self._proof:
            graph, frames = self._graph.among(vertices), self._saved_frames
            self._proof = Branching(graph, self._plan, self._job.seed, frames)
        proof, nodes_before, weight = self._proof, self._proof.nodes, int(weights[self._component])
        proof.hear_of(weight)
        work = proof.advance(self._work_left, steps_left)
        self.steps += proof.nodes - nodes_before
        if proof.best is not None and self._graph.weights[vertices[proof.best]].sum() > weight:
            self._is_chosen[vertices] = False
            self._is_chosen[vertices[proof.best]] = True
        if proof.is_finished:
            self._bounds[self._component] = self._weights_by_component()[self._component]
            self._end_proof()
        return work + 1

    def _end_proof(self) -> None:
        if self._proof:
            self._proof.close()
        self._proof, self._component, self._saved_frames = None, -1, []

    def _charge(self, work: int) -> None:
        self._work, self._work_left = self._work + work, self._work_left - work
        self._scheduler.charge(self._part, work)

    def _begin_turn(self) -> None:
        is_open = self._weights_by_component() < self._bounds
        self._matrices.update(is_open)
        self._part = self._scheduler.choose(self._shares(is_open))
        self._work_left = min(policy.FIRST_TURN + self._work // 8, ROUND_WORK)

    def _shares(self, is_open: Flags) -> dict[str, float]:
        """Proofs share one part of the effort. The rest goes to the components by their size."""
        open_sizes, matrices = self._sizes[is_open], self._matrices.open.values()
        is_large = bool(open_sizes.max() > LARGEST_TO_PROVE)
        saved_root = self._saved_frames[0] if self._saved_frames else {}
        is_narrow = self._proof.is_narrow if self._proof else saved_root.get("is_narrow")
        proof = policy.NARROW_SHARE if is_narrow and not is_large else self._proof_shares[is_large]
        provers = [one.name for one in matrices if self._matrices.is_suited[one.component]]
        branching_sizes = self._sizes[is_open & ~self._matrices.is_suited]
        if len(branching_sizes) and (branching_sizes.min() <= policy.HUGE or not self._walks):
            provers += [_PROOF] * max(len(provers), 1)
        if not self._walks:
            return dict(Counter(provers))
        proof *= self._job.may_prove and bool(provers)

        shares, on_lists = dict.fromkeys(provers, 0.0), 1 - proof
        for matrix in matrices:
            lead = policy.LEADER_SHARE if self._leads(matrix) else 1 - policy.LEADER_SHARE
            shares[matrix.name] = (1 - proof) * lead * len(matrix.vertices) / open_sizes.sum()
            on_lists -= shares[matrix.name]
        for name in provers:
            shares[name] += proof / len(provers)
        gains = self._gains[_KICK] + self._gains[_REGIONS]
        lead = self._gains[_REGIONS] / gains if gains > 0.01 else 0.25
        regions = policy.LEAST_SHARE + (1 - 2 * policy.LEAST_SHARE) * lead
        return {_KICK: on_lists * (1 - regions), _REGIONS: on_lists * regions} | shares

    def _merge(self, members: list[int]) -> None:
        other = np.zeros(self._graph.size, bool)
        other[members] = True
        merge(self._graph, self._is_chosen, other)

    def _weights_by_component(self) -> Array:
        return self._components.sums(self._graph.weights * self._is_chosen)

    def _announce(self, strategy: str | None) -> None:
        self.upper_bound = min(self.upper_bound, int(self._bounds.sum()))
        if (weight := int(self._graph.weights @ self._is_chosen)) > self.best.weight:
            members = np.flatnonzero(self._is_chosen)
            self.best = Clique(weight, len(members), members.tolist, strategy)
            self.threshold = max(self.threshold, weight)
