"""`anneal` on a GPU, beside the techniques that the cores run on the same lists."""

import logging

from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.lists import open_card
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.heuristics.cooling import Cooling
from cliquegpu.heuristics.sweeps import KERNEL, Sweeps
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.run import policy
from cliquegpu.run.background import PAUSE, Background
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Details, Round, Search, Technique

_log = logging.getLogger(__name__)


class _Sweeps(Sweeps):
    name = "anneal on the GPU"


class CardSweeps(Search):
    """It follows the cores' cycles. Its sets are merged on their thread, while it pauses."""

    name = _Sweeps.name

    def __init__(
        self, sets: ComponentSets, job: Job, cooling: Cooling, saved: State | None
    ) -> None:
        super().__init__()
        self._sets, self._job, self._cooling, self._saved = sets, job, cooling, saved
        self._running: tuple[Sweeps, Background] | None = None
        self._has_begun = False

    def advance(self, round: Round) -> None:
        """It only looks after the card, and costs the cores next to nothing."""
        if not self._has_begun:
            self._has_begun = True
            self._begin()
        if self._running and self._running[0].has_news(round.goal):
            self.finish()
        self._attend(round)

    def end_cycle(self) -> list[Flags]:
        sweeps = self._attend(PAUSE)
        return sweeps.end_cycle() if sweeps else []

    def finish(self) -> None:
        if sweeps := self._attend(PAUSE):
            sweeps.finish()

    def snapshot(self) -> State | None:
        sweeps = self._attend(PAUSE)
        return sweeps.snapshot() if sweeps else self._saved

    def _begin(self) -> None:
        job, graph, saved = self._job, self._sets.graph, self._saved
        count = min(-(-policy.VERTICES_FOR_A_CARD // graph.size), policy.MOST_CARD_WALKERS)
        count = len(saved["tallies"]) if saved else count
        if card := open_card(job.device, KERNEL, graph.lists, count, may_pause=True):
            sweeps = self.own(_Sweeps(self._sets, job, self._cooling, count, saved, card))

            def walk(round: Round) -> int:
                sweeps.walk(round._replace(effort=sweeps.round_effort()))
                return 0

            self._running = sweeps, self.own(Background(Technique(walk)))
            self.details = Details(card.device, count)

    def _attend(self, round: Round) -> Sweeps | None:
        if not self._running:
            return None
        sweeps, background = self._running
        try:
            background.advance(round)
        except MemoryError as error:
            if names_gpu(self._job.device):
                raise
            _log.warning("going on without the GPU: %s", error)
            self._running = None
            self.close()
            return None
        self.steps = sweeps.steps
        return sweeps
