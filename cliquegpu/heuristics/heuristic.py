"""What a heuristic must say about itself, and how it is started."""

import contextlib
from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Self

from cliquegpu.backends import open_backend
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.bounds.covers import colouring_bound
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.search import Details, Search
from cliquegpu_kernels.layout import PackedGraph


class Heuristic(Algorithm):
    trials: ClassVar[Mapping[str, Mapping[str, object]]] = {"": {}}
    """Parameters, by description, with which a short comparison of devices reaches every kernel."""

    @abstractmethod
    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        """Load fresh walkers into the back end."""

    def workload(self, graph: PackedGraph) -> Workload:
        """A heuristic that runs on a GPU must name its kernels here."""
        return Workload(graph.vertex_count)

    def step_cost(self, graph: PackedGraph) -> int:
        """The effort of one step. Only a heuristic that takes turns with others needs it."""
        raise NotImplementedError

    def default_walkers(self, graph: PackedGraph) -> int | None:
        """None leaves the number to the device."""
        return None

    def with_defaults_for(self, job: Job) -> Self:
        """Fill in the parameters whose defaults depend on the job."""
        return self

    def start(self, job: Job) -> Search:
        graph = job.problem.pack()
        count = job.saved["walkers"] if job.saved else job.walkers or self.default_walkers(graph)
        workload = self.workload(graph)._replace(steps=job.limits.steps)
        with contextlib.ExitStack() as resources:
            backend = open_backend(job.device, count, job.threads, workload)
            resources.callback(backend.close)
            if not graph.vertex_weights.any():  # the empty clique is as good as any
                return Search(0, Details(backend.device, backend.walkers))
            walkers = self.with_defaults_for(job).create_walkers(backend, graph, job.seed)
            walkers.upper_bound = colouring_bound(graph)
            is_timed_on_gpu = backend.device != "cpu" and not job.must_repeat
            walkers.runs_ahead = is_timed_on_gpu and walkers.may_run_ahead
            if job.saved:
                walkers.restore(job.saved)
            else:
                walkers.start_from(graph, job.initial)
            walkers.resources.push(resources.pop_all())
        return walkers
