"""Gives vertices their indices, from whatever their input calls them."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from cliquegpu.graph.adjacency_lists import Ends


def number_ids(blocks: list[Ends]) -> tuple[Sequence[int], Iterator[Ends]]:
    """The sorted ids, and the blocks as places among them. Memory does not grow with the ids."""
    blocks = [block for block in blocks if block.size]
    if not blocks:
        return range(0), iter(())
    lowest, highest = min(int(one.min()) for one in blocks), max(int(one.max()) for one in blocks)
    if highest - lowest < 2 * sum(block.size for block in blocks):
        is_used = np.zeros(highest - lowest + 1, bool)
        for block in blocks:
            is_used[block - lowest] = True
        ids, places = is_used.nonzero()[0] + lowest, is_used.cumsum(dtype=np.int32) - 1
        numbered = (places[block - lowest] for block in blocks)
    else:
        every = np.concatenate([block.ravel() for block in blocks])
        every.sort()
        ids = every[np.append(True, every[1:] != every[:-1])]
        numbered = (ids.searchsorted(block) for block in blocks)
    return range(lowest, highest + 1) if len(ids) > highest - lowest else ids.tolist(), numbered


class Numbering(dict[Hashable, int]):
    """Gives each new label the next index."""

    def __missing__(self, label: Hashable) -> int:
        self[label] = len(self)
        return len(self) - 1

    def ends_of(self, labels: Sequence[Hashable]) -> Ends:
        """`labels` holds the two ends of each edge in turn."""
        return np.fromiter(map(self.__getitem__, labels), np.int64, len(labels)).reshape(-1, 2).T
