"""The default: reductions, then a portfolio of heuristics beside an exact search."""

from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.run.job import Job, Outcome, Traits


@dataclass
class Auto:
    name: ClassVar[str] = "auto"
    traits: ClassVar[Traits] = Traits()

    def run(self, job: Job) -> Outcome:
        from cliquegpu.portfolio.portfolio import run_portfolio

        return run_portfolio(job)
