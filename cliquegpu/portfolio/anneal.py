"""The strategy `kick` for an independent set of a graph that is too large for a matrix."""

import functools
import time
from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from cliquegpu.backends.batch import blank_batch, random_states
from cliquegpu.backends.compiling import compiling
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import storage_of
from cliquegpu.heuristics.kick import KickSchedule
from cliquegpu.reductions.reduction import weights_of
from cliquegpu.run.job import Job, Outcome
from cliquegpu.run.loop import drive
from cliquegpu_kernels import layout
from cliquegpu_kernels.cpu.exact.stack import Array
from cliquegpu_kernels.cpu.heuristics.kick import MEMBER
from cliquegpu_kernels.cpu.reductions.cores import bracket_complement

WALKERS = 2  # on so many vertices, one long walk beats several short ones


def anneal(job: Job) -> Outcome:
    lists, weights = storage_of(job.graph), weights_of(job)
    assert isinstance(lists, Lists)
    _compile()
    with closing(CpuBackend(WALKERS, job.threads, "kick")) as backend:
        started = time.perf_counter()
        misses, bound = _bracket(lists, weights)
        members, tiles = misses == MEMBER, layout.tiles_for(len(weights))
        batch = blank_batch(WALKERS, tiles, layout.MISSES, 0)
        flags = np.pad(members, (0, tiles * layout.TILE_VERTICES - len(members)))
        batch.bits[:, :, layout.MEMBERS] = bitmatrix.pack(flags).view(np.uint64).reshape(tiles, -1)
        batch.counters["members"], batch.counters["weight"] = members.sum(), weights[members].sum()
        batch.counters["random"] = random_states(job.seed, WALKERS)
        no_rows = layout.PackedGraph(np.zeros((len(weights) + 2, 0), np.uint64), weights)
        backend.load(no_rows, batch)
        schedule = KickSchedule(backend, no_rows, lists, np.tile(misses, (WALKERS, 1)))
        return drive(schedule, job, started, bound)._replace(strategy="kick")


def _bracket(lists: Lists, weights: Array) -> tuple[NDArray[np.int32], int]:
    order = ((lists.degrees + 1) / weights).argsort(kind="stable")
    space = np.zeros((2, len(weights)), np.int32)
    return space[0], bracket_complement(*lists, weights, order, space)


@functools.cache
def _compile() -> None:
    with compiling():
        _bracket(Lists.of_edges(0, []), np.zeros(0, np.int64))
