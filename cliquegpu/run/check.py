"""The check of a clique against the input graph. It shares no code with the search kernels."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import Graph, storage_of
from cliquegpu.system.errors import InputError

_BLOCK_ENTRIES = 1 << 16  # they stay in the cache


def find_bad_pair(graph: Graph, members: Sequence[int], complement: bool) -> tuple[int, int] | None:
    """Two members, as indices, that are not adjacent or, for `complement`, that are."""
    indices, stored = np.array(members, np.int64), storage_of(graph)
    if isinstance(stored, Lists):
        return _find_bad_pair_in_lists(stored, np.sort(indices), complement)
    is_member = np.zeros(64 * stored.shape[1], bool)
    is_member[indices] = True
    mask, wanted = bitmatrix.pack(is_member).view(np.uint64), 0 if complement else len(indices) - 1
    for rows in bitmatrix.row_blocks(len(indices)):
        counts = np.bitwise_count(stored[indices[rows]] & mask).sum(axis=1)
        for place in (counts != wanted).nonzero()[0] + rows.start:
            is_wrong = bitmatrix.unpack(stored[indices[place]], len(stored))[indices] == complement
            is_wrong[place] = False
            return members[place], members[is_wrong.argmax()]
    return None


def require_clique(graph: Graph, members: Sequence[int], complement: bool, what: str) -> None:
    """Refuse a set that a caller has given."""
    if pair := find_bad_pair(graph, members, complement):
        named = " and ".join(f"{graph.labels[member]!r:.60}" for member in pair)
        kind, fault = ("independent set", "adjacent") if complement else ("clique", "not adjacent")
        raise InputError(f"{what} is no {kind}: vertices {named} are {fault}")


def _find_bad_pair_in_lists(
    lists: Lists, members: NDArray[np.int64], complement: bool
) -> tuple[int, int] | None:
    if complement:
        is_member = np.zeros(lists.vertex_count, bool)
        is_member[members] = True
        for some in np.array_split(members, 1 + len(lists.neighbours) // _BLOCK_ENTRIES):
            owners, others = lists.entries(some)
            if (is_bad := is_member[others]).any():
                return int(some[owners[is_bad.argmax()]]), int(others[is_bad.argmax()])
        return None
    wanted = members.astype(lists.neighbours.dtype)  # or each search would convert a hub's list
    for place, vertex in enumerate(members[:-1].tolist()):
        around, later = lists.of(vertex), wanted[place + 1 :]
        if (is_missing := around.searchsorted(later) == around.searchsorted(later + 1)).any():
            return vertex, int(later[is_missing.argmax()])
    return None
