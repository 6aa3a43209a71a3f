"""What a k-opt walker keeps beyond the common state of `layout.py`."""

from typing import NamedTuple

import numpy as np

# Its extra rows, counted from where the penalty planes of other walkers begin.
PASS_BEST = 0  # where the next pass begins: the largest clique of this pass, or its first
EVERYONE = 1
POOL = 2  # the first of the pool's cliques

_RUN_NAMES = [
    "starts",  # that have ended
    "enough_degree",  # the paper's |CCgoc|, or 0 while the original search runs
    "size",  # of PASS_BEST, and of the pool's cliques
    "drops_left",  # in this pass; 0 before the first
    "failures",  # passes since the latest gain
    "pooled",
    "explored",
    "first_starts",  # of the original search, made so far for this start
    "first_best",  # their largest size
]
# Padded to whole cache lines, which threads must not share.
RUN = np.dtype({"names": _RUN_NAMES, "formats": [np.int64] * len(_RUN_NAMES), "itemsize": 128})


class KlsSettings(NamedTuple):
    first_starts: int  # 0 for the original search alone
    iterations: int
    pool: int
    starts: int
    degree_in_graph: bool
