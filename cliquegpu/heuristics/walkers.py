"""The order in which a batch of walkers takes its steps.

Steps have one fixed order: the first step of each walker in turn, then the second of each, and so
on. A step limit cuts that sequence, and the result is the first heaviest clique in it.
"""

from abc import ABC, abstractmethod

from cliquegpu.backends.batch import restore_batch, snapshot_batch
from cliquegpu.backends.protocol import Backend, Leader
from cliquegpu.run.job import State
from cliquegpu.system.errors import INT64_MAX


class Schedule(ABC):
    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.turns = 0  # in each of which every walker takes a step
        self.steps = 0
        self.is_finished = False
        self.has_split_turn = False  # then the walkers are out of step, and cannot be saved
        self.goal = INT64_MAX  # the first clique of this weight is kept, whatever comes after

    @abstractmethod
    def advance(self, turns: int, steps_left: int) -> None:
        """Take at least one step, and at most `turns` turns."""

    def run_round(self, turns: int, step_limit: int) -> None:
        """A turn that the limit splits gets a round of its own, so a snapshot can precede it."""
        end, steps_before = self.turns + turns, self.steps
        while self.turns < end and self.steps < step_limit and not self.is_finished:
            if self.would_split_turn(step_limit):
                if self.steps > steps_before:
                    return
                self.has_split_turn = True
            self.advance(end - self.turns, step_limit - self.steps)

    def would_split_turn(self, step_limit: int) -> bool:
        return 0 < step_limit - self.steps < self.backend.walkers

    def snapshot(self) -> State:
        batch = snapshot_batch(self.backend.state())
        return {"walkers": self.backend.walkers, "turns": self.turns, "steps": self.steps, **batch}

    def restore(self, state: State) -> None:
        """Go on from a snapshot. The walkers must be fresh, and as many as then."""
        self.backend.overwrite(restore_batch(self.backend.state(), state))
        self.turns, self.steps = state["turns"], state["steps"]

    def hear_of(self, clique: list[int]) -> None:  # noqa: B027
        """Learn from a better clique that another island found, if the algorithm has a way to."""

    def leader(self) -> Leader:
        return self.backend.leader(self.goal)

    def best_clique(self) -> list[int]:
        return self.backend.best_clique(self.leader().walker)

    def steps_until(self, leader: Leader) -> int:
        """The least step limit that finds the leader's clique."""
        return (leader.step - 1) * self.backend.walkers + leader.walker + 1

    def take_turns(self, turns: int, steps_left: int) -> tuple[int, int]:
        """Count what fits in `steps_left` as taken. Returns the walkers, and the steps of each."""
        walkers = min(self.backend.walkers, steps_left)  # a last, part turn goes to the first
        turns = min(turns, steps_left // walkers)
        self.turns += turns
        self.steps += walkers * turns
        return walkers, turns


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
        return {"leader": self.leader._asdict(), "members": self.members}

    def restore(self, state: State) -> None:
        self.leader, self.members = Leader(**state["leader"]), state["members"]
