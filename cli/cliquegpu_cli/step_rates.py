"""Measures how fast a device takes the steps of each kind of walker."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from cliquegpu import Graph
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import storage_of
from cliquegpu.heuristics.anneal import Anneal
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.heuristics.two_stage import TwoStageTabu, settings_for
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.loop import Loop
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Round
from cliquegpu.system.machine import usable_cores

SECONDS = 1.0
DENSE_VERTICES, SPARSE_VERTICES = (2000, 20_000), 1_000_000


class Rate(NamedTuple):
    search: str
    vertices: int
    walkers: int
    steps_per_second: int


def step_rates(device: str) -> Iterator[Rate]:
    """With the default number of walkers. The first is that of `dls` on a graph like C2000.9."""
    for vertices in DENSE_VERTICES:
        matrix = storage_of(gnp(vertices, 0.9, seed=1).graph)
        graph = Problem(matrix).pack()
        yield _measure("dls", Dls(), Problem(graph), device)
        yield _measure(TwoStageTabu.name, TwoStageTabu(settings_for(graph)), Problem(graph), device)
        weights = np.arange(vertices) % 200 + 1
        yield _measure("weighted tabu", Tabu(), Problem(matrix, weights), device)
    lists = storage_of(sparse_graph(SPARSE_VERTICES, is_weighted=False))
    yield _measure(Anneal.name, Anneal(), Problem(lists, complement=True), device)


def sparse_graph(vertices: int, is_weighted: bool) -> Graph:
    """A random one, with a mean degree of 6."""
    random = np.random.default_rng(vertices)
    ends = random.integers(vertices, size=(3 * vertices, 2))
    weights = random.integers(1, 10**6, vertices) if is_weighted else None
    return Graph.from_edges(
        ends[ends[:, 0] != ends[:, 1]], vertices=range(vertices), weights=weights
    )


def _measure(name: str, algorithm: Algorithm, problem: Problem, device: str) -> Rate:
    job = Job(problem, Limits(seconds=SECONDS), 1, device, threads=usable_cores())
    with closing(algorithm.start(job)) as search:
        while not search.steps:  # setting up does not count
            search.advance(Round(seconds_left=SECONDS))
        before = search.steps
        outcome = Loop(job.limits).run(lambda: search)
    rate = round((outcome.steps - before) / outcome.seconds)
    return Rate(name, problem.vertex_count, outcome.details.walkers, rate)
