"""What a k-opt walker keeps beyond the common state of `layout.py`."""

from typing import NamedTuple

import numpy as np

# Its extra rows, counted from where the penalty planes of other walkers begin.
PASS_BEST = 0  # where the next pass begins: the largest clique of this pass, or its first
EVERYONE = 1
POOL = 2  # the first of the pool's cliques

RUN = np.dtype(
    [
        (name, np.int64)
        for name in (
            "starts",  # that have ended
            "enough_degree",  # the paper's |CCgoc|, or 0 while the original search runs
            "size",  # of PASS_BEST, and of the pool's cliques
            "drops_left",  # in this pass; 0 before the first
            "failures",  # passes since the latest gain
            "pooled",
            "explored",
            "padding",  # to a cache line, which threads must not share
        )
    ]
)


class KlsSettings(NamedTuple):
    is_improved: bool
    iterations: int
    pool: int
    starts: int
    degree_in_graph: bool
