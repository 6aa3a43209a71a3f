"""The search of a problem by way of a smaller one."""

from cliquegpu.presolve.reduction import Reduction
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.run.search import Clique, Round, Search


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

    def route(self) -> list[str]:
        return super().route() + self.part.route()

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
        self.stop_reason, self.details, self.effort = part.stop_reason, part.details, part.effort
