"""Branch and reduce: each branch is reduced again, and its components are solved apart.

The search is a stack of frames. Each seeks the heaviest independent set of one graph, if that is
heavier than its `floor`, and hands it to the frame below.
"""

from collections.abc import Generator

from cliquegpu.exact.frames import Branch, Dense, Frame, Split, first_frame, restored_frame
from cliquegpu.exact.proof import Plan
from cliquegpu.presolve import policy
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.run.schema import State
from cliquegpu.run.search import Round
from cliquegpu_kernels.layout import Array


class Branching:
    def __init__(self, graph: Conflicts, plan: Plan, seed: int, saved: list[State] | None) -> None:
        self._plan, self._seed = plan, seed
        self._frames: list[Frame] = [restored_frame(one) for one in saved or ()]
        self._frames = self._frames or [first_frame(graph, floor=-1)]
        self._root = self._frames[0]
        self._reducing: Generator[int, None, Split] | None = None
        self.nodes = 0
        """Since it was made or restored."""

    @property
    def is_finished(self) -> bool:
        return not self._frames

    @property
    def best(self) -> Array | None:
        return self._root.best

    @property
    def is_narrow(self) -> bool:
        return isinstance(self._root, Branch) and self._root.is_narrow

    def hear_of(self, weight: int) -> None:
        for frame in self._frames:
            frame.floor = max(frame.floor, weight)
            weight = frame.child_floor()

    def advance(self, most_work: int, most_nodes: int) -> int:
        """Returns the work done."""
        work, node_limit = 0, self.nodes + most_nodes
        while self._frames and work < most_work:
            frame = self._frames[-1]
            if frame.is_finished():
                self._frames.pop().close()
                if self._frames:
                    self._frames[-1].receive(frame.result())
            elif self.nodes >= node_limit:
                break
            elif isinstance(frame, Split) and self._stored_entries() > policy.MOST_STORED_ENTRIES:
                return most_work  # so deep a search cannot end, unless a better set closes it
            elif isinstance(frame, Split):
                self._frames.append(first_frame(frame.next_graph(), frame.child_floor()))
            elif isinstance(frame, Dense):
                proof = frame.proof(self._plan, self._seed)
                nodes_before, allowed = proof.steps, (most_work - work) // policy.PROOF_WORK + 1
                done = proof.branch(allowed, Round(steps_left=node_limit - self.nodes))
                work += policy.CALL_WORK + policy.PROOF_WORK * done // self._plan.threads
                self.nodes += proof.steps - nodes_before
                frame.take_from_proof()
            elif isinstance(frame, Branch):
                work += self._reduce_a_stage(frame)
        return work

    def snapshot(self) -> list[State]:
        """A branch that is half reduced is reduced again after a resume."""
        return [frame.snapshot() for frame in self._frames]

    def close(self) -> None:
        for frame in self._frames:
            frame.close()

    def _stored_entries(self) -> int:
        splits = (frame for frame in self._frames[:-1] if isinstance(frame, Split))
        return sum(len(split.reduced.graph.lists.neighbours) for split in splits)

    def _reduce_a_stage(self, frame: Branch) -> int:
        self._reducing = self._reducing or frame.next_split()
        try:
            return next(self._reducing)
        except StopIteration as end:
            self._reducing, end.value.floor = None, frame.child_floor()
            self._frames.append(end.value)
            self.nodes += 1
            return policy.CALL_WORK
