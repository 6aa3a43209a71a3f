"""The one way from a problem to a smaller one, and back with its cliques and bounds."""

from collections.abc import Callable
from typing import NamedTuple

from cliquegpu.run.problem import Problem
from cliquegpu.run.search import NO_CLIQUE, Clique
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


def clique_of(problem: Problem, members: list[int], strategy: str | None = "reduction") -> Clique:
    return Clique.of(members, problem.weight_of(members), strategy)
