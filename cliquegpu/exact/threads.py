"""Threads that share one search tree.

They advance in rounds. A round ends when any thread has done its share of work, or has nothing
left to do. Only between rounds are subtrees split off, so no stack ever needs a lock.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from typing import Protocol

from cliquegpu.exact.worker import Subproblem, Worker, new_signals
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cpu.exact.stack import INCUMBENT, PAUSE
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool


class Searchers(Protocol):
    """What a proof asks of a `Threads`, or of a cluster's workers in its place."""

    @property
    def is_finished(self) -> bool: ...

    def total(self, counter: int) -> int: ...

    def raise_incumbent(self, weight: int) -> None: ...

    def end_round(self) -> None: ...

    def share_out(self) -> None: ...

    def run_round(self, work: int, nodes: int = INT64_MAX) -> None: ...

    def paths(self) -> list[Array]:
        """The cliques that the searches stand at."""

    def open_subproblems(self) -> list[Subproblem]:
        """A few that contain all that is left."""

    def unfinished(self) -> list[Subproblem]:
        """Exactly what is left."""

    def close(self) -> None: ...


class Threads:
    def __init__(
        self,
        new_worker: Callable[[Array], Worker],
        count: int,
        incumbent: int,
        on_clique: Callable[[Array], None],
        subproblems: Iterable[Subproblem],
    ) -> None:
        """`on_clique` gets each clique that beats the incumbent, on one thread at a time."""
        self._new_worker = new_worker
        self._count = count
        self._signals = new_signals(incumbent)
        self._on_clique = on_clique
        self._reporting = threading.Lock()
        self.workers = [new_worker(self._signals)]
        self._waiting = deque(subproblems)
        self._pool: ThreadPool | None = None  # most proofs end before they need one

    @property
    def is_finished(self) -> bool:
        return not self._waiting and all(worker.is_idle for worker in self.workers)

    def total(self, counter: int) -> int:
        return sum(int(worker.state[counter]) for worker in self.workers)

    def raise_incumbent(self, weight: int) -> None:
        self._signals[INCUMBENT] = max(self._signals[INCUMBENT], weight)

    def end_round(self) -> None:
        self._signals[PAUSE] = True

    def share_out(self) -> None:
        """Put by a subproblem for every thread, taking from as near the root as possible."""
        while self._count > 1 and len(self._waiting) < self._count:
            depths = {worker: worker.lowest_open_depth() for worker in self.workers}
            donors = {worker: depth for worker, depth in depths.items() if depth is not None}
            if not donors:
                break
            donor = min(donors, key=donors.__getitem__)
            self._waiting.append(donor.give_away(donors[donor]))
        spare = len(self._waiting) - sum(worker.is_idle for worker in self.workers)
        for _ in range(min(spare, self._count - len(self.workers))):
            self.workers.append(self._new_worker(self._signals))

    def run_round(self, work: int, nodes: int = INT64_MAX) -> None:
        """Each thread does up to `work`, and all together visit up to `nodes` nodes."""
        for worker in self.workers:
            self._find_work(worker)
        busy = [worker for worker in self.workers if not worker.is_idle][: max(nodes, 0)]
        for worker in busy:
            worker.allow(work, nodes // len(busy))
        self._signals[PAUSE] = False
        if len(busy) == 1:
            self._explore(busy[0])
        elif busy:
            self._pool = self._pool or ThreadPool(self._count - 1)
            self._pool.run_all(self._explore, busy)

    def paths(self) -> list[Array]:
        return [worker.clique for worker in self.workers]

    def unfinished(self) -> list[Subproblem]:
        begun = [one for worker in self.workers for one in worker.unfinished()]
        return [*begun, *self._waiting]

    def open_subproblems(self) -> list[Subproblem]:
        remainders = (worker.remainder() for worker in self.workers)
        return [*filter(None, remainders), *self._waiting]

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown()

    def _explore(self, worker: Worker) -> None:
        try:
            while True:
                if (clique := worker.next_clique()) is not None:
                    with self._reporting:
                        self._on_clique(clique)
                elif not self._find_work(worker):
                    return
        finally:
            self.end_round()

    def _find_work(self, worker: Worker) -> bool:
        if not worker.is_idle:
            return False
        try:
            subproblem = self._waiting.popleft()
        except IndexError:
            return False
        worker.start(subproblem)
        return True
