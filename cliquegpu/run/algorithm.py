"""What the table of algorithms holds."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.run.job import Job
from cliquegpu.run.search import Search


@dataclass
class Algorithm(ABC):
    """Its fields are the parameters, which it checks when it is made."""

    name: ClassVar[str]
    is_exact: ClassVar[bool] = False
    """Whether it always ends with a proof. Then it has no default time limit, and can list."""
    is_portfolio: ClassVar[bool] = False
    """Whether it chooses its own methods: heuristics, a proof, or a search on lists."""
    may_presolve: ClassVar[bool] = False
    """A named heuristic may not, as that would change its seeded result."""
    on_gpu: ClassVar[bool] = True
    on_cluster: ClassVar[bool] = True
    takes_weights: ClassVar[bool] = True
    takes_edge_weights: ClassVar[bool] = False
    takes_lists: ClassVar[bool] = False
    """Whether it searches the lists of a complement as they are."""

    def steer(self, job: Job) -> Job:
        """Say in the job which techniques may have turns. They know nothing of algorithms."""
        return job._replace(may_prove=self.is_exact or self.is_portfolio, must_prove=self.is_exact)

    @abstractmethod
    def start(self, job: Job) -> Search:
        """On the problem as it is, with no further presolve."""
