"""The loop's clock, against a time source that only the test moves."""

import time

import pytest

from cliquegpu.run.limits import Limits
from cliquegpu.run.loop import Loop, Outcome
from cliquegpu.run.search import Clique, Search
from cliquegpu.system.clock import off_the_clock


class Slow(Search):
    """Each round compiles for 100 seconds and searches for one. The second finds a clique."""

    def __init__(self, now):
        super().__init__()
        self.now = now

    def advance(self, round):
        with off_the_clock():
            self.now[0] += 100
        self.now[0] += 1
        self.steps += 1
        if self.steps == 2:
            self.offer(Clique.of([0], 1))


@pytest.mark.parametrize("before", [0, 50])
def test_compiling_counts_neither_as_time_nor_against_the_limit(monkeypatch, before):
    now = [1000.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    outcome = Loop(Limits(seconds=3), Outcome(seconds=before)).run(lambda: Slow(now))
    assert (outcome.steps, outcome.stop_reason) == (3, "time_limit")
    assert (outcome.seconds, outcome.seconds_to_best) == (before + 3, before + 2)
