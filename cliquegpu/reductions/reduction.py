"""Runs an algorithm on a part of a sparse graph, and reports as if on the whole."""

import dataclasses
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import Graph
from cliquegpu.run.job import Job, Outcome, Report, State
from cliquegpu_kernels.cpu.exact.stack import Array


class Surroundings(NamedTuple):
    """What is known outside a part."""

    seconds: float
    """Spent so far, as are the steps."""
    steps: int
    taken: list[int]
    """Vertices that join any answer from the part."""
    best: list[int]
    """An answer for the part to beat."""
    snapshot: Callable[[], State]
    """Of the search around the part, whose own state goes under the key "part"."""
    seconds_to_best: float = 0
    bound: int = 0
    """On the answers that are not in the part."""


def weights_of(job: Job) -> Array:
    return np.ones(job.graph.vertex_count, np.int64) if job.weights is None else job.weights


def subgraph(lists: Lists, vertices: Array) -> Graph:
    """`vertices` are sorted."""
    matrix = bitmatrix.empty(len(vertices))
    bitmatrix.add_edges(matrix, lists.among(vertices))
    return Graph(matrix)


def search_part(
    run: Callable[[Job], Outcome], job: Job, part: Graph, vertices: Array, outside: Surroundings
) -> Outcome:
    """`vertices` are those of the `part`, as the whole graph numbers them."""
    weights, limits = weights_of(job), job.limits
    taken, best = int(weights[outside.taken].sum()), int(weights[outside.best].sum())

    def in_whole(inner: Outcome) -> Outcome:
        is_better = taken + inner.weight > best
        members = [*outside.taken, *vertices[inner.members].tolist()] if is_better else outside.best
        return inner._replace(
            members=sorted(members),
            weight=max(taken + inner.weight, best),
            upper_bound=max(taken + inner.upper_bound, outside.bound, best),
            steps=outside.steps + inner.steps,
            search_seconds=outside.seconds + inner.search_seconds,
            seconds_to_best=outside.seconds + inner.seconds_to_best
            if is_better
            else outside.seconds_to_best,
        )

    def report(inner: Report) -> None:
        assert job.report
        is_better, bound, of_part = taken + inner.weight > best, inner.upper_bound, inner.snapshot
        job.report(
            inner._replace(
                size=len(outside.taken) + inner.size if is_better else len(outside.best),
                weight=max(taken + inner.weight, best),
                upper_bound=None if bound is None else max(taken + bound, outside.bound, best),
                steps=outside.steps + inner.steps,
                seconds=outside.seconds + inner.seconds,
                outcome=lambda: in_whole(inner.outcome()),
                snapshot=of_part and (lambda: outside.snapshot() | {"part": of_part()}),
            )
        )

    inner_job = job._replace(
        graph=part,
        weights=None if job.weights is None else job.weights[vertices],
        limits=dataclasses.replace(
            limits,
            seconds=limits.seconds - outside.seconds,
            steps=limits.steps and max(limits.steps - outside.steps, 1),
            target=limits.target and max(limits.target - taken, 1),
        ),
        max_cliques=None,
        report=job.report and report,
        saved=job.saved and job.saved.get("part"),
    )
    return in_whole(run(inner_job))
