"""The search of a sparse graph's independent sets: heuristics, branching and matrices."""

from collections import Counter

from cliquegpu.bounds.covers import Covers
from cliquegpu.exact.algorithm import Exact
from cliquegpu.exact.components import ComponentProofs
from cliquegpu.exact.proof import Plan
from cliquegpu.heuristics.cooling import budget_of
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.routes.list_walkers import ListWalkers
from cliquegpu.routes.matrices import Matrices
from cliquegpu.routes.priced_parts import PricedParts
from cliquegpu.run import policy, schema
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search

_PROOF, _COVERS = "exact", "covers"


class SparseSearch(Search):
    """Its parts all work on the best set and the bound of each component."""

    stage = "lists"

    def __init__(self, job: Job, algorithm: Algorithm, sets: ComponentSets | None = None) -> None:
        """The algorithm gets the components that become matrices."""
        saved, is_exact = job.saved and job.saved["sparse"], isinstance(algorithm, Exact)
        job = job._replace(device="cpu") if is_exact else job
        self._job, self._proof_shares = job, policy.BRANCHING_SHARES[algorithm.name]
        self._walks = getattr(algorithm, "walk", True)
        graph = sets.graph if sets else Conflicts.of(job.problem)
        if saved:
            sets = ComponentSets(graph, saved["chosen"].copy(), saved["strategy"])
        self._sets = sets = sets or ComponentSets(graph, greedy_set(*graph, job.initial), "greedy")
        count = job.saved["walkers"] if job.saved else job.walkers if is_exact else None
        self._walkers = ListWalkers(sets, job, count, saved and saved["heuristics"])
        device = "cpu" if job.device == "auto" else job.device
        super().__init__(details=Details(device, self._walkers.count * self._walks))
        of_matrices = job._replace(threads=job.racing_threads) if is_exact else job
        self._matrices = matrices = Matrices(of_matrices, sets, algorithm.start, not is_exact)
        self.resources.callback(matrices.close)
        order = getattr(algorithm, "order", "auto")
        plan = Plan(threads=job.racing_threads, order=order, relaxes=True)
        self._priced = priced = PricedParts(
            sets, job, self.details.walkers, saved and saved["relaxation"]
        )
        self._walkers.regions.lossy_vertices = priced.lossy_vertices
        self._proofs = ComponentProofs(
            sets, matrices.is_suited, plan, job.seed, saved, priced.relaxation
        )
        self.covers = Covers(sets, is_finished=bool(saved and saved["is_covered"]))
        self._cover_share = policy.COVER_SHARE * (policy.PASS_COST * graph.cost < budget_of(job))
        for part in (*self._parts().values(), self._walkers.gpu_annealing):
            self.own(part)
        timed_threads = 0 if job.must_repeat else job.threads  # the clock sets temperatures anyway
        self._scheduler, self._added = (
            Scheduler(saved and saved["scheduler"], timed_threads),
            Counter[str](),
        )
        if job.saved and saved:
            self.steps = job.saved["steps"]
            for own, stored in ((sets.bounds, saved["bounds"]), (sets.walked, saved["walked"])):
                own[:] = own if stored is None else stored
            matrices.restore(saved["matrices"])
        self._follow_sets()

    def advance(self, round: Round) -> None:
        scheduler, is_due = self._scheduler, self._scheduler.is_due(round)
        self._walkers.begin_round(round)
        self._attend_to_card(round)
        self._follow_sets()
        if self.best.weight >= (goal := min(round.goal, self.upper_bound)):
            return
        if is_due or scheduler.part not in self._parts():
            self._matrices.update()
            effort = policy.FIRST_TURN + scheduler.total // policy.TURN_GROWTH
            scheduler.begin_turn(
                self._shares(), min(effort, policy.ROUND_EFFORT * self._job.racing_threads)
            )
        effort = scheduler.run(
            self, part := self._parts()[scheduler.part], round._replace(goal=goal)
        )
        self._walkers.note(scheduler.part, self._sets.best.weight - self.best.weight, effort)
        self.turn_steps = max(self.turn_steps, part.turn_steps)
        self._follow_sets()

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        super().hear_of(weight)
        if members:
            self._sets.merge(other := self._sets.graph.flags_of(members), self.best.strategy)
            self._walkers.combining.add([other])
            self._follow_sets()

    def route(self) -> list[str]:
        return super().route() + ["component matrices"] * self._matrices.has_begun

    def finish(self) -> None:
        for part in (self._walkers.gpu_annealing, *self._parts().values()):
            part.finish()
            self._follow_sets()
        found = {part: f"added {gain}" for part, gain in self._added.items() if gain}
        self._scheduler.log(f"on lists of {self._sets.graph.size} vertices", found)

    def snapshot(self) -> State:
        state = schema.SPARSE_SEARCH(
            chosen=self._sets.is_chosen,
            strategy=self.best.strategy,
            bounds=self._sets.bounds,
            walked=self._sets.walked,
            is_covered=self.covers.is_finished,
            scheduler=self._scheduler.snapshot(),
            relaxation=self._priced.relaxation.snapshot(),
            heuristics=self._walkers.snapshot(),
            matrices=[one.snapshot() for one in self._matrices.open.values()],
            **self._proofs.snapshot(),
        )
        return schema.SPARSE(walkers=self._walkers.count, steps=self.steps, sparse=state)

    def _attend_to_card(self, round: Round) -> None:
        if not self._matrices.are_dominant:
            self.run_part(self._walkers.gpu_annealing, round)
        used = {self._walkers.device, *self._matrices.devices.values()} - {"cpu"}
        if used or self._job.device == "auto":
            self.details = self.details._replace(device=max(used, key=len, default="cpu"))

    def _parts(self) -> dict[str, Search]:
        return {
            **self._walkers.parts,
            _PROOF: self._proofs,
            _COVERS: self.covers,
            **self._priced.parts,
            **self._matrices.open,
        }

    def _shares(self) -> dict[str, float]:
        """The cover comes first on all but huge graphs. Later, prices take their part of all."""
        is_small = self._sets.graph.cost < policy.LARGEST_TO_COVER
        if not self.covers.is_finished and (is_small or not self._walks):
            return {_COVERS: 1}
        shares = self._shares_of_searches()
        if self._scheduler.total < policy.PRICES_FROM or self._matrices.are_dominant:
            return shares
        priced = self._priced.shares()
        scale = (1 - sum(priced.values())) / sum(shares.values())
        return {name: scale * share for name, share in shares.items()} | priced

    def _shares_of_searches(self) -> dict[str, float]:
        """Proofs share one part of the effort. The rest goes to the components by their size."""
        sets, matrices = self._sets, self._matrices
        is_large = bool(sets.sizes[sets.is_open].max() > policy.LARGEST_TO_PROVE)
        is_narrow = self._proofs.is_narrow and not is_large
        proof = policy.NARROW_SHARE if is_narrow else self._proof_shares[is_large]
        provers = [name for name, one in matrices.open.items() if matrices.is_suited[one.component]]
        branching_sizes = sets.sizes[sets.is_open & ~matrices.is_suited]
        if len(branching_sizes) and (branching_sizes.min() <= policy.HUGE or not self._walks):
            provers += [_PROOF] * max(len(provers), 1)
        if not self._walks:
            return dict(Counter(provers))
        proof *= self._job.may_prove and bool(provers)

        shares = Counter[str]()
        of_matrices = matrices.shares(self._walkers.cooling.is_trial)
        on_lists = (1 - proof) * (1 - sum(of_matrices.values()))
        shares.update({name: on_lists * one for name, one in self._walkers.shares().items()})
        shares.update({name: (1 - proof) * one for name, one in of_matrices.items()})
        for name in provers:
            shares.update({name: proof / len(provers)})
        return {**shares, _COVERS: self._cover_share * (not self.covers.is_finished)}

    def _follow_sets(self) -> None:
        best = self._sets.best
        if self.best.size and best.weight > self.best.weight:
            is_matrix = (
                self._scheduler.part in self._matrices.open
                and best.strategy not in self._walkers.parts
            )
            self._added[self._scheduler.part if is_matrix else str(best.strategy)] += (
                best.weight - self.best.weight
            )
        self.upper_bound = min(self.upper_bound, int(self._sets.bounds.sum()))
        self.best, self.incumbent = best, max(self.incumbent, best.weight)
