"""A search that passes its problem on to another, whole or as a reduction leaves it."""

from cliquegpu.presolve.reduction import Reduction
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Round, Search


class Nested(Search):
    """Goals and incumbents go down to its `part`, and cliques, bounds and steps come up."""

    part: Search | None = None
    reduction: Reduction | None = None

    def pass_to(self, part: Search, reduction: Reduction | None = None) -> Search:
        """The part's steps are added to those so far. It is closed with this search."""
        self.part, self.reduction = self.own(part), reduction
        self._steps_before, self._effort_before = self.steps, self.effort
        self._offset = reduction.taken.weight if reduction else 0
        if reduction and reduction.taken.weight >= self.best.weight + bool(self.best.size):
            self.best = reduction.taken
        self.follow_part()
        return part

    def advance(self, round: Round) -> None:
        if self.part:
            goal = min(round.goal, self.upper_bound) - self._offset
            self.part.advance(round._replace(goal=goal))
            self.follow_part()

    def hear_of(self, weight: int, members: list[int] | None = None) -> None:
        if members and weight > self.best.weight:  # a snapshot must back the part's incumbent
            self.best = Clique.of(members, weight, self.best.strategy)
        super().hear_of(weight)
        if self.part:
            self.part.hear_of(weight - self._offset, None if self.reduction else members)

    def snapshot(self) -> State | None:
        return self.part.snapshot() if self.part else None

    def route(self) -> list[str]:
        return super().route() + (self.part.route() if self.part else [])

    def tighten_bound(self) -> None:
        if self.part:
            self.part.tighten_bound()
            self.follow_part()

    def finish(self) -> None:
        if self.part:
            self.part.finish()
            self.follow_part()

    def follow_part(self) -> None:
        part, reduction = self.part, self.reduction
        assert part
        if self._offset + part.best.weight > self.best.weight:
            self.best = reduction.lift(part.best) if reduction else part.best
        self.incumbent = max(self.incumbent, self.best.weight)
        bound = reduction.lift_bound(part.upper_bound) if reduction else part.upper_bound
        self.upper_bound = min(self.upper_bound, max(bound, self.incumbent))
        self.steps, self.effort = self._steps_before + part.steps, self._effort_before + part.effort
        self.turn_steps, self.stop_reason = part.turn_steps, part.stop_reason
        self.details, self.hits = part.details, part.hits


class Reduced(Nested):
    """One that has its reduction from the start."""

    def __init__(
        self, reduction: Reduction, part: Search, known: Clique | None = None, own_steps: int = 0
    ) -> None:
        """`known` is a clique of the larger problem, for the part to beat. It took `own_steps`."""
        super().__init__()
        self.best = max(known or reduction.taken, reduction.taken, key=lambda one: one.weight)
        self.steps = own_steps
        part.hear_of(self.best.weight - reduction.taken.weight)
        self.pass_to(part, reduction)
