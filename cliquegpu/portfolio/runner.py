"""One strategy's walkers, as a part of a portfolio."""

import dataclasses
import time

from cliquegpu.heuristics.walkers import Schedule
from cliquegpu.portfolio.record import Record
from cliquegpu.portfolio.shares import Score
from cliquegpu.portfolio.strategies import Strategy
from cliquegpu.run.job import State
from cliquegpu.run.loop import next_length


class Runner:
    def __init__(self, strategy: Strategy, schedule: Schedule, record: Record) -> None:
        self.strategy, self.schedule, self._record = strategy, schedule, record
        self.score = Score()
        self.turn_cost = strategy.step_cost * schedule.backend.walkers
        self._round_length = 8

    def advance(self, effort: int) -> int:
        """One round, of about this effort unless the clock cuts it short. Returns what it took."""
        schedule, record, started = self.schedule, self._record, time.perf_counter()
        turns, before = min(-(-effort // self.turn_cost), self._round_length), schedule.steps
        schedule.goal, first_turn = record.goal, schedule.turns
        schedule.run_round(turns, before + record.steps_left)
        turns = schedule.turns - first_turn
        leader = schedule.leader()
        is_at_goal = leader.weight >= schedule.goal and leader.weight > record.weight
        record.count_steps(
            (schedule.steps_until(leader) if is_at_goal else schedule.steps) - before
        )
        if leader.weight > record.weight:
            record.offer(schedule.best_clique(), leader.weight, self.strategy.name)
        if turns == self._round_length:
            took = time.perf_counter() - started
            self._round_length = next_length(turns, took, record.seconds_left)
        self.score.effort += turns * self.turn_cost
        return turns * self.turn_cost

    def end_stint(self, is_trial: bool) -> None:
        self.score.add_stint(self.schedule.leader().weight, is_trial)
        self.schedule.backend.forget_best()

    def snapshot(self) -> State:
        return {"schedule": self.schedule.snapshot(), "score": dataclasses.asdict(self.score)}

    def restore(self, state: State) -> None:
        self.schedule.restore(state["schedule"])
        self.score = Score(**state["score"])
