"""Whether a proof is plainly hopeless, judged before anything is spent on setting it up."""

import random

import numpy as np

from cliquegpu.bounds.colouring import colouring_bound
from cliquegpu.graph import bitmatrix
from cliquegpu.run import policy
from cliquegpu.system.errors import INT64_MAX
from cliquegpu_kernels.layout import PackedGraph


def is_hopeless(graph: PackedGraph, best: int, seed: int) -> bool:
    """Walk down the tree at random, counting only nodes whose colours leave a very wide gap."""
    weights, draws, work = graph.vertex_weights, random.Random(seed), 0.0
    widest_gap = policy.WIDEST_GAP * int(weights.mean())
    for _ in range(policy.FORECAST_WALKS):
        candidates, room, like_it = graph.non_neighbours[-1].copy(), best, 1 / policy.FORECAST_WALKS
        while room > 0:
            limit = min(room + min(room, widest_gap), INT64_MAX)
            if colouring_bound(graph, candidates, limit) <= limit:
                break
            flags = bitmatrix.unpack(candidates, 64 * len(candidates))
            members = np.flatnonzero(flags)
            work += like_it * len(members) ** 2 / 64
            if work * policy.PROOF_COST > policy.HOPELESS:
                return True
            # A branch keeps the candidates before its vertex, so the last hold most of the tree.
            last = members[-(len(members) // policy.FORECAST_PART + 1) :]
            vertex = last[draws.randrange(len(last))]
            flags[vertex:] = False
            candidates = bitmatrix.pack(flags).view(np.uint64) & ~graph.non_neighbours[vertex]
            room, like_it = room - int(weights[vertex]), like_it * len(last)
    return False
