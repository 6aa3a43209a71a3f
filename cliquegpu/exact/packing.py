"""Many short lists of vertices as a few arrays, for a checkpoint or a message."""

from collections.abc import Sequence

import numpy as np

from cliquegpu.exact.explorer import Subproblem
from cliquegpu.run.job import State
from cliquegpu_kernels.cpu.exact.stack import Array


def pack_lists(lists: Sequence[Array | Sequence[int]]) -> State:
    vertices = np.concatenate([np.zeros(0, np.int32), *lists], dtype=np.int32, casting="unsafe")
    return {"lengths": np.array([len(one) for one in lists], np.int32), "vertices": vertices}


def unpack_lists(packed: State) -> list[Array]:
    return np.split(packed["vertices"].astype(np.int64), packed["lengths"].cumsum())[:-1]


def pack_cliques(cliques: set[tuple[int, ...]]) -> State:
    return pack_lists(sorted(cliques))


def unpack_cliques(packed: State) -> set[tuple[int, ...]]:
    return {tuple(clique.tolist()) for clique in unpack_lists(packed)}


def pack_subproblems(subproblems: Sequence[Subproblem]) -> State:
    return {
        "cliques": pack_lists([one.clique for one in subproblems]),
        "candidates": pack_lists([one.candidates for one in subproblems]),
        "branches": pack_lists(
            [[] if one.branches is None else one.branches for one in subproblems]
        ),
        "is_new": np.array([one.branches is None for one in subproblems], bool),
    }


def unpack_subproblems(packed: State) -> list[Subproblem]:
    columns = (unpack_lists(packed[name]) for name in ("cliques", "candidates", "branches"))
    return [
        Subproblem(clique, candidates, None if is_new else branches)
        for clique, candidates, branches, is_new in zip(*columns, packed["is_new"], strict=True)
    ]
