"""The sharing of effort."""

import pytest

from cliquegpu.run.scheduler import Scheduler
from cliquegpu.run.search import Round, Search

COSTS, SHARES = {"a": 1, "b": 30, "c": 7, "idle": 1}, {"a": 6, "b": 3, "c": 1, "idle": 0}


class Part(Search):
    def __init__(self, cost, told=None):
        super().__init__()
        self.cost, self.told = cost, [] if told is None else told

    def advance(self, round):
        self.told.append(round.last_seconds)
        self.effort += self.cost


def parts_in_turn(scheduler, rounds, seconds=None):
    last_seconds = 0
    for _ in range(rounds):
        scheduler.note_time(round := Round(last_seconds=last_seconds))
        if scheduler.left <= 0:
            scheduler.begin_turn(SHARES, lambda _: 10)
        scheduler.run(Search(), Part(COSTS[scheduler.part]), round)
        last_seconds = seconds[scheduler.part] if seconds else 0
        yield scheduler.part


def test_it_keeps_to_the_shares_whatever_a_round_costs():
    parts = [*parts_in_turn(Scheduler(), 5000)]
    spent = {part: parts.count(part) * cost for part, cost in COSTS.items()}
    whole = sum(spent.values())
    assert spent == pytest.approx({part: SHARES[part] * whole / 10 for part in SHARES}, abs=40)


def test_where_threads_race_the_clock_corrects_the_estimates():
    seconds = {"a": 1e-3, "b": 2e-3, "c": 5e-4}
    parts = [*parts_in_turn(Scheduler(timed_threads=2), 5000, seconds)]
    spent = [parts.count(part) * one for part, one in seconds.items()]
    assert [one / sum(spent) for one in spent] == pytest.approx([0.6, 0.3, 0.1], abs=0.01)


def test_a_snapshot_goes_on_in_mid_turn():
    whole, first = [*parts_in_turn(Scheduler(), 300)], Scheduler()
    begun = [*parts_in_turn(first, 101)]
    assert first.left > 0
    assert [*begun, *parts_in_turn(Scheduler(first.snapshot()), 199)] == whole


def test_a_part_is_told_how_long_its_own_last_round_took():
    scheduler, told = Scheduler(), []
    part = Part(1, told)
    for seconds in (0, 1, 2, 3):
        round = Round(last_seconds=seconds)
        scheduler.note_time(round)
        assert scheduler.left <= 0
        scheduler.begin_turn({"a": 1, "b": 1}, lambda _: 1)
        scheduler.run(Search(), part, round)
    assert told == [0, 0, 1, 2]
