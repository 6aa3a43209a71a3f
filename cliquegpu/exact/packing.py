"""Subproblems as a few arrays, for a checkpoint or a message."""

from collections.abc import Sequence

import numpy as np

from cliquegpu.exact.worker import Subproblem
from cliquegpu.run.schema import SUBPROBLEMS, State, pack_lists, unpack_lists


def pack_subproblems(subproblems: Sequence[Subproblem]) -> State:
    return SUBPROBLEMS(
        cliques=pack_lists([one.clique for one in subproblems]),
        candidates=pack_lists([one.candidates for one in subproblems]),
        branches=pack_lists([[] if one.branches is None else one.branches for one in subproblems]),
        is_new=np.array([one.branches is None for one in subproblems], bool),
    )


def unpack_subproblems(packed: State) -> list[Subproblem]:
    columns = (unpack_lists(packed[name]) for name in ("cliques", "candidates", "branches"))
    return [
        Subproblem(clique, candidates, None if is_new else branches)
        for clique, candidates, branches, is_new in zip(*columns, packed["is_new"], strict=True)
    ]
