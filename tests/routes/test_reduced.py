"""The way back from a smaller problem."""

import numpy as np

from cliquegpu.presolve.reduction import Reduction
from cliquegpu.routes.nested import Reduced
from cliquegpu.run.search import Clique, Round, Search


class Scripted(Search):
    """Finds its first two vertices, of weight 5 together, and proves that in three steps."""

    def advance(self, round):
        self.goal, self.steps, self.upper_bound = round.goal, self.steps + 3, 5
        self.offer(Clique.of([0, 1], 5, "script"))


def reduced(kept, taken, part, outside_bound=0, **options):
    return Reduced(Reduction(None, np.array(kept), taken, outside_bound), part, **options)


def test_reductions_nest():
    part = Scripted(upper_bound=9)
    inner = reduced([1, 3], Clique.of([0], 10), part, own_steps=1)
    outer = reduced([2, 4, 6, 8], Clique.of([5], 100), inner)
    assert (outer.best.members, outer.best.weight, outer.upper_bound) == ([2, 5], 110, 119)
    outer.advance(Round(goal=114))
    assert (outer.best.members, outer.best.size, outer.best.strategy) == ([2, 4, 5, 8], 4, "script")
    assert (outer.best.weight, outer.upper_bound, outer.steps, part.goal) == (115, 115, 4, 4)


def test_what_lies_outside_the_part_keeps_its_clique_and_its_bound():
    part, known = Scripted(), Clique.of([7, 9], 16)
    search = reduced([1, 3], Clique.of([0], 10), part, outside_bound=20, known=known)
    search.advance(Round())
    assert (search.best, search.upper_bound, part.incumbent) == (known, 20, 6)
    search.hear_of(18, [2, 4])
    assert (search.best.members, part.incumbent) == ([2, 4], 8)
