"""What the two cooled searches on lists share: their threads, their set-up and their results."""

import math
from collections.abc import Generator, Iterator
from typing import Any, ClassVar

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.lists import CpuLists, ListBackend, Row
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics.cooling import Cooling
from cliquegpu.presolve import component_sets
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import stage_entries
from cliquegpu.run import costs, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search
from cliquegpu.system.errors import INT64_MAX
from cliquegpu.system.machine import divide, require_memory
from cliquegpu_kernels.cpu.heuristics import cooling_layout as layout
from cliquegpu_kernels.cpu.heuristics.cooling_layout import ChainWalker, Launch, SweepWalker
from cliquegpu_kernels.layout import Array

_add_around = CpuKernel("heuristics.anneal", "add_around")
_HIGHEST_SUM = 2**31 - 1  # of the grades around a vertex
_WALKER_BYTES = 8000  # beside those for each vertex
_QUENCH = 0.03  # the end of a cycle, in which the temperature falls to 0
# Without a scheduler, a round has this effort, and this part of the effort so far.
_FIRST_ROUND, _ROUND_GROWTH = 200_000, 50
_PUBLISHING_COST = 30  # effort for an entry between two merges, which then take a few percent
_NEGLIGIBLE_GAIN = 1e-4  # of the weight; on a huge graph, it is not worth a late end
_WIDE_SPREAD = 0.3  # weights whose deviation is this part of their mean count as wholly unequal


