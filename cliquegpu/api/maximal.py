"""The public way to list maximal cliques."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.given_vertices import candidates_of, indices_of
from cliquegpu.graph.graph import lists_of, subgraph_of
from cliquegpu.inputs.reading import load_graph
from cliquegpu.inputs.weight_choice import choose_weights
from cliquegpu.inputs.weight_values import WeightChoice
from cliquegpu.listing.maximal import MaximalCliques
from cliquegpu.listing.ranking import Ranking
from cliquegpu.run.check import require_clique
from cliquegpu.system.errors import check_integer


def maximal_cliques(
    graph: object,
    *,
    min_size: int = 1,
    top: int | None = None,
    required: Iterable[Hashable] | None = None,
    weights: WeightChoice = None,
    complement: bool = False,
) -> Iterator[list[Any]]:
    """Yield each clique that no vertex can join, as its labels in the input's order.

    The cliques are found as they are asked for, in memory that does not grow with their number. An
    isolated vertex is one, and a graph without vertices has none.

    Args:
        graph: Whatever `solve` takes.
        min_size: Leave out those with fewer vertices, which also shortens the search.
        top: Yield only so many of the heaviest, or largest, in falling order. They are all found
            before the first is yielded.
        required: Labels that every clique must hold.
        weights: As for `solve`. They matter only for `top`, where a negative one counts as it is.
        complement: List the maximal independent sets.

    Raises:
        OptionError: An option is out of range.
        InputError: The graph or the weights are malformed, or `required` is no clique.

    Example:
        >>> graph = {1: [2, 3], 2: [3], 3: [4], 4: []}
        >>> sorted(cliquegpu.maximal_cliques(graph))
        [[1, 2, 3], [3, 4]]
        >>> list(cliquegpu.maximal_cliques(graph, top=1, weights=[1, 1, 1, 5]))
        [[3, 4]]
    """
    listing = MaximalListing(graph, min_size, top, required, weights, complement)
    return listing.cliques()


class MaximalListing:
    """It checks its arguments at once. Required vertices stay, adjacent to all others that do."""

    def __init__(
        self,
        given: object,
        min_size: int,
        top: int | None,
        required: object,
        weights: WeightChoice,
        complement: bool,
    ) -> None:
        min_size = max(check_integer("min_size", min_size, 0), 1)
        self._top = None if top is None else check_integer("top", top, 1)
        graph, complement = load_graph(given, weights), bool(complement)
        chosen = choose_weights(graph, weights)
        if not top or chosen is None:
            chosen = np.ones(graph.vertex_count, np.int64)
        if named := indices_of(graph, required, "required"):
            require_clique(graph, named, complement, "the required set")
            kept = np.union1d(named, candidates_of(graph, named, complement))
            graph, chosen = subgraph_of(graph, kept), chosen[kept]
        self.labels = graph.labels
        self._search, self._ranking = None, Ranking(chosen)
        if graph.vertex_count:
            self._search = MaximalCliques(
                lists_of(graph, complement), self._ranking.units, min_size
            )

    def cliques(self) -> Iterator[list[Any]]:
        for batch in self.batches(self.labels):
            yield from batch

    def batches(self, names: Sequence[Any]) -> Iterator[Iterator[list[Any]]]:
        """`names` stand for the `labels`."""
        if not (search := self._search):
            return
        table: NDArray[np.object_] = np.fromiter(names, object, len(names))
        rounds = self._ranking.heaviest(search, self._top) if self._top else search.in_rounds()
        for members, ends in rounds:
            named = table[members].tolist()
            yield map(named.__getitem__, map(slice, [0, *ends], ends))

    def count(self, threads: int) -> int:
        if self._top:
            return sum(1 for _ in self.batches(self.labels))
        return self._search.count(threads) if self._search else 0
