"""Builds the search for a job: the algorithm, inside the stage for the problem's kind."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from cliquegpu.backends import plan_on_gpus
from cliquegpu.backends.cpu import default_walkers
from cliquegpu.backends.devices import names_gpu
from cliquegpu.backends.protocol import Workload
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.exact.search import ExactSearch
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.routes import techniques
from cliquegpu.routes.classify import Kind, classify
from cliquegpu.routes.edge_weighted import EdgePortfolio
from cliquegpu.routes.lists import ListSearch
from cliquegpu.routes.network import Network
from cliquegpu.routes.presolved import Presolved, Pruned
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.search import Details, Search, Start
from cliquegpu.system.errors import OptionError, check_choice, check_flag


@dataclass
class Auto(Algorithm):
    """The default: every technique of the table that takes the problem."""

    name = "auto"
    is_portfolio = may_presolve = takes_edge_weights = True

    def start(self, job: Job) -> Search:
        return start_by_table(_with_working_gpu(job))


@dataclass
class Exact(Algorithm):
    """The proofs of the table, with walkers only to supply the incumbent."""

    name = "exact"
    is_exact = may_presolve = takes_edge_weights = True
    on_gpu = False

    walk: bool = True
    """Whether walkers look for cliques beside the search."""
    order: str = "auto"
    """The order in which the vertices are branched on."""

    def __post_init__(self) -> None:
        self.walk = check_flag("walk", self.walk)
        self.order = check_choice("order", self.order, ("auto", "degeneracy", "colour"))

    def steer(self, job: Job) -> Job:
        if self.order == "colour" and job.problem.edge_weights is not None:
            raise OptionError("the order colour cannot take edge weights; leave the order out")
        return super().steer(job)._replace(may_walk=self.walk, order=self.order)

    def start(self, job: Job) -> Search:
        return start_by_table(job)


def start_search(algorithm: Algorithm, job: Job, edges: int, on_cluster: Start | None) -> Search:
    job, start = algorithm.steer(job), on_cluster or functools.partial(_start_here, algorithm)
    kind = classify(algorithm, job, edges)
    if kind is not Kind.PLAIN and not on_cluster:
        job = _with_working_gpu(job)
    match kind:
        case Kind.EDGE_WEIGHTS:
            settings = algorithm if isinstance(algorithm, Tabu) else Tabu()
            return EdgePortfolio(job, techniques.WITH_EDGE_WEIGHTS, settings)
        case Kind.FEW_CONFLICTS:
            return Presolved(job, techniques.DURING_PRESOLVE, start, is_local=not on_cluster)
        case Kind.NETWORK:
            walkers = job.walkers or (0 if job.must_prove else default_walkers(job.threads))
            details = Details("cpu" if job.device == "auto" else job.device, walkers)
            return Network(job, techniques.ON_A_NETWORK, start, details)
        case Kind.PRUNED:
            return Pruned(job, start)
        case Kind.PLAIN:
            return start(job)


def start_by_table(job: Job, new_proof: Callable[[Job, Plan], Proof] = ExactSearch) -> Search:
    """On a problem that needs no more presolve. A resume stays in the stage that it was in."""
    suits_lists = isinstance(job.problem.adjacency, Lists) and not job.listing
    if "chosen" in job.saved if job.saved else suits_lists:
        return ListSearch(job, techniques.ON_LISTS)
    return techniques.start_on_a_matrix(job, new_proof)


def _with_working_gpu(job: Job) -> Job:
    """A card that was named must work, even if no walker will need it."""
    if not names_gpu(job.device):
        return job
    return job._replace(device=plan_on_gpus(job.device, job.walkers, Workload(0)).device)


def _start_here(algorithm: Algorithm, job: Job) -> Search:
    if job.saved and "islands" in job.saved:
        raise OptionError(
            "the checkpoint holds the islands of a cluster, so it resumes only on one; "
            "--scheduler local will do"
        )
    return algorithm.start(job)
