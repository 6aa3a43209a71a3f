"""Builds the search for a job: the algorithm, inside whatever the graph's storage calls for."""

from contextlib import closing

from cliquegpu.backends import open_backend
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.exact.algorithm import Exact
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.routes.independent_sets import IndependentSets, suits_reductions
from cliquegpu.routes.network import Network
from cliquegpu.routes.pruned_complement import PrunedComplement
from cliquegpu.routes.sparse_search import SparseSearch
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.search import Search, Start
from cliquegpu.system.errors import OptionError
from cliquegpu.system.machine import usable_cores


def start_search(algorithm: Algorithm, job: Job, edges: int, on_cluster: Start | None) -> Search:
    start, lists, saved = on_cluster or algorithm.start, job.problem.adjacency, job.saved or {}
    if not on_cluster and "islands" in saved.get("part", saved):
        raise OptionError(
            "the checkpoint holds the islands of a cluster, so it resumes only on one; "
            "--scheduler local will do"
        )
    reduces = algorithm.is_portfolio or isinstance(algorithm, Exact)
    # The reductions keep only one of the best sets, so a listing does without.
    if job.problem.complement and job.listing:
        return start(job)
    if (
        "kernel" in saved
        if saved
        else reduces and not job.listing and suits_reductions(job.problem, edges)
    ):
        return _start_with_reductions(algorithm, _with_checked_gpu(job, on_cluster), on_cluster)
    if not isinstance(lists, Lists):
        return start(job)
    if job.problem.complement:
        return PrunedComplement(job, lists, start)
    return Network(_with_checked_gpu(job, on_cluster), lists, algorithm, start)


def _start_with_reductions(algorithm: Algorithm, job: Job, on_cluster: Start | None) -> Search:
    """A GPU, and a cluster's proof, take only a matrix."""

    def start(job: Job) -> Search:
        if algorithm.is_exact and isinstance(lists := job.problem.adjacency, Lists):
            return SparseSearch(job, lists, algorithm.name)
        return (on_cluster or algorithm.start)(job)

    needs_matrix = names_gpu(job.device) or (algorithm.is_exact and on_cluster is not None)
    threads = job.threads or usable_cores()
    walkers = job.walkers or (0 if algorithm.is_exact else default_walkers(threads))
    return IndependentSets(job, start, not needs_matrix, walkers)


def _with_checked_gpu(job: Job, on_cluster: Start | None) -> Job:
    """A card that was asked for must work, even if no walker will need it."""
    if not names_gpu(job.device) or on_cluster:
        return job
    with closing(open_backend(job.device, job.walkers, job.threads, Workload(0))) as backend:
        return job._replace(device=backend.device)
