"""Upper bounds on what a paused search could still find."""

from collections.abc import Iterable

from cliquegpu.exact.explorer import Engine, Explorer, Subproblem, new_signals
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cpu.exact.stack import THRESHOLD, WORK

_PRECISION = 1000  # large weights are bisected to one part in this many
MOST_WORK = 2_000_000  # a tenth of a second, since it may delay the end of a run


class Bounder:
    def __init__(self, engine: Engine) -> None:
        self._signals = new_signals(0)
        self._explorer = Explorer(engine, self._signals)

    def bound(self, subproblems: Iterable[Subproblem], best: int, known_bound: int) -> int:
        """A weight from `best` to `known_bound` that no clique of the subproblems exceeds."""
        bound = best
        for subproblem in subproblems:
            if not self._has_work_left():
                return known_bound
            if self.rules_out(subproblem, bound):
                continue
            failed, bound = bound, known_bound
            while bound - failed > max(1, bound // _PRECISION) and self._has_work_left():
                middle = (failed + bound) // 2
                if self.rules_out(subproblem, middle):
                    bound = middle
                else:
                    failed = middle
        return bound

    def rules_out(self, subproblem: Subproblem, weight: int) -> bool:
        """Whether one node's reasoning shows that no clique is heavier than `weight`."""
        self._signals[THRESHOLD] = weight
        self._explorer.start(subproblem._replace(branches=None))
        self._explorer.allow(INT64_MAX, nodes=1)
        return self._explorer.next_clique() is None and self._explorer.is_idle

    def _has_work_left(self) -> bool:
        return bool(self._explorer.state[WORK] < MOST_WORK)
