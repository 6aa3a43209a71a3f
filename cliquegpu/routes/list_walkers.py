"""The heuristics on lists, and how they divide their part of the effort."""

from cliquegpu.heuristics.anneal import gpu_for_sweeps, walkers_for
from cliquegpu.heuristics.chains import EjectionChains, LongChains
from cliquegpu.heuristics.combining import Combining
from cliquegpu.heuristics.cooled import Cooled
from cliquegpu.heuristics.cooling import Cooling, budget_of
from cliquegpu.heuristics.kick import KicksOnLists
from cliquegpu.heuristics.regions import Regions
from cliquegpu.heuristics.sweeps import Sweeps, suits_sweeps
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.routes.gpu_annealing import GpuAnnealing
from cliquegpu.run import policy, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search
from cliquegpu.system.errors import INT64_MAX


class ListWalkers:
    """All kinds of walker have the short cycles. The one that did best gets each long one.

    Where the budget is too short to tell them apart, the graph's structure decides.
    """

    def __init__(
        self, sets: ComponentSets, job: Job, count: int | None, saved: State | None
    ) -> None:
        graph, saved = (
            sets.graph,
            saved
            or dict.fromkeys(schema.LIST_WALKERS.keys) | {"region_hits": policy.FIRST_REGION_HITS},
        )
        self.count = count or min(walkers_for(job, graph), job.walkers or INT64_MAX)
        self.cooling = Cooling(job, graph.cost, saved["cooling"])
        kinds: list[type[Cooled]] = [Sweeps if suits_sweeps(graph) else EjectionChains]
        self._likelier = kinds[0].name
        stored, has_trials = saved["walkers"] or {}, policy.TRIAL_COST * graph.cost < budget_of(job)
        is_sparse = has_trials and graph.cost <= policy.MOST_NON_NEIGHBOURS_FOR_KICKS * graph.size
        kinds += [EjectionChains, Sweeps] * has_trials + [LongChains] * is_sparse
        kinds += [kind for kind in (EjectionChains, Sweeps, LongChains) if kind.name in stored]
        may_move = job.must_repeat and Sweeps in kinds
        self._card = card = gpu_for_sweeps(job, graph, self.count) if may_move else None
        self._walkers: dict[str, Cooled | KicksOnLists] = {
            kind.name: kind(
                *(sets, job, self.cooling, self.count, stored.get(kind.name)),
                card if kind is Sweeps else None,
            )
            for kind in dict.fromkeys(kinds)
        }
        self.gpu_annealing = GpuAnnealing(sets, job, self.cooling, stored.get(GpuAnnealing.name))
        """A timed run may add it to the others."""
        if "kick" in stored or (is_sparse and graph.size <= policy.LARGEST_TO_KICK):
            self._walkers["kick"] = KicksOnLists(
                sets, job._replace(saved=stored.get("kick")), self.count
            )
        self.regions, self.combining = Regions(sets, job, saved["regions"]), Combining(sets)
        self.parts: dict[str, Search] = {
            **self._walkers,
            "regions": self.regions,
            Combining.name: self.combining,
        }
        self._region_hits: float = saved["region_hits"]

    @property
    def device(self) -> str:
        return (self._card or self.gpu_annealing.details_or(Details())).device

    def begin_round(self, round: Round) -> None:
        if self.cooling.ends_cycle(round):
            found = [one for walker in self._walkers.values() for one in walker.end_cycle()]
            self.combining.add(found + self.gpu_annealing.end_cycle())

    def note(self, part: str, gain: int, effort: int) -> None:
        """What a round has added to the best set."""
        if part == "regions":
            memory = policy.GAIN_MEMORY ** (effort / policy.ROUND_EFFORT)
            self._region_hits = memory * self._region_hits + (1 - memory) * bool(gain)

    def shares(self) -> dict[str, float]:
        """They add up to 1."""
        names = [*self._walkers]
        if not self.cooling.is_trial and all(one.result for one in self._walkers.values()):
            leader = max(names, key=lambda name: self._walkers[name].result)
            least = (1 - policy.CLOSE_RESULT) * self._walkers[leader].result
            is_close = self._likelier == Sweeps.name and self._walkers[Sweeps.name].result >= least
            names = [*dict.fromkeys([leader, *[Sweeps.name] * is_close])]
        least, most = policy.REGION_SHARES
        is_structured = "kick" in self._walkers and Sweeps.name not in (self._likelier, names[0])
        is_structured |= names[0] == "kick"
        least = policy.REGIONS_WITH_FEW_EDGES if is_structured else least
        regions = most if self.cooling.is_over else least + (most - least) * self._region_hits
        combining = policy.COMBINING_SHARES[self.cooling.is_over] * self.combining.has_work
        shares = dict.fromkeys(names, (1 - regions) / len(names)) | {"regions": regions}
        return {name: share * (1 - combining) for name, share in shares.items()} | {
            Combining.name: combining
        }

    def snapshot(self) -> State:
        walkers = {name: one.snapshot() for name, one in self._walkers.items()}
        if on_card := self.gpu_annealing.snapshot():
            walkers[GpuAnnealing.name] = on_card
        return schema.LIST_WALKERS(
            cooling=self.cooling.snapshot(),
            regions=self.regions.progress,
            region_hits=self._region_hits,
            walkers=walkers,
        )
