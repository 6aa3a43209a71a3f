"""The one way from a problem to a smaller one, and back with its cliques and bounds."""

from collections.abc import Callable
from typing import NamedTuple

from cliquegpu.graph.weight_scale import weight_of
from cliquegpu.run import schema
from cliquegpu.run.problem import Problem
from cliquegpu.run.schema import State
from cliquegpu.run.search import NO_CLIQUE, Clique, Round, Search
from cliquegpu_kernels.layout import Array


class Reduction(NamedTuple):
    """Either no clique beats `outside_bound`, or a best one is `taken` plus one of `problem`."""

    problem: Problem
    kept: Array
    """For each vertex of `problem`, its index in the larger one."""
    taken: Clique = NO_CLIQUE
    outside_bound: int = 0
    unfold: Callable[[list[int]], Array] | None = None
    """Where vertices were merged, this makes the whole clique, and `taken` is that of none."""

    def lift_members(self, members: list[int]) -> list[int]:
        return sorted([*self.taken.members, *self.kept[members].tolist()])

    def lift(self, clique: Clique) -> Clique:
        if self.unfold:
            members, weight = self.unfold(clique.members), self.taken.weight + clique.weight
            return clique._replace(weight=weight, size=len(members), source=members.tolist)
        return clique._replace(
            weight=self.taken.weight + clique.weight,
            size=self.taken.size + clique.size,
            source=lambda: self.lift_members(clique.members),
        )

    def lift_bound(self, bound: int) -> int:
        return max(self.taken.weight + bound, self.outside_bound)


def clique_of(problem: Problem, members: list[int], strategy: str = "reduction") -> Clique:
    return Clique.of(members, int(weight_of(members, problem.weights)), strategy)


class Reduced(Search):
    """Searches a problem by way of `part`, which searches its reduction."""

    def __init__(
        self, reduction: Reduction, part: Search, known: Clique | None = None, own_steps: int = 0
    ) -> None:
        """`known` is a clique of the larger problem, for the part to beat. It took `own_steps`."""
        super().__init__()
        self.reduction, self.part = reduction, self.own(part)
        self._own_steps = own_steps
        self.best = max(known or reduction.taken, reduction.taken, key=lambda one: one.weight)
        self.hear_of(self.best.weight)
        self.lift_from_part()

    def advance(self, round: Round) -> None:
        self.part.advance(round._replace(goal=round.goal - self.reduction.taken.weight))
        self.lift_from_part()

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        if members and weight > self.best.weight:  # a snapshot must back the part's threshold
            self.best = Clique.of(members, weight, self.best.strategy)
        super().hear_of(weight)
        self.part.hear_of(weight - self.reduction.taken.weight)

    def snapshot(self) -> State | None:
        """The caller adds what it needs to make the same reduction again."""
        part = self.part.snapshot()
        return part and schema.PART(part=part)

    def tighten_bound(self) -> None:
        self.part.tighten_bound()
        self.lift_from_part()

    def finish(self) -> None:
        self.part.finish()
        self.lift_from_part()

    def lift_from_part(self) -> None:
        part, reduction = self.part, self.reduction
        if reduction.taken.weight + part.best.weight > self.best.weight:
            self.best = reduction.lift(part.best)
        self.upper_bound = max(reduction.lift_bound(part.upper_bound), self.best.weight)
        self.steps, self.turn_steps = self._own_steps + part.steps, part.turn_steps
        self.stop_reason, self.details = part.stop_reason, part.details
