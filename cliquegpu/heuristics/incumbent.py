"""The first heaviest clique of all cycles, for walkers that keep only that of the latest."""

from cliquegpu.backends.protocol import Backend, Leader
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.system.errors import INT64_MAX


class Incumbent:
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
