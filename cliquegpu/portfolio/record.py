"""What the parts of a portfolio share: the best clique, the bound, the steps and the clock."""

import contextlib
import threading
import time
from collections.abc import Iterator

from cliquegpu.backends.batch import pack_graph
from cliquegpu.reductions.dense import reduce, reduced_to
from cliquegpu.run.job import Job, State
from cliquegpu.system.errors import INT64_MAX


class Record:
    """The parts see the reduced `graph`, so weights here leave out the vertices that it took."""

    def __init__(self, job: Job) -> None:
        self._started, self._lock, self._limits = time.perf_counter(), threading.RLock(), job.limits
        self._stopped_at: float | None = None
        whole = pack_graph(job.graph, job.weights, job.complement)
        saved = job.saved and job.saved["record"]
        self._reduction = reduced_to(whole, **saved["reduction"]) if saved else reduce(whole)
        greedy, taken, self.graph, _ = self._reduction
        self.taken_weight = int(whole.vertex_weights[taken].sum())
        self.greedy_size = len(greedy) - len(taken)
        self.members, self.strategy = greedy, "greedy"
        self.weight = int(whole.vertex_weights[greedy].sum()) - self.taken_weight
        self._bound = int(self.graph.vertex_weights.sum())
        self.steps = min(len(greedy), job.limits.steps or INT64_MAX)
        self.seconds_to_best = self.seconds
        self.offer([], 0, "reduction")
        if job.saved and saved:
            self.members, self.weight = saved["members"], saved["weight"]
            self.strategy, self._bound = saved["strategy"], saved["bound"]
            self.steps = job.saved["steps"]

    @property
    def bound(self) -> int:
        return max(self._bound, self.weight)

    @property
    def goal(self) -> int:
        return min(self.bound, (self._limits.target or INT64_MAX) - self.taken_weight)

    @property
    def steps_left(self) -> int:
        return (self._limits.steps or INT64_MAX) - self.steps

    @property
    def seconds(self) -> float:
        with self._lock:
            return (self._stopped_at or time.perf_counter()) - self._started

    @property
    def seconds_left(self) -> float:
        return self._limits.seconds - self.seconds

    def offer(self, clique: list[int], weight: int, strategy: str) -> None:
        with self._lock:
            if weight > self.weight:
                self.members, self.weight = self._reduction.restore(clique), weight
                self.strategy, self.seconds_to_best = strategy, self.seconds

    def adopt(self, clique: list[int], weight: int) -> None:
        """Take in another island's clique, which is of the whole graph."""
        with self._lock:
            if weight > self.taken_weight + self.weight:
                self.members, self.weight = clique, weight - self.taken_weight

    def snapshot(self) -> State:
        greedy, taken, _, kept = self._reduction
        return {
            "reduction": {"greedy": greedy, "taken": taken, "kept": kept},
            "members": self.members,
            "weight": self.weight,
            "strategy": self.strategy,
            "bound": self._bound,
        }

    def lower_bound_to(self, bound: int) -> None:
        self._bound = min(self._bound, bound)

    def count_steps(self, steps: int) -> None:
        with self._lock:
            self.steps += steps

    def best(self) -> tuple[list[int], int]:
        """In the whole graph. Beside a GPU, another thread may be making an offer."""
        with self._lock:
            return self.members, self.taken_weight + self.weight

    @contextlib.contextmanager
    def clock_stopped(self) -> Iterator[None]:
        """For a compile."""
        self._stopped_at = stopped_at = time.perf_counter()
        try:
            yield
        finally:
            with self._lock:
                self._started += time.perf_counter() - stopped_at
                self._stopped_at = None
