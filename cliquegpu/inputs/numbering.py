"""Gives vertices their indices, from whatever their input calls them."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def distinct_ids(ids: NDArray[Any]) -> NDArray[np.int64]:
    """Sorted. Memory does not grow with the ids."""
    if len(ids) and ids.min() >= 0 and (highest := int(ids.max())) < 2 * len(ids):
        is_used = np.zeros(highest + 1, bool)
        is_used[ids] = True
        return np.flatnonzero(is_used)
    ids = np.sort(ids).astype(np.int64)
    return ids.compress(np.append(True, ids[1:] != ids[:-1])[: len(ids)])


def places_among(ids: NDArray[np.int64], some: NDArray[Any]) -> NDArray[Any]:
    """`ids` are sorted, and hold all of `some`."""
    lowest, highest = (int(ids[0]), int(ids[-1])) if len(ids) else (0, -1)
    if len(ids) > highest - lowest:
        return np.asarray(some - np.int64(lowest))
    if lowest < 0 or highest >= 4 * len(some):
        return ids.searchsorted(some)
    places = np.empty(highest + 1, np.int32)
    places[ids] = np.arange(len(ids))
    return places.take(some)


class Numbering(dict[Hashable, int]):
    """Gives each new label the next index."""

    def __missing__(self, label: Hashable) -> int:
        self[label] = len(self)
        return len(self) - 1

    def indices(self, labels: Sequence[Hashable]) -> NDArray[np.int64]:
        return np.fromiter(map(self.__getitem__, labels), np.int64, len(labels))
