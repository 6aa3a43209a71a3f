"""Ejection chains as a strategy on a matrix, where they stay at one temperature."""

from cliquegpu.heuristics.anneal import walkers_for
from cliquegpu.heuristics.chains import EjectionChains
from cliquegpu.heuristics.kick import greedy_set
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.routes.portfolio.strategy import Strategy
from cliquegpu.run import policy, schema
from cliquegpu.run.job import Job
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round


class ChainStrategy(Strategy):
    def __init__(self) -> None:
        super().__init__(EjectionChains.name, policy.STEP_EFFORT)

    def place(self, job: Job, device: str, first: int, most: int) -> None:
        super().place(job, device, first, most)
        graph = Conflicts.of(job.problem)
        self._sets = ComponentSets(graph, greedy_set(*graph, job.initial), self.name)
        count, saved = min(walkers_for(job, graph), most), job.saved and job.saved["schedule"]
        self._chains = EjectionChains(self._sets, job, None, count, saved)

    def advance(self, round: Round) -> None:
        self.score.effort += self.run_part(
            self._chains, round._replace(effort=min(round.effort, policy.ROUND_EFFORT))
        )
        self.best = self._sets.best

    def end_turn(self) -> None:
        self._chains.end_cycle()
        self.score.add(self._chains.result)
        self.best = self._sets.best

    def snapshot(self) -> State:
        return schema.STRATEGY(schedule=self._chains.snapshot(), score=schema.SCORE.of(self.score))

    def close(self) -> None:
        self._chains.close()
