"""Threads in lockstep on a busy machine. The clocks are scripted, so no test here is timed."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from cliquegpu import Graph, solve
from cliquegpu.backends import crew
from cliquegpu.bounds import first_order
from cliquegpu.bounds.row_lists import RowLists
from cliquegpu_kernels.threads import IS_LATE, ThreadPool, new_barrier


class Machine:
    """A pool and its clocks. Each launch takes 0.1 s, and its threads share the free cores."""

    def __init__(self, threads):
        self.threads, self.free_cores, self.now = threads, threads, 0.0

    def start_all(self):
        return self.threads - 1

    def run_all(self, _, items, __):
        self.now += 0.1
        return [(None, 0.1 * min(self.free_cores / len(items), 1), 0.1) for _ in items]


def test_the_crew_follows_the_free_cores_and_tries_more_only_now_and_then(monkeypatch):
    machine = Machine(16)
    monkeypatch.setattr(crew, "time", SimpleNamespace(perf_counter=lambda: machine.now))
    monkeypatch.setattr(crew, "usable_cores", lambda: 16)
    assert crew.Crew(Machine(64)).size == 16
    team = crew.Crew(machine)

    def sizes(free_cores):
        machine.free_cores, seen = free_cores, []
        for _ in range(300):
            team.run(None, range(team.size), [])
            seen.append(team.size)
        return seen

    assert set(sizes(16)) == {16}
    assert set(sizes(0.5)) == {1}
    assert sizes(1).count(1) > 290
    assert sizes(5).count(5) > 200
    assert sizes(16)[-100:] == [16] * 100


def test_a_launch_that_is_late_is_asked_to_end():
    def wait_for_the_mark(barrier):
        while not barrier[IS_LATE]:
            pass
        return "ended"

    with ThreadPool(1) as pool:
        barriers = [new_barrier()] * 2
        assert crew.Crew(pool).run(wait_for_the_mark, barriers, barriers) == ["ended"] * 2


def unsettle(monkeypatch):
    """Every crew changes its size after each launch, and some launches are late. Returns those."""
    sizes, run, launches = itertools.cycle([2, 1, 3, 1, 2, 3, 3]), crew.Crew.run, []

    def run_late(self, work, items, barriers):
        for barrier in barriers if len(launches) % 5 < 3 else ():
            barrier[IS_LATE] = 1
        answers = run(self, work, items, barriers)
        launches.append(len(items))
        self.size = next(sizes)
        return answers

    monkeypatch.setattr(crew, "usable_cores", lambda: 3)
    monkeypatch.setattr(crew.Crew, "run", run_late)
    return launches


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("algorithm", ["anneal", "auto"])
def test_late_launches_and_changing_crews_change_no_answer(algorithm, weighted, monkeypatch):
    monkeypatch.setattr("cliquegpu.backends.lists.VERTICES_TO_SHARE", 100)
    random = np.random.default_rng(3)
    graph = Graph.from_edges(random.integers(3000, size=(15_000, 2)), vertices=range(3000))
    options = {"algorithm": algorithm, "complement": True, "steps": 200_000, "seed": 1}
    options["weights"] = random.integers(1, 200, 3000) if weighted else None
    calm = solve(graph, threads=3, **options)
    launches = unsettle(monkeypatch)
    busy = solve(graph, threads=3, **options)
    assert {*launches} == {1, 2, 3}
    assert (busy.clique, busy.steps) == (calm.clique, calm.steps)


def test_late_launches_and_changing_crews_change_no_price(monkeypatch):
    monkeypatch.setattr(first_order, "_ENTRIES_FOR_A_THREAD", 100)
    ends = np.array([(u, (u + step) % 400) for u in range(400) for step in (1, 7)], np.int32)

    def prices():
        with ThreadPool(2) as pool:
            relaxation = first_order.FirstOrder(np.arange(400) % 9 + 1, pool)
            relaxation.add_rows(RowLists.of(np.full(800, 2), ends.ravel(), np.ones(800, np.int64)))
            for _ in range(3):
                list(relaxation.restart(40))
        return relaxation.prices

    calm, launches = prices(), unsettle(monkeypatch)
    assert calm.any()
    assert np.array_equal(prices(), calm)
    assert {*launches} == {1, 2, 3}
