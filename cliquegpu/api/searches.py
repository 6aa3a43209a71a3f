"""Builds the search for a job: the algorithm, inside whatever the graph's storage calls for."""

from contextlib import closing

from cliquegpu.backends import open_backend
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.portfolio import policy
from cliquegpu.reductions.complement import IndependentSets
from cliquegpu.reductions.network import Network
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.search import Search, Start
from cliquegpu.system.errors import INT64_MAX, OptionError


def start_search(algorithm: Algorithm, job: Job, on_cluster: Start | None) -> Search:
    start, lists, saved = on_cluster or algorithm.start, job.problem.adjacency, job.saved or {}
    if not on_cluster and "islands" in saved.get("part", saved):
        raise OptionError(
            "the checkpoint holds the islands of a cluster, so it resumes only on one; "
            "--scheduler local will do"
        )
    # The reductions of a complement keep only one of the best sets, so a listing does without.
    if not isinstance(lists, Lists) or (job.problem.complement and job.listing):
        return start(job)
    if job.problem.complement:
        takes_lists = algorithm.is_portfolio and not names_gpu(job.device)
        return IndependentSets(
            job, lists, start, policy.LARGEST_MATRIX if takes_lists else INT64_MAX
        )
    if names_gpu(job.device) and not on_cluster:  # it must work, even if no walker will need it
        with closing(open_backend(job.device, job.walkers, job.threads, Workload(0))) as backend:
            job = job._replace(device=backend.device)
    return Network(job, lists, algorithm, start)
