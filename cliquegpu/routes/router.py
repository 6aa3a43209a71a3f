"""Builds the search for a job: the algorithm, inside whatever the graph's structure calls for."""

from contextlib import closing

from cliquegpu.backends import open_backend
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.exact.algorithm import Exact
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Bits
from cliquegpu.graph.edge_set import suits_lists
from cliquegpu.graph.graph import Graph, lists_of, storage_of
from cliquegpu.routes.independent_sets import IndependentSets, suits_reductions
from cliquegpu.routes.network import Network
from cliquegpu.routes.pruned_complement import PrunedComplement
from cliquegpu.routes.sparse_search import SparseSearch
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.search import Search, Start
from cliquegpu.system.errors import OptionError
from cliquegpu.system.machine import usable_cores


def stored_for(algorithm: Algorithm, graph: Graph) -> Bits | Lists:
    """Some formats give a sparse graph as a matrix. That must not change the route of a proof."""
    needs_lists = _chooses_freely(algorithm) and suits_lists(graph.vertex_count, graph.edge_count)
    return lists_of(graph, complement=False) if needs_lists else storage_of(graph)


def start_search(algorithm: Algorithm, job: Job, edges: int, on_cluster: Start | None) -> Search:
    start, lists, saved = on_cluster or algorithm.start, job.problem.adjacency, job.saved or {}
    if not on_cluster and "islands" in saved.get("part", saved):
        raise OptionError(
            "the checkpoint holds the islands of a cluster, so it resumes only on one; "
            "--scheduler local will do"
        )
    stage = next(iter(job.saved_route), None) if saved else _first_stage(algorithm, job, edges)
    if stage == IndependentSets.stage:
        return _start_with_presolve(algorithm, _with_checked_gpu(job, on_cluster), on_cluster)
    if stage == PrunedComplement.stage and isinstance(lists, Lists):
        return PrunedComplement(job, lists, start)
    if stage == Network.stage and isinstance(lists, Lists):
        return Network(_with_checked_gpu(job, on_cluster), lists, algorithm, start)
    return start(job)


def _first_stage(algorithm: Algorithm, job: Job, edges: int) -> str | None:
    """None if the algorithm gets the problem as it is."""
    # Rules keep only one of the best sets, so a listing does without.
    if _chooses_freely(algorithm) and not job.listing and suits_reductions(job.problem, edges):
        return IndependentSets.stage
    if not isinstance(job.problem.adjacency, Lists):
        return None
    if job.problem.complement:
        return None if job.listing else PrunedComplement.stage
    return Network.stage


def _chooses_freely(algorithm: Algorithm) -> bool:
    """The others must give the results that they always have."""
    return algorithm.is_portfolio or isinstance(algorithm, Exact)


def _start_with_presolve(algorithm: Algorithm, job: Job, on_cluster: Start | None) -> Search:
    """A GPU, and a cluster's proof, take only a matrix."""

    def start(job: Job) -> Search:
        if algorithm.is_exact and isinstance(lists := job.problem.adjacency, Lists):
            return SparseSearch(job, lists, algorithm)
        return (on_cluster or algorithm.start)(job)

    needs_matrix = names_gpu(job.device) or (algorithm.is_exact and on_cluster is not None)
    threads = job.threads or usable_cores()
    walkers = job.walkers or (0 if algorithm.is_exact else default_walkers(threads))
    walks = not isinstance(algorithm, Exact) or algorithm.walk
    return IndependentSets(job, start, not needs_matrix, walkers, walks)


def _with_checked_gpu(job: Job, on_cluster: Start | None) -> Job:
    """A card that was asked for must work, even if no walker will need it."""
    if not names_gpu(job.device) or on_cluster:
        return job
    with closing(open_backend(job.device, job.walkers, job.threads, Workload(0))) as backend:
        return job._replace(device=backend.device)
