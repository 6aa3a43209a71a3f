"""Upper bounds on what a paused search could still find."""

from collections.abc import Iterable

from cliquegpu.exact.worker import Engine, MatrixWorker, Subproblem, new_signals
from cliquegpu.run import costs
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.cpu.exact.stack import INCUMBENT, WORK

_PRECISION = 1000  # large weights are bisected to one part in this many
MOST_EFFORT = 100 * costs.MS  # for a lower bound, since that may delay the end of a run


class Bounder:
    def __init__(self, engine: Engine) -> None:
        self._signals = new_signals(0)
        self._worker = MatrixWorker(engine, self._signals)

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
        self._signals[INCUMBENT] = weight
        self._worker.start(subproblem._replace(branches=None))
        self._worker.allow(INT64_MAX, nodes=1)
        return self._worker.next_clique() is None and self._worker.is_idle

    def _has_work_left(self) -> bool:
        return bool(self._worker.state[WORK] * costs.PROOF_COST < MOST_EFFORT)
