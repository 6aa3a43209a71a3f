"""The search of a sparse graph's independent sets: walkers, exact regions and a proof, in turns."""

import functools
import random
from collections.abc import Iterator

import numpy as np

from cliquegpu.exact.branching import Branching
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics.kick import kick_on_lists
from cliquegpu.heuristics.regions import load_kernels, merge, solve_region
from cliquegpu.presolve import policy
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.flow import take_by_flow
from cliquegpu.run import schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu.system.machine import usable_cores
from cliquegpu_kernels.threads import ThreadPool

_KICK, _REGIONS, _PROOF = _PARTS = "kick", "regions", "exact"


class SparseSearch(Search):
    """Each component has its own best set and bound. The proof takes the smallest that is open."""

    def __init__(self, job: Job, lists: Lists, algorithm: str) -> None:
        self._job, self._proof_shares = job, policy.PROOF_SHARES[algorithm]
        self._graph = graph = Conflicts(lists, job.problem.vertex_weights)
        self._components = graph.components()
        self._sizes = np.bincount(self._components.labels)
        self._bounds = self._components.sums(graph.weights)
        self._walkers = kick_on_lists(job, lists, policy.WALKERS)
        super().__init__(int(self._bounds.sum()), self._walkers.details)
        self.own(self._walkers)
        self.resources.callback(self._end_proof)
        self._threads = job.threads or usable_cores()
        self._pool = self.resources.enter_context(ThreadPool(self._threads))
        self.turn_steps, self.steps = self._walkers.turn_steps, self._walkers.steps
        self._is_chosen = self._walkers.current_sets()[0]
        self._bounding: Iterator[None] | None = self._lower_bounds()
        self._proof: Branching | None = None
        self._component, self._saved_frames = -1, list[State]()
        self._debts, self._gains = dict.fromkeys(_PARTS, 0.0), dict.fromkeys(_PARTS, 0.0)
        self._part, self._work_left, self._work = _KICK, policy.FIRST_TURN, 0
        self._region_size, self._regions = policy.FIRST_REGION, 0
        if saved := job.saved and job.saved["sparse"]:
            self._restore(saved)
        self._announce(saved["strategy"] if saved else "greedy")

    def advance(self, round: Round) -> None:
        if self._bounding:
            self._bounding = None if next(self._bounding, "ended") else self._bounding
            return
        step_limit, work_limit = self.steps + round.steps_left, self._work + policy.ROUND_WORK
        goal, first_steps = min(round.goal, self.upper_bound), self.steps
        while self._work < work_limit and self.steps < step_limit and self.best.weight < goal:
            if self.steps > first_steps and step_limit - self.steps < self.turn_steps:
                return  # so that a snapshot can come before a turn that is cut short
            take_turn = {_KICK: self._kick, _REGIONS: self._solve_regions, _PROOF: self._prove}
            weight_before, work = self.best.weight, take_turn[self._part](step_limit - self.steps)
            self._announce(self._part)
            self._account(work, self.best.weight - weight_before)
            goal = min(goal, self.upper_bound)

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if members:
            self._merge(members)
            self._announce(self.best.strategy)

    def finish(self) -> None:
        if self._walkers.steps:
            self._merge(self._walkers.members_of(self._walkers.leader()))
            self._announce(_KICK)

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
                debts=self._debts,
                gains=self._gains,
                regions=[self._region_size, self._regions],
            )
        )

    def _restore(self, state: State) -> None:
        self._is_chosen, self._bounds = state["chosen"].copy(), state["bounds"].copy()
        self.steps, self._component = state["steps"], state["component"]
        self._saved_frames = state["frames"]
        self._part, self._work_left, self._work = state["turn"]
        self._debts, self._gains = dict(state["debts"]), dict(state["gains"])
        self._region_size, self._regions = state["regions"]

    def _lower_bounds(self) -> Iterator[None]:
        for shares in self._graph.cover_in_stages():  # noqa: B007
            yield
        np.minimum(self._bounds, self._components.sums(shares), out=self._bounds)
        self._announce(self.best.strategy)
        if self._graph.size > policy.HUGE:
            return
        stages = take_by_flow(self._graph)
        try:
            while next(stages) >= 0:
                yield
        except StopIteration as end:
            is_halved = self._components.sums(end.value) == 0
            halves = self._components.sums(self._graph.weights) // 2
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
        return work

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
            is_open = weights < self._bounds
            self._component = int(np.where(is_open, self._sizes, self._graph.size + 1).argmin())
        vertices = np.flatnonzero(self._components.labels == self._component)
        if not self._proof:
            threads = 1 if self._job.limits.steps else self._threads
            graph, frames = self._graph.among(vertices), self._saved_frames
            self._proof = Branching(graph, threads, self._job.seed, frames)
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

    def _account(self, work: int, gain: int) -> None:
        """Once a turn is used up, the part that is furthest behind its share has the next."""
        self._work, self._work_left = self._work + work, self._work_left - work
        self._debts[self._part] -= work
        memory = policy.GAIN_MEMORY ** (work / policy.ROUND_WORK)
        self._gains[self._part] = memory * self._gains[self._part] + gain
        if self._work_left > 0:
            return
        shares, owed = self._shares(), -sum(self._debts.values())
        self._debts = {part: debt + owed * shares[part] for part, debt in self._debts.items()}
        self._part = max(_PARTS, key=lambda part: (shares[part] > 0, self._debts[part]))
        self._work_left = min(policy.FIRST_TURN + self._work // 8, policy.ROUND_WORK)

    def _shares(self) -> dict[str, float]:
        open_sizes = self._sizes[self._weights_by_component() < self._bounds]
        is_large = open_sizes.max(initial=0) > policy.LARGEST_TO_PROVE
        saved_root = self._saved_frames[0] if self._saved_frames else {}
        is_narrow = self._proof.is_narrow if self._proof else saved_root.get("is_narrow")
        proof = (
            policy.NARROW_SHARE
            if is_narrow and not is_large
            else self._proof_shares[bool(is_large)]
        )
        proof *= self._job.may_prove and bool(
            open_sizes.min(initial=self._graph.size) <= policy.HUGE
        )
        gains = self._gains[_KICK] + self._gains[_REGIONS]
        lead = self._gains[_REGIONS] / gains if gains > 0.01 else 0.25
        regions = policy.LEAST_SHARE + (1 - 2 * policy.LEAST_SHARE) * lead
        return {_PROOF: proof, _REGIONS: (1 - proof) * regions, _KICK: (1 - proof) * (1 - regions)}

    def _merge(self, members: list[int]) -> None:
        other = np.zeros(self._graph.size, bool)
        other[members] = True
        merge(self._graph, self._is_chosen, other)

    def _weights_by_component(self) -> np.typing.NDArray[np.int64]:
        return self._components.sums(self._graph.weights * self._is_chosen)

    def _announce(self, strategy: str | None) -> None:
        self.upper_bound = min(self.upper_bound, int(self._bounds.sum()))
        if (weight := int(self._graph.weights @ self._is_chosen)) > self.best.weight:
            members = np.flatnonzero(self._is_chosen)
            self.best = Clique(weight, len(members), members.tolist, strategy)
            self.threshold = max(self.threshold, weight)
