"""Builds the search for a job: the algorithm, inside whatever the graph's structure calls for."""

from contextlib import closing

import numpy as np

from cliquegpu.backends import open_backend
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.exact.algorithm import Exact
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Bits
from cliquegpu.graph.edge_set import suits_lists
from cliquegpu.graph.graph import Graph, lists_of, storage_of
from cliquegpu.presolve.conflicts import falls_apart
from cliquegpu.routes.edge_weighted import EdgeWeighted
from cliquegpu.routes.independent_sets import IndependentSets
from cliquegpu.routes.network import Network
from cliquegpu.routes.pruned_complement import PrunedComplement
from cliquegpu.routes.sparse_search import SparseSearch
from cliquegpu.run import policy
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Details, Search, Start
from cliquegpu.system.errors import OptionError


def stored_for(algorithm: Algorithm, graph: Graph, complement: bool) -> Bits | Lists:
    """Some formats give a sparse graph as a matrix. That must not change the route of a proof."""
    size = graph.vertex_count, graph.edge_count
    is_sparse = suits_lists(*size) or (not complement and _has_easy_roots(*size))
    needs_lists = _chooses_freely(algorithm) and is_sparse
    return lists_of(graph, complement=False) if needs_lists else storage_of(graph)


def start_search(algorithm: Algorithm, job: Job, edges: int, on_cluster: Start | None) -> Search:
    saved = job.saved or {}
    if not on_cluster and "islands" in saved.get("part", saved):
        raise OptionError(
            "the checkpoint holds the islands of a cluster, so it resumes only on one; "
            "--scheduler local will do"
        )
    stage = next(iter(job.saved_route), None) if saved else _first_stage(algorithm, job, edges)
    start = on_cluster or algorithm.start
    if stage == EdgeWeighted.stage:
        return EdgeWeighted(job, algorithm)
    if stage == PrunedComplement.stage:
        return PrunedComplement(job, start)
    if stage not in (IndependentSets.stage, Network.stage):
        return start(job)
    if names_gpu(job.device) and not on_cluster:  # it must work, even if no walker will need it
        with closing(open_backend(job.device, job.walkers, job.threads, Workload(0))) as backend:
            job = job._replace(device=backend.device)
    walkers = job.walkers or (0 if algorithm.is_exact else default_walkers(job.threads))
    details = Details("cpu" if job.device == "auto" else job.device, walkers)
    if stage == Network.stage:
        return Network(job, algorithm, start, details)

    def start_rest(job: Job) -> Search:
        if algorithm.is_exact and isinstance(job.problem.adjacency, Lists):
            return SparseSearch(job, algorithm)
        return start(job)

    takes_lists = not (algorithm.is_exact and on_cluster)  # a cluster's proof needs a matrix
    return IndependentSets(job, algorithm, start_rest, details, takes_lists, not on_cluster)


def _first_stage(algorithm: Algorithm, job: Job, edges: int) -> str | None:
    """None if the algorithm gets the problem as it is."""
    if job.problem.edge_weights is not None:
        return EdgeWeighted.stage
    # Rules keep only one of the best sets, so a listing does without.
    if _chooses_freely(algorithm) and not job.listing and _suits_presolve(job.problem, edges):
        return IndependentSets.stage
    if not isinstance(job.problem.adjacency, Lists):
        return None
    if job.problem.complement:
        return None if job.listing or algorithm.takes_lists else PrunedComplement.stage
    return Network.stage


def _chooses_freely(algorithm: Algorithm) -> bool:
    """The others must give the results that they always have."""
    return algorithm.is_portfolio or isinstance(algorithm, Exact)


def _has_easy_roots(vertices: int, edges: int) -> bool:
    """Whether the neighbourhoods of a graph of middling density are proved within seconds."""
    degree = 2 * edges / max(vertices, 1)
    is_thin = vertices > policy.CORE_VERTICES and degree <= policy.DENSEST_NETWORK * vertices
    return is_thin and vertices * degree**2 <= policy.MOST_ROOT_PAIRS


def _suits_presolve(problem: Problem, edges: int) -> bool:
    vertices, matrix = problem.vertex_count, problem.adjacency
    if not isinstance(matrix, np.ndarray):
        return problem.complement
    entries = 2 * edges if problem.complement else vertices * (vertices - 1) - 2 * edges
    if vertices < policy.FEWEST_VERTICES or entries > policy.MOST_ENTRIES:
        return False
    if entries <= vertices * max(policy.MOST_NON_NEIGHBOURS, policy.LOWEST_DENSITY * vertices):
        return True
    # With more than half of all pairs, one component would hold nearly all that matters.
    may_fall_apart = 2 * entries < vertices**2 and vertices >= 2 * policy.FEWEST_VERTICES
    return may_fall_apart and falls_apart(matrix, problem.complement)
