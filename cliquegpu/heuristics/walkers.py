"""A batch of walkers as a search.

Steps have one fixed order. In each turn, every walker takes one step, from the first walker to the
last. A step limit cuts that sequence, and the result is the first heaviest clique in it. So the
clock sets the length of a round, yet never changes what a given number of steps finds.
"""

import functools
from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np

from cliquegpu.backends.batch import place_clique
from cliquegpu.backends.gpu import GpuBackend, Report
from cliquegpu.backends.protocol import Backend, Kernel, Leader
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Details, Round, Search
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import TILE_WORDS, Array, Batch, PackedGraph

_GROWTH = 2  # short first rounds keep easy graphs fast and `seconds_to_best` exact enough


class Walkers(Search):
    stage = "walkers"
    may_run_ahead: ClassVar[bool] = True
    """Whether a round can begin before the result of the last one is known."""
    runs_ahead = False
    """On a GPU, that keeps the card busy. `best` is then a round behind, until `finish`."""
    originals: Array | None = None
    """If they number the vertices anew: the graph's vertex for each of theirs."""

    def __init__(self, backend: Backend, kernel: Kernel, *arguments: object) -> None:
        """The back end is loaded. The kernel takes the steps and the goal, then the arguments."""
        super().__init__(details=Details(backend.device, backend.walkers))
        self.backend, self.kernel, self.arguments = backend, kernel, arguments
        self.turn_steps = backend.walkers
        self.strategy: str | None = None
        self.goal, self.step_cost = INT64_MAX, 1
        self.turns, self.round_turns = 0, 1
        self._was_round_full = False
        self._unread_report: Callable[[], Report] | None = None
        self._steps_past_goal = 0
        self._missed_steps = 0  # of walkers that joined late

    def start_from(self, graph: PackedGraph, members: Sequence[int]) -> None:
        """The walkers must be fresh."""
        if members:
            self.place(batch := self.backend.state(), graph, members)
            self.backend.set_state(batch)

    def place(self, batch: Batch, graph: PackedGraph, members: Sequence[int]) -> None:
        place_clique(batch, graph, members)

    def advance(self, round: Round) -> None:
        if self.runs_ahead:
            self._run_ahead(round)
            return
        if self._was_round_full:
            self._fit_rounds(self.round_turns, round.last_seconds, round)
        self._walk(round)
        self._follow_leader()

    def finish(self) -> None:
        if read_report := self._unread_report:
            self._unread_report = None
            read_report()  # for the round's time; the leader is exact only once no step is owed
            self._follow_leader()

    def queue_round(self, round: Round) -> Callable[[], Report]:
        """Only on a GPU. The function waits for the round, and fits later ones to its time."""
        assert isinstance(self.backend, GpuBackend)
        turns, read_report = self._walk(round), self.backend.queue_report(self.goal)

        def read() -> Report:
            self._fit_rounds(turns, (report := read_report()).seconds, round)
            return report._replace(members=self._in_the_graph(report.members))

        return read

    def run_round(self, turns: int, step_limit: int) -> None:
        """A turn that the limit cuts short gets its own round, so a snapshot can precede it."""
        end, steps_before = self.turns + turns, self.steps
        while self.turns < end and self.steps < step_limit and not self.stop_reason:
            if self.steps > steps_before and step_limit - self.steps < self.turn_steps:
                return
            self.take_turns(end - self.turns, step_limit - self.steps)

    def take_turns(self, turns: int, steps_left: int) -> None:
        """Take at least one step, and at most `turns` turns."""
        walkers = min(self.backend.walkers, steps_left)  # a last, part turn goes to the first
        turns = min(turns, steps_left // walkers)
        self.backend.advance(self.kernel, walkers, turns, self.goal, *self.arguments)
        self.turns += turns
        self.steps += walkers * turns

    def leader(self) -> Leader:
        return self.backend.leader(self.goal)

    def members_of(self, leader: Leader) -> list[int]:
        return self._in_the_graph(self.backend.best_clique(leader.walker))

    def steps_until(self, leader: Leader) -> int:
        """The least step limit that finds the leader's clique."""
        return (leader.step - 1) * self.backend.walkers + leader.walker + 1 - self._missed_steps

    def snapshot(self) -> State:
        """It omits the last rows that are empty in all walkers, as most penalty planes are."""
        bits, counters, _ = self.backend.state()
        in_use = np.bitwise_or.reduce(bits.reshape(-1, bits.shape[2] * TILE_WORDS), axis=0)
        rows = int(np.flatnonzero(in_use).max(initial=0)) // TILE_WORDS + 1
        return schema.WALKERS(
            walkers=self.backend.walkers,
            turns=self.turns,
            steps=self.steps + self._steps_past_goal,
            bits=bits[:, :, :rows],
            counters=counters,
        )

    def restore(self, state: State) -> None:
        """Go on from a snapshot. The walkers must be fresh. Any beyond those saved join in."""
        batch, (saved, _, rows, _) = self.backend.state(), state["bits"].shape
        batch.bits[:saved, :, :rows], batch.bits[:saved, :, rows:] = state["bits"], 0
        batch.counters[:saved], batch.counters["steps"][saved:] = state["counters"], state["turns"]
        self.backend.set_state(batch)
        self.turns, self.steps = state["turns"], state["steps"]
        self._missed_steps = self.turns * self.backend.walkers - self.steps

    def _in_the_graph(self, members: list[int]) -> list[int]:
        return members if self.originals is None else sorted(self.originals[members].tolist())

    def _run_ahead(self, round: Round) -> None:
        read_earlier, self._unread_report = self._unread_report, self.queue_round(round)
        if read_earlier:
            report = read_earlier()
            self.best = Clique.of(report.members, report.weight, self.strategy)
        if not self.best.size or self.best.weight >= self.goal:
            self.finish()

    def _fit_rounds(self, turns: int, seconds: float, round: Round) -> None:
        fitting = int(turns / max(seconds, 1e-9) * round.wanted_seconds)
        self.round_turns = max(1, min(fitting, _GROWTH * self.round_turns))

    def _walk(self, round: Round) -> int:
        """Returns the turns taken."""
        self.goal, first_turn = min(round.goal, self.upper_bound), self.turns
        turn_cost = self.step_cost * self.backend.walkers
        turns = min(self.round_turns, -(-round.effort // turn_cost))
        self.run_round(turns, self.steps + round.steps_left)
        turns = self.turns - first_turn
        self.effort += turns * turn_cost
        self._was_round_full = turns >= self.round_turns
        return turns

    def _follow_leader(self) -> None:
        leader = self.leader()
        members = functools.partial(self.members_of, leader)
        self.best = Clique(leader.weight, leader.size, members, self.strategy)
        if leader.weight >= self.goal:
            self._steps_past_goal = self.steps - self.steps_until(leader)
            self.steps -= self._steps_past_goal


class Incumbent:
    """The first heaviest clique of all cycles, for walkers that keep only that of the latest."""

    def __init__(self) -> None:
        self.leader = Leader(walker=0, size=0, weight=-1, step=INT64_MAX)
        self.members: list[int] = []

    def review(self, backend: Backend, goal: int) -> list[int]:
        """Take in the walkers' best clique, and return it."""
        leader = backend.leader()
        members = backend.best_clique(leader.walker)
        if leader.weight > self.leader.weight and self.leader.weight < goal:
            self.leader, self.members = leader, members
        return members

    def snapshot(self) -> State:
        return schema.INCUMBENT(leader=schema.LEADER.of(self.leader), members=self.members)

    def restore(self, state: State) -> None:
        self.leader, self.members = Leader(**state["leader"]), state["members"]
