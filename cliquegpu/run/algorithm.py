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
    on_gpu: ClassVar[bool] = True
    on_cluster: ClassVar[bool] = True
    takes_weights: ClassVar[bool] = True
    takes_edge_weights: ClassVar[bool] = False
    takes_lists: ClassVar[bool] = False
    """Whether it searches the lists of a complement as they are."""

    @abstractmethod
    def start(self, job: Job) -> Search: ...
