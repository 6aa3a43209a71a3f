"""Branch and cut on a linear relaxation. Where it suits, it takes turns with a proof's tree."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cliquegpu.bounds.linear_program import (
    FREE,
    IN,
    OUT,
    Certificate,
    Fixings,
    LinearProgram,
    has_solver,
)
from cliquegpu.bounds.rows import Constraints
from cliquegpu.graph import bitmatrix
from cliquegpu.run import costs, schema
from cliquegpu.run.schema import State, pack_lists, unpack_lists
from cliquegpu.run.search import Clique, Round, Search
from cliquegpu_kernels.layout import Array, PackedGraph
from cliquegpu_kernels.threads import ThreadPool

UNSEEN, AT_THE_ROOT, BRANCHING, GIVEN_UP = STAGES = "unseen", "root", "branching", "given up"

_CALL_WORK = 6000  # in the units that a proof's kernels count, as is all work here
_MAX_VERTICES = 8192  # the simplex would not solve a larger root in time
LEAST_GAP = 0.1  # of the bound; without weights, the tree closes a smaller gap as well
FAR_TIGHTER = 0.25  # it branches only if its gap is at most this share of the colouring's
_ROOT_EFFORT = 2 * costs.SECOND  # a root that takes longer would leave no time for branching
_MOST_CUT_ROUNDS = 2  # in a node other than the root; branching gains more than further cuts


class _Node(NamedTuple):
    fixings: Fixings
    bound: int


class Relaxation(Search):
    """Its weights have no common factor."""

    def __init__(
        self,
        graph: PackedGraph,
        bound: int,
        largest_clique: Callable[[Array], int],
        saved: State | None,
    ) -> None:
        """`largest_clique` gives the size of the largest among some vertices."""
        super().__init__(bound)
        self._graph, self._weights, self._largest_clique = (
            graph,
            graph.vertex_weights,
            largest_clique,
        )
        self._rows, self._saved = Constraints(graph), saved
        self._program: LinearProgram | None = None
        self._nodes = [_Node(np.where(self._weights > 0, FREE, OUT).astype(np.int8), bound)]
        self._blocks: list[Array] = []
        self._colour_bound, self._cut_rounds, self._root_bounds = bound, 0, list[int]()
        self.stage, self.work = (
            UNSEEN if graph.vertex_count <= _MAX_VERTICES else GIVEN_UP,
            0,
        )
        if saved:
            self.stage, self.work, self._colour_bound = (
                saved["stage"],
                saved["work"],
                saved["colours"],
            )
            self._nodes = [
                _Node(*one) for one in zip(saved["fixings"].copy(), saved["bounds"], strict=True)
            ]

    @property
    def is_finished(self) -> bool:
        if self.stage == UNSEEN and not self._graph.is_weighted:
            return self.incumbent >= (1 - LEAST_GAP) * self.upper_bound
        return self.stage == GIVEN_UP or not self._nodes

    def advance(self, round: Round) -> None:
        work_limit, step_limit = (
            self.work + round.effort // costs.PROOF_COST + 1,
            self.steps + round.steps_left,
        )
        while not self.is_finished and self.work < work_limit and self.steps < step_limit:
            work_before, first_work = self._rows.work, self.work
            if self.stage == UNSEEN:
                self._look()
            elif not has_solver():  # after a resume
                self._give_up()
            elif self._blocks:
                block = self._blocks.pop()
                self._linear_program().add_rows([block], self._largest_clique(block))
                self.work += 4 * _CALL_WORK
            else:
                self._work_on(self._nodes[-1], work_limit - self.work)
            self.work += _CALL_WORK + self._rows.work - work_before
            self.effort += costs.PROOF_COST * (self.work - first_work)
            open_bound = max((node.bound for node in self._nodes), default=0)
            self.upper_bound = min(self.upper_bound, max(open_bound, self.incumbent))
            if self.incumbent >= min(round.goal, self.upper_bound):
                return

    def snapshot(self) -> State:
        """It holds no basis, so a resumed search may take another path."""
        program, saved = self._program, self._saved or {}
        return schema.RELAXATION(
            stage=UNSEEN if self._blocks else self.stage,
            work=self.work,
            colours=self._colour_bound,
            rows=pack_lists(program.rows) if program else saved.get("rows"),
            limits=program.limits if program else saved.get("limits"),
            fixings=np.array([node.fixings for node in self._nodes], np.int8),
            bounds=[node.bound for node in self._nodes],
        )

    def _look(self) -> None:
        self._blocks, self._colour_bound = self._rows.blocks(), self.upper_bound
        may_pay = self._blocks or self._rows.has_large_sets()
        self.stage = AT_THE_ROOT if may_pay and has_solver() else GIVEN_UP
        if self.stage == AT_THE_ROOT:
            self._linear_program().add_rows(self._rows.cover(), 1)

    def _linear_program(self) -> LinearProgram:
        if self._program is None:
            thread = self.resources.enter_context(ThreadPool(1))
            self._program = LinearProgram(self._weights, thread)
            if (saved := self._saved) and saved["rows"]:
                self._program.add_rows(unpack_lists(saved["rows"]), saved["limits"])
        return self._program

    def _work_on(self, node: _Node, work: int) -> None:
        """Solve it or go on solving it; then cut, branch or close it."""
        if node.bound <= self.incumbent:
            self._nodes.pop()
            return
        program = self._linear_program()
        has_ended, done = program.solve(node.fixings, self.incumbent, work)
        self.work += done
        if self.stage == AT_THE_ROOT and self.work * costs.PROOF_COST > _ROOT_EFFORT:
            self._give_up()
        if not has_ended or self.stage == GIVEN_UP:
            return
        self.steps += 1
        values, certificate = program.solution()
        bound = certificate.scale.most_weight(certificate.bound)
        self._nodes[-1] = node = node._replace(bound=min(node.bound, bound))
        if node.bound > self.incumbent:
            self._round_to_a_clique(values, certificate.gains)
        if node.bound <= self.incumbent or not self._fix_by_gains(node.fixings, certificate):
            self._nodes.pop()
            self._cut_rounds = 0
        elif self._is_still_cutting(node.bound) and (cuts := self._rows.violated(values)):
            if len(program.rows) > 300 and self._cut_rounds % 4 == 1:
                program.drop_slack_rows(values)
            program.add_rows(cuts, 1)
        elif self.stage == AT_THE_ROOT and not self._is_far_tighter(node.bound):
            self._give_up()
        else:
            self.stage, self._cut_rounds = BRANCHING, 0
            self._branch(self._nodes.pop(), values)

    def _is_still_cutting(self, bound: int) -> bool:
        """The root goes on while five rounds close a thirtieth of its gap."""
        self._cut_rounds += 1
        if self.stage == BRANCHING:
            return self._cut_rounds <= _MOST_CUT_ROUNDS
        self._root_bounds.append(bound)
        return (
            len(self._root_bounds) < 6
            or 30 * (self._root_bounds[-6] - bound) > bound - self.incumbent
        )

    def _is_far_tighter(self, bound: int) -> bool:
        return bound - self.incumbent <= FAR_TIGHTER * (self._colour_bound - self.incumbent)

    def _give_up(self) -> None:
        self.stage, self._program, self._saved = GIVEN_UP, None, None

    def _round_to_a_clique(self, values: NDArray[np.float64], gains: Array) -> None:
        order = np.lexsort((-gains, -values.round(3)))
        order, members = order[self._weights[order] > 0], []
        while len(order):
            members.append(vertex := int(order[0]))
            order = order[1:][~self._non_neighbours([vertex])[order[1:]]]
        self.work += 150 * len(members)
        self.offer(Clique.of(sorted(members), int(self._weights[members].sum()), "relaxation"))

    def _fix_by_gains(self, fixings: Fixings, certificate: Certificate) -> bool:
        """Fix what no better clique could do otherwise. Returns whether one is still possible."""
        slack, is_free = (
            certificate.bound - certificate.scale.least_units(self.incumbent + 1),
            fixings == FREE,
        )
        fixings[is_free & (certificate.gains < -slack)] = OUT
        return self._take(fixings, np.flatnonzero(is_free & (certificate.gains > slack)).tolist())

    def _take(self, fixings: Fixings, vertices: list[int]) -> bool:
        fixings[vertices] = IN
        is_excluded = self._non_neighbours(vertices)
        is_clique = not (fixings[is_excluded] == IN).any()
        fixings[is_excluded] = OUT
        return is_clique

    def _branch(self, node: _Node, values: NDArray[np.float64]) -> None:
        if not len(free := np.flatnonzero(node.fixings == FREE)):
            members = np.flatnonzero(node.fixings == IN).tolist()
            self.offer(Clique.of(members, int(self._weights[members].sum()), "relaxation"))
            return
        shares = values[free]
        scores = (shares * (1 - shares) + 1e-6 * shares) * self._weights[free]
        vertex, with_it = int(free[scores.argmax()]), node.fixings.copy()
        self._take(with_it, [vertex])
        node.fixings[vertex] = OUT
        self._nodes += [node, node._replace(fixings=with_it)]

    def _non_neighbours(self, vertices: list[int]) -> bitmatrix.Flags:
        row = np.bitwise_or.reduce(self._graph.non_neighbours[vertices], axis=0)
        return bitmatrix.unpack(row, self._graph.vertex_count)
