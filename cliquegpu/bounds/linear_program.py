"""A linear relaxation in HiGHS. Its bounds are recomputed in integers, so no tolerance counts."""

import functools
import logging
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.bounds.certificate import FixedPoint
from cliquegpu.system.clock import off_the_clock
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import ThreadPool

FREE, IN, OUT = 0, 1, 2  # what a node has fixed a vertex to
Fixings = NDArray[np.int8]

_HIGHEST_COST = 2.0**22  # beside HiGHS's tolerance of 1e-7, this uses all the digits of a float

_log = logging.getLogger(__name__)


class Certificate(NamedTuple):
    """In the units of `scale`."""

    bound: int
    gains: Array
    """By vertex: its weight less the prices of its rows."""
    scale: FixedPoint


@functools.cache
def has_solver() -> bool:
    """Some versions of highspy clash with the HiGHS that OR-Tools or SciPy has loaded."""
    try:
        with off_the_clock():
            import highspy

            highspy.Highs()  # type: ignore[no-untyped-call]
    except Exception as error:
        cause = " ".join(str(error).split())[:200]
        _log.warning("going on without the linear relaxation, since highspy fails: %s", cause)
        return False
    return True


class LinearProgram:
    def __init__(self, weights: Array, thread: ThreadPool) -> None:
        """HiGHS fixes a thread's count of helpers at its first run there, so it gets its own."""
        import highspy

        self._thread = thread
        self._highs, self._statuses = highspy.Highs(), highspy.HighsModelStatus  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("solver", "simplex")
        self.rows: list[Array] = []
        self.limits = np.zeros(0, np.int64)
        self._members, self._owners = np.zeros((2, 0), np.int64)
        self._fixed_point = FixedPoint.of(weights)
        self._scale = min(_HIGHEST_COST / int(weights.max()), 1.0)
        self._fixings, columns = np.zeros(len(weights), np.int8), len(weights)
        self._highs.addVars(columns, np.zeros(columns), np.ones(columns))
        self._highs.changeColsCost(
            columns, np.arange(columns, dtype=np.int32), -self._scale * weights.astype(np.float64)
        )

    def add_rows(self, rows: list[Array], limits: Array | int) -> None:
        if not rows:
            return
        lengths, members = np.array([len(row) for row in rows]), np.concatenate(rows)
        limits = np.broadcast_to(limits, len(rows))
        starts, none = (lengths.cumsum() - lengths).astype(np.int32), np.full(len(rows), -np.inf)
        entries = members.astype(np.int32), np.ones(len(members))
        self._highs.addRows(len(rows), none, limits.astype(float), len(members), starts, *entries)
        self.rows += rows
        self.limits = np.append(self.limits, limits)
        self._index_rows()

    def drop_slack_rows(self, values: NDArray[np.float64]) -> None:
        """Only independent sets, which can be found again."""
        sums = np.bincount(self._owners, values[self._members], len(self.rows))
        slack = np.flatnonzero((sums < 0.8) & (self.limits == 1))
        self._highs.deleteRows(len(slack), slack.astype(np.int32))
        self.rows = [self.rows[at] for at in np.delete(np.arange(len(self.rows)), slack)]
        self.limits = np.delete(self.limits, slack)
        self._index_rows()

    def solve(self, fixings: Fixings, incumbent: int, work: int) -> tuple[bool, int]:
        """Returns whether it has ended, and the work. It ends early at a bound of `incumbent`."""
        changed = np.flatnonzero(fixings != self._fixings)
        lowest, highest = (fixings[changed] == IN) * 1.0, (fixings[changed] != OUT) * 1.0
        self._highs.changeColsBounds(len(changed), changed.astype(np.int32), lowest, highest)
        self._fixings = fixings.copy()
        iteration = 200 + (len(self._members) + 5 * len(fixings)) // 12 + len(self.rows) ** 2 // 150
        self._highs.setOptionValue("simplex_iteration_limit", max(work // iteration, 30))
        self._highs.setOptionValue("objective_bound", -self._scale * (incumbent + 0.5))
        self._thread.submit(self._highs.run).result()
        iterations = max(self._highs.getInfo().simplex_iteration_count, 0)
        has_ended = self._highs.getModelStatus() != self._statuses.kIterationLimit
        return has_ended, (iterations + 15) * iteration

    def solution(self) -> tuple[NDArray[np.float64], Certificate]:
        """Any prices from 0 up give a true bound, so it does not matter how the solver ended."""
        solution, units = self._highs.getSolution(), self._fixed_point.units
        values, duals = np.nan_to_num(solution.col_value), np.nan_to_num(solution.row_dual)
        if (len(values), len(duals)) != (len(units), len(self.rows)):
            values, duals = np.zeros(len(units)), np.zeros(len(self.rows))
        real_prices = (-duals).clip(0, 2 * _HIGHEST_COST) / self._scale
        prices, gains = self._fixed_point.prices(real_prices, self.limits), units.copy()
        is_priced = prices[self._owners] > 0
        np.subtract.at(gains, self._members[is_priced], prices[self._owners[is_priced]])
        bound = int(prices @ self.limits) + sum(gains[self._fixings == IN].tolist())
        bound += int(gains[(self._fixings == FREE) & (gains > 0)].sum())
        return values, Certificate(bound, gains, self._fixed_point)

    def _index_rows(self) -> None:
        self._members = np.concatenate([np.zeros(0, np.int64), *self.rows])
        self._owners = np.arange(len(self.rows)).repeat([len(row) for row in self.rows])
