"""The search of a sparse graph's independent sets: walkers, regions, branching and matrices."""

from collections import Counter

import numpy as np

from cliquegpu.bounds.covers import Covers
from cliquegpu.exact.algorithm import Exact
from cliquegpu.exact.components import ComponentProofs
from cliquegpu.exact.proof import Plan
from cliquegpu.heuristics.kick import KicksOnLists, kick_on_lists
from cliquegpu.heuristics.regions import Regions
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.routes.matrices import Matrices
from cliquegpu.run import policy, schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round, Search

_KICK, _REGIONS, _PROOF, _COVERS = "kick", "regions", "exact", "covers"


class SparseSearch(Search):
    """Its parts all work on the best set and the bound of each component."""

    stage = "lists"

    def __init__(self, job: Job, algorithm: Algorithm) -> None:
        """The algorithm gets the components that become matrices."""
        saved, exact = job.saved and job.saved["sparse"], isinstance(algorithm, Exact)
        self._job, self._proof_shares = job, policy.BRANCHING_SHARES[algorithm.name]
        self._walks = getattr(algorithm, "walk", True)
        count = (
            job.saved["walkers"] if job.saved else (exact and job.walkers) or policy.LIST_WALKERS
        )
        walkers = kick_on_lists(job, count)
        super().__init__(details=walkers.details._replace(walkers=count * self._walks))
        self.own(walkers)
        graph = Conflicts.of(job.problem)
        chosen = saved["chosen"].copy() if saved else walkers.current_sets()[0]
        self._sets = sets = ComponentSets(graph, chosen, saved["strategy"] if saved else "greedy")
        self._kicks = KicksOnLists(sets, walkers, saved["kicked"] if saved else None)
        of_matrices = job._replace(threads=job.racing_threads) if exact else job
        self._matrices = Matrices(of_matrices, sets, self._kicks.walked, algorithm.start, not exact)
        self.resources.callback(self._matrices.close)
        plan = Plan(
            threads=job.racing_threads, order=getattr(algorithm, "order", "auto"), relaxes=True
        )
        self._proofs = self.own(
            ComponentProofs(sets, self._matrices.is_suited, plan, job.seed, saved)
        )
        self._regions = self.own(Regions(sets, job, saved["regions"] if saved else None))
        self.covers = Covers(sets, is_finished=bool(saved and saved["is_covered"]))
        self._scheduler = Scheduler(saved and saved["scheduler"], job.timed_threads)
        self._gains, self._added = Counter[str](), Counter[str]()
        self.turn_steps, self.steps = walkers.turn_steps, walkers.steps
        if saved:
            sets.bounds[:], self.steps = saved["bounds"], saved["steps"]
            self._gains.update(saved["gains"])
            self._matrices.restore(saved["matrices"])
        self._follow_sets()

    def advance(self, round: Round) -> None:
        scheduler, weight_before = self._scheduler, self.best.weight
        if scheduler.is_due(round) or scheduler.part not in self._parts():
            self._matrices.update()
            effort = policy.FIRST_TURN + scheduler.total // policy.LIST_TURNS
            scheduler.begin_turn(self._shares(), min(effort, policy.ROUND_EFFORT))
        name, part = scheduler.part, self._parts()[scheduler.part]
        effort = scheduler.run(self, part, round._replace(goal=min(round.goal, self.upper_bound)))
        self.turn_steps = max(self.turn_steps, part.turn_steps)
        self._follow_sets()
        memory, gain = (
            policy.GAIN_MEMORY ** (effort / policy.ROUND_EFFORT),
            self.best.weight - weight_before,
        )
        self._gains[name], self._added[name] = (
            memory * self._gains[name] + gain,
            self._added[name] + gain,
        )

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if members:
            self._sets.merge(self._sets.graph.flags_of(members), self.best.strategy)
            self._follow_sets()

    def route(self) -> list[str]:
        return super().route() + ["component matrices"] * self._matrices.has_begun

    def finish(self) -> None:
        for part in self._parts().values():
            part.finish()
        self._follow_sets()
        found = {part: f"added {gain}" for part, gain in self._added.items() if gain}
        self._scheduler.log(f"on lists of {self._sets.graph.size} vertices", found)

    def snapshot(self) -> State:
        state = schema.SPARSE_SEARCH(
            chosen=self._sets.is_chosen,
            strategy=self.best.strategy,
            bounds=self._sets.bounds,
            is_covered=self.covers.is_finished,
            steps=self.steps,
            scheduler=self._scheduler.snapshot(),
            gains={part: self._gains[part] for part in (_KICK, _REGIONS, _PROOF)},
            regions=self._regions.progress,
            kicked=self._kicks.walked,
            matrices=[one.snapshot() for one in self._matrices.open.values()],
            **self._proofs.snapshot(),
        )
        return self._kicks.snapshot() | schema.SPARSE(sparse=state)

    def _parts(self) -> dict[str, Search]:
        own = {
            _KICK: self._kicks,
            _REGIONS: self._regions,
            _PROOF: self._proofs,
            _COVERS: self.covers,
        }
        return {**own, **self._matrices.open}

    def _shares(self) -> dict[str, float]:
        """Proofs share one part of the effort. The rest goes to the components by their size."""
        if not self.covers.is_finished:
            return {_COVERS: 1}
        sets, matrices = self._sets, self._matrices
        open_sizes = sets.sizes[sets.is_open]
        is_large = bool(open_sizes.max() > policy.LARGEST_TO_PROVE)
        is_narrow = self._proofs.is_narrow and not is_large
        proof = policy.NARROW_SHARE if is_narrow else self._proof_shares[is_large]
        provers = [name for name, one in matrices.open.items() if matrices.is_suited[one.component]]
        branching_sizes = sets.sizes[sets.is_open & ~matrices.is_suited]
        if len(branching_sizes) and (np.min(branching_sizes) <= policy.HUGE or not self._walks):
            provers += [_PROOF] * max(len(provers), 1)
        if not self._walks:
            return dict(Counter(provers))
        proof *= self._job.may_prove and bool(provers)

        shares, on_lists = dict.fromkeys(provers, 0.0), 1 - proof
        claims = sets.sizes * sets.is_open * 1.0
        for matrix in matrices.open.values():
            claims[matrix.component] *= matrix.promise
        for name, matrix in matrices.open.items():
            lead = policy.LEADER_SHARE if matrix.leads else 1 - policy.LEADER_SHARE
            shares[name] = (1 - proof) * lead * float(claims[matrix.component] / claims.sum())
            on_lists -= shares[name]
        for name in provers:
            shares[name] += proof / len(provers)
        gains = self._gains[_KICK] + self._gains[_REGIONS]
        lead = self._gains[_REGIONS] / gains if gains > 0.01 else 0.25
        regions = policy.LEAST_SHARE + (1 - 2 * policy.LEAST_SHARE) * lead
        return {_KICK: on_lists * (1 - regions), _REGIONS: on_lists * regions} | shares

    def _follow_sets(self) -> None:
        self.upper_bound = min(self.upper_bound, int(self._sets.bounds.sum()))
        self.best = self._sets.best
        self.incumbent = max(self.incumbent, self.best.weight)
