"""The public way to list and count the cliques of one size."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.given_vertices import candidates_of, indices_of
from cliquegpu.graph.graph import lists_of, subgraph_of
from cliquegpu.inputs.reading import load_graph
from cliquegpu.listing.sized import SizedCliques
from cliquegpu.run.check import require_clique
from cliquegpu.system.errors import check_integer
from cliquegpu.system.machine import usable_cores


def cliques(
    graph: object,
    *,
    size: int,
    required: Iterable[Hashable] | None = None,
    complement: bool = False,
) -> Iterator[list[Any]]:
    """Yield each clique of `size` vertices, maximal or not, as its labels in the input's order.

    The cliques are found as they are asked for, in memory that does not grow with their number.

    Args:
        graph: Whatever `solve` takes. Its weights do not matter.
        size: The number of vertices, with the required ones.
        required: Labels that every clique must hold.
        complement: List independent sets.

    Raises:
        OptionError: `size` is no whole number from 1 up.
        InputError: The graph is malformed, or `required` is no clique.

    Example:
        >>> sorted(cliquegpu.cliques({1: [2, 3], 2: [3], 3: [4], 4: []}, size=2))
        [[1, 2], [1, 3], [2, 3], [3, 4]]
    """
    size, listing = check_integer("size", size, 1), SizedListing(graph, required, complement)
    return (clique for batch in listing.batches(size, listing.labels) for clique in batch)


@overload
def count_cliques(
    graph: object, *, size: int, required: Iterable[Hashable] | None = ..., complement: bool = ...
) -> int: ...
@overload
def count_cliques(
    graph: object,
    *,
    size: None = ...,
    required: Iterable[Hashable] | None = ...,
    complement: bool = ...,
) -> dict[int, int]: ...
def count_cliques(
    graph: object,
    *,
    size: int | None = None,
    required: Iterable[Hashable] | None = None,
    complement: bool = False,
) -> int | dict[int, int]:
    """Count the cliques of `size` vertices exactly, on all cores and without listing them.

    Without `size`, it returns a dictionary with the count for each size that has any. The other
    arguments and the errors are those of `cliques`.

    Example:
        >>> graph = {1: [2, 3], 2: [3], 3: [4], 4: []}
        >>> cliquegpu.count_cliques(graph, size=2), cliquegpu.count_cliques(graph)
        (4, {1: 4, 2: 4, 3: 1})
    """
    size = None if size is None else check_integer("size", size, 1)
    counts = SizedListing(graph, required, complement).counts(size, usable_cores())
    return counts if size is None else counts.get(size, 0)


class SizedListing:
    """It checks its arguments at once, and searches among the vertices that fit the required."""

    def __init__(self, given: object, required: object, complement: bool) -> None:
        graph, complement = load_graph(given, "none"), bool(complement)
        self.labels, self._required = graph.labels, indices_of(graph, required, "required")
        self._kept = np.arange(graph.vertex_count)
        if self._required:
            require_clique(graph, self._required, complement, "the required set")
            self._kept = candidates_of(graph, self._required, complement)
            graph = subgraph_of(graph, self._kept)
        self._search = SizedCliques(lists_of(graph, complement)) if len(self._kept) else None

    def batches(self, size: int, names: Sequence[Any]) -> Iterator[list[list[Any]]]:
        """`names` stand for the `labels`."""
        table: NDArray[np.object_] = np.fromiter(names, object, len(names))
        required = self._required
        if size == len(required):
            yield [table[required].tolist()]
        for found in self._search.in_rounds(size - len(required)) if self._search else ():
            if required:
                found = np.sort(np.hstack([self._kept[found], np.tile(required, (len(found), 1))]))
            yield table[found].tolist()

    def counts(self, size: int | None, threads: int) -> dict[int, int]:
        fixed = len(self._required)
        counts = {fixed: 1} if fixed and size in (None, fixed) else {}
        if self._search and (size is None or size > fixed):
            found = self._search.counts(size and size - fixed, threads)
            counts |= {one + fixed: count for one, count in found.items()}
        return counts