class Cooled(Search):
    """Walkers whose best sets are merged into `sets`. Threads never change what they find.

    Threads beyond the number of walkers join those on a large graph.
    """

    name: ClassVar[str]
    kernel: ClassVar[CpuKernel]
    _walkers: list[Any]
    """Their arrays, once they are set up."""

    def __init__(
        self,
        sets: ComponentSets,
        job: Job,
        cooling: Cooling | None,
        count: int,
        saved: State | None,
        card: ListBackend | None = None,
    ) -> None:
        """Without a `cooling`, they stay hot. They run on the `card` if given, and close it."""
        super().__init__()
        self._sets, self._job, self._cooling, self._saved = sets, job, cooling, saved
        self._first = sets.is_chosen.copy()  # a trial is fair only if all kinds start alike
        self._count = len(saved["tallies"]) if saved else count
        self.backend = card or CpuLists(job.threads, may_pause=not job.must_repeat)
        self.resources.callback(self.backend.close)
        self.details = Details(self.backend.device, self._count)
        self._walkers, self._stages = [], self._set_up()
        self._published, self._published_at = [-1] * self._count, 0
        self.result = saved["result"] if saved else 0
        """The weight that its latest cycle reached."""

    def advance(self, round: Round) -> None:
        self.walk(round)
        if self.has_news(round.goal):
            self.finish()

    def walk(self, round: Round) -> None:
        """It leaves `sets` alone, so another thread may work on those."""
        if not self._walkers:
            self.effort += next(self._stages, 0)
            return
        hot, cold = self._temperatures()
        progress = self._cooling.progress if self._cooling else 0
        temperature = hot * (cold / hot) ** progress * min((1 - progress) / _QUENCH, 1)
        self._launch(temperature, round.effort, round.steps_left)

    def has_news(self, goal: int) -> bool:
        """Whether a walker has a set that is worth the cost of `finish` now."""
        if not self._walkers:
            return False
        weight = self._unit * max(int(one.tally[layout.BEST_WEIGHT]) for one in self._walkers)
        pause = _PUBLISHING_COST * self._sets.graph.cost * self._relative_speed
        is_due = self.effort - self._published_at > pause
        return weight >= goal or (is_due and weight > self._sets.best.weight)

    def round_effort(self) -> int:
        """For rounds that no scheduler sizes. They grow, so that short cycles have many too."""
        longest = costs.ROUND_EFFORT * (1 if self._job.must_repeat else self.backend.speed)
        return min(_FIRST_ROUND + self.effort // _ROUND_GROWTH, longest)

    def end_cycle(self) -> list[Flags]:
        """Returns the best set of each walker in that cycle."""
        tallies = enumerate(one.tally for one in self._walkers)
        found = [self._set_of(at, "best") for at, one in tallies if one[layout.BEST_WEIGHT] >= 0]
        if found:
            self.result = max(self._sets.merge_walker(one, self.name) for one in found)
        for index, one in enumerate(self._walkers):
            # After the last cycle they go on cold, and only a gain is news.
            best = one.tally[layout.BEST_WEIGHT] if self._cooling and self._cooling.is_over else -1
            self._published[index] = one.tally[layout.BEST_WEIGHT] = int(best)
        self._published_at = self.effort
        return found

    def finish(self) -> None:
        self._published_at = self.effort
        is_slow = self._sets.graph.cost > component_sets.MOST_ENTRIES_TO_MERGE
        negligible = is_slow * int(_NEGLIGIBLE_GAIN * max(self._published))
        for index, one in enumerate(self._walkers):
            if one.tally[layout.BEST_WEIGHT] > self._published[index] + negligible:
                self._published[index] = int(one.tally[layout.BEST_WEIGHT])
                self._sets.merge_walker(self._set_of(index, "best"), self.name)

    def snapshot(self) -> State | None:
        if not self._walkers:
            return self._saved
        sets = [np.packbits(self._set_of(index, "is_member")) for index in range(self._count)]
        tallies = np.array([one.tally for one in self._walkers])
        return schema.COOLED(sets=np.array(sets), tallies=tallies, result=self.result)

    def _temperatures(self) -> tuple[float, float]:
        """The hottest and the coldest, in grades."""
        raise NotImplementedError

    def _prepare(self) -> Iterator[None]:
        """Make what all walkers share, in stages."""
        raise NotImplementedError

    def _new_walker(
        self, is_member: Flags, gains: Array, tally: Array, threads: int
    ) -> SweepWalker | ChainWalker:
        raise NotImplementedError

    @property
    def _relative_speed(self) -> int:
        """Of its device, over that of the CPU, which merges the sets."""
        return 1 if self.backend.device == "cpu" or self._job.must_repeat else self.backend.speed

    def _set_of(self, index: int, row: Row) -> Flags:
        return self._in_graph_order(self.backend.flags_of(self._walkers, index, row))

    def _in_graph_order(self, flags: layout.Bytes) -> Flags:
        return flags.astype(bool)

    def _set_up(self) -> Iterator[int]:
        graph, saved, walkers = self._sets.graph, self._saved, []
        require_memory(self._count * (12 * graph.size + _WALKER_BYTES), f"{self._count:,} walkers")
        self._together = self.backend.threads_for(self._count, graph.size)
        self._unit, self._grades, self._highest_sum = _graded(graph)
        for _ in self._prepare():
            yield costs.STAGE_EFFORT
        keys = np.random.SeedSequence([self._job.seed, *self.name.encode()]).generate_state(
            self._count, np.uint64
        )
        for index, key in enumerate((keys >> 2).tolist()):
            is_member, tally = self._first.copy(), np.zeros(layout.TALLY_WORDS, np.int64)
            if saved:
                is_member = np.unpackbits(saved["sets"][index], count=graph.size).view(bool)
                tally[:] = saved["tallies"][index]
            tally[layout.KEY], tally[layout.BEST_WEIGHT] = key, -1
            tally[layout.WEIGHT] = self._grades[is_member].sum(dtype=np.int64)
            gains = yield from _gains_of(graph.lists, self._grades, is_member)
            walkers.append(self._new_walker(is_member, gains, tally, self._together))
            self._walkers = walkers if len(walkers) == self._count else []
            yield costs.ENTRY_COST * graph.size

    def _launch(self, temperature: float, effort: int, steps: int) -> None:
        walkers = self._walkers
        fixed, effort = int(temperature * math.log(2) * 2**16), max(effort // len(walkers), 1)
        before = np.sum([one.tally for one in walkers], axis=0)
        shares = divide(min(steps, INT64_MAX // 4), [1] * len(walkers))
        launch = Launch(0, self._together, 0, effort, fixed)
        self.backend.advance(self.kernel, walkers, shares, launch)
        self.details = Details(self.backend.device, self._count)  # they may have moved to a card
        done = np.sum([one.tally for one in walkers], axis=0) - before
        self.steps += int(done[layout.STEPS])
        self.effort += int(done[layout.EFFORT])


def spread_of(weights: Array) -> float:
    """From 0 for equal weights to 1 for those that differ widely."""
    sample = weights[:: len(weights) // 100_000 + 1]
    return min(float(sample.std() / max(sample.mean(), 1)) / _WIDE_SPREAD, 1)


def in_stages(lists: Lists, vertices: Any) -> list[Any]:
    """`vertices` in pieces whose lists make one stage, on average."""
    entries = len(vertices) * (1 + len(lists.neighbours) // lists.vertex_count)
    return np.array_split(vertices, 1 + entries // stage_entries())


def _graded(graph: Conflicts) -> tuple[int, Any, int]:
    """A unit, the weights in it, and a number that no sum of those around a vertex exceeds."""
    weights, most = graph.weights, int(graph.lists.degrees.max()) + 2
    unit = 1 if graph.weights.max() == 1 else int(np.gcd.reduce(weights))
    unit *= -(-most * int(weights.max()) // (unit * (_HIGHEST_SUM - most)))
    grades = (-(-weights // unit) if unit > 1 else weights).astype(np.int32)
    return unit, grades, most * int(grades.max())


def _gains_of(lists: Lists, grades: Any, is_member: Flags) -> Generator[int, None, Array]:
    """Each vertex's grade, less those of its neighbours in the set."""
    gains: Array = grades.copy()
    for at, members in enumerate(in_stages(lists, np.flatnonzero(is_member))):
        if at:
            yield costs.STAGE_EFFORT
        _add_around(*lists, members, -grades[members].astype(np.int64), gains)
    return gains
