"""Threads that share one search tree.

They advance in rounds. A round ends when any thread has done its share of work, or has nothing
left to do. Only between rounds are subtrees split off, so no stack ever needs a lock.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from typing import Protocol

from cliquegpu.exact.explorer import Engine, Explorer, Subproblem, new_signals
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cpu.exact.stack import PAUSE, THRESHOLD
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool


class Searchers(Protocol):
    """What a proof asks of a `Team`, or of a cluster's workers in its place."""

    @property
    def is_finished(self) -> bool: ...

    def total(self, counter: int) -> int: ...

    def raise_threshold(self, weight: int) -> None: ...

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


class Team:
    def __init__(
        self,
        engine: Engine,
        threads: int,
        threshold: int,
        on_clique: Callable[[Array], None],
        subproblems: Iterable[Subproblem],
    ) -> None:
        """`on_clique` gets each clique that beats the threshold, on one thread at a time."""
        self.engine = engine
        self._threads = threads
        self._signals = new_signals(threshold)
        self._on_clique = on_clique
        self._reporting = threading.Lock()
        self.explorers = [Explorer(engine, self._signals)]
        self._waiting = deque(subproblems)
        self._pool: ThreadPool | None = None  # most proofs end before they need one

    @property
    def is_finished(self) -> bool:
        return not self._waiting and all(explorer.is_idle for explorer in self.explorers)

    def total(self, counter: int) -> int:
        return sum(int(explorer.state[counter]) for explorer in self.explorers)

    def raise_threshold(self, weight: int) -> None:
        self._signals[THRESHOLD] = max(self._signals[THRESHOLD], weight)

    def end_round(self) -> None:
        self._signals[PAUSE] = True

    def share_out(self) -> None:
        """Put by a subproblem for every thread, taking from as near the root as possible."""
        while self._threads > 1 and len(self._waiting) < self._threads:
            depths = {explorer: explorer.lowest_open_depth() for explorer in self.explorers}
            donors = {explorer: depth for explorer, depth in depths.items() if depth is not None}
            if not donors:
                break
            donor = min(donors, key=donors.__getitem__)
            self._waiting.append(donor.give_away(donors[donor]))
        spare = len(self._waiting) - sum(explorer.is_idle for explorer in self.explorers)
        for _ in range(min(spare, self._threads - len(self.explorers))):
            self.explorers.append(Explorer(self.engine, self._signals))

    def run_round(self, work: int, nodes: int = INT64_MAX) -> None:
        """Each thread does up to `work`, and all together visit up to `nodes` nodes."""
        for explorer in self.explorers:
            self._find_work(explorer)
        busy = [explorer for explorer in self.explorers if not explorer.is_idle][: max(nodes, 0)]
        for explorer in busy:
            explorer.allow(work, nodes // len(busy))
        self._signals[PAUSE] = False
        if len(busy) == 1:
            self._explore(busy[0])
        elif busy:
            self._pool = self._pool or ThreadPool(self._threads - 1)
            self._pool.run_all(self._explore, busy)

    def paths(self) -> list[Array]:
        return [explorer.clique for explorer in self.explorers]

    def unfinished(self) -> list[Subproblem]:
        begun = [one for explorer in self.explorers for one in explorer.unfinished()]
        return [*begun, *self._waiting]

    def open_subproblems(self) -> list[Subproblem]:
        remainders = (explorer.remainder() for explorer in self.explorers)
        return [*filter(None, remainders), *self._waiting]

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown()

    def _explore(self, explorer: Explorer) -> None:
        try:
            while True:
                if (clique := explorer.next_clique()) is not None:
                    with self._reporting:
                        self._on_clique(clique)
                elif not self._find_work(explorer):
                    return
        finally:
            self.end_round()

    def _find_work(self, explorer: Explorer) -> bool:
        if not explorer.is_idle:
            return False
        try:
            subproblem = self._waiting.popleft()
        except IndexError:
            return False
        explorer.start(subproblem)
        return True
