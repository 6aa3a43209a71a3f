"""The check of a clique against the input graph. It shares no code with the search kernels."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import Graph, storage_of


def find_bad_pair(graph: Graph, members: Sequence[int], complement: bool) -> tuple[int, int] | None:
    """Two members, as indices, that are not adjacent or, for `complement`, that are."""
    indices, stored = np.array(members, np.int64), storage_of(graph)
    if isinstance(stored, Lists):
        return _find_bad_pair_in_lists(stored, np.sort(indices), complement)
    for rows in bitmatrix.row_blocks(len(indices)):
        bytes_ = stored.view(np.uint8)[np.ix_(indices[rows], indices >> 3)]
        adjacent = (bytes_ >> (indices & 7).astype(np.uint8)) & 1
        if len(wrong := np.argwhere(np.triu(adjacent == complement, rows.start + 1))):
            return members[rows.start + wrong[0, 0]], members[wrong[0, 1]]
    return None


def _find_bad_pair_in_lists(
    lists: Lists, members: NDArray[np.int64], complement: bool
) -> tuple[int, int] | None:
    ends = lists.among(members)
    if complement:
        return (int(members[ends[0, 0]]), int(members[ends[1, 0]])) if ends.size else None
    for vertex in members[np.bincount(ends[0], minlength=len(members)) < len(members) - 1]:
        return int(vertex), int(np.setdiff1d(members, [vertex, *lists.of(vertex)])[0])
    return None
