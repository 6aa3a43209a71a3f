"""`anneal` on a GPU, beside the techniques that the cores run on the same lists."""

from cliquegpu.backends.gpu_helper import GpuHelper
from cliquegpu.backends.lists import GpuLists
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics.cooling import Cooling
from cliquegpu.heuristics.sweeps import Sweeps, gpu_workload
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run.background import PAUSE, is_pause
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search

_VERTICES_FOR_A_CARD = 500_000  # in all its walkers; with fewer, a card waits between phases
MOST_WALKERS = 8  # since the CPU sets up each of them, and merges its sets


class _Sweeps(Sweeps):
    name = "anneal on the GPU"


class _Walking(Search):
    """The part of their work that leaves the best sets alone."""

    def __init__(self, sweeps: Sweeps, details: Details) -> None:
        super().__init__(details=details)
        self._sweeps = self.own(sweeps)

    def advance(self, round: Round) -> None:
        self._sweeps.walk(round._replace(effort=self._sweeps.round_effort()))
        self.steps = self._sweeps.steps

    def snapshot(self) -> State | None:
        return self._sweeps.snapshot()


class GpuAnnealing(GpuHelper):
    """It follows the cores' cycles. Its sets are merged on their thread, while it pauses."""

    def __init__(self, sets: ComponentSets, job: Job, cooling: Cooling) -> None:
        self._sets, self._job, self._cooling = sets, job, cooling
        self._workload = gpu_workload(sets.graph.lists)
        self._sweeps: Sweeps
        super().__init__(job, self._workload.programs, self._start_sweeps)

    def advance(self, round: Round) -> None:
        if self._running and not is_pause(round) and self._sweeps.has_news(round.goal):
            self.finish()
        super().advance(round)

    def end_cycle(self) -> list[Flags]:
        self.advance(PAUSE)
        with self.surviving_faults():
            if self._running:
                return self._sweeps.end_cycle()
        return []

    def finish(self) -> None:
        self.advance(PAUSE)
        with self.surviving_faults():
            if self._running:
                self._sweeps.finish()

    def _start_sweeps(self, saved: State | None) -> Search:
        job, size = self._job, self._sets.graph.size
        count = min(-(-_VERTICES_FOR_A_CARD // size), MOST_WALKERS)
        count = len(saved["tallies"]) if saved else count
        card = GpuLists(job.device, self._workload, count, may_pause=True)
        self._sweeps = _Sweeps(self._sets, job, self._cooling, count, saved, card)
        return _Walking(self._sweeps, Details(card.device, count))
