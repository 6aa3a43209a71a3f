"""Independent sets of a sparse graph: reductions on its lists, then a search of what they leave."""

import functools
import time
from collections.abc import Callable

import numpy as np

from cliquegpu.api.algorithms import Algorithm
from cliquegpu.api.searches import placed
from cliquegpu.backends.compiling import compiling
from cliquegpu.backends.devices import names_gpu
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import Graph
from cliquegpu.portfolio.anneal import anneal
from cliquegpu.reductions.reduction import Surroundings, search_part, subgraph, weights_of
from cliquegpu.run.job import Job, Outcome, State
from cliquegpu_kernels.cpu.exact.stack import Array
from cliquegpu_kernels.cpu.reductions.cores import DROPPED, TAKEN, UNDECIDED, reduce_complement

LARGEST_MATRIX = 8192  # vertices; past it, auto works on the lists


def search_complement(search: Algorithm, job: Job, lists: Lists) -> Outcome:
    if job.max_cliques:  # the reductions keep only one of the best sets
        return placed(search.run, search.traits)(job)
    _compile()
    started = time.perf_counter()
    plan = job.saved or _plan(search, job, lists)
    taken, left = plan["taken"], plan["left"]
    run: Callable[[Job], Outcome]
    if plan["anneals"]:
        run, part = anneal, Graph(Lists.of_edges(len(left), [lists.among(left)]))
    else:
        run, part = search.run, subgraph(lists, left)
    seconds = time.perf_counter() - started
    outside = Surroundings(seconds, 0, taken.tolist(), taken.tolist(), lambda: plan, seconds)
    outcome = search_part(placed(run, search.traits), job, part, left, outside)
    return outcome if len(left) or not outcome.strategy else outcome._replace(strategy="reduction")


def _plan(search: Algorithm, job: Job, lists: Lists) -> State:
    taken, left = _reduce(lists, weights_of(job))
    anneals = search.name == "auto" and len(left) > LARGEST_MATRIX and not names_gpu(job.device)
    return {"taken": taken, "left": left, "anneals": anneals}


def _reduce(lists: Lists, weights: Array) -> tuple[Array, Array]:
    verdicts = np.where(weights > 0, UNDECIDED, DROPPED).astype(np.uint8)
    reduce_complement(*lists, weights, verdicts, np.zeros((2, len(weights)), np.int32))
    return np.flatnonzero(verdicts == TAKEN), np.flatnonzero(verdicts == UNDECIDED)


@functools.cache
def _compile() -> None:
    with compiling():
        _reduce(Lists.of_edges(0, []), np.zeros(0, np.int64))
