"""Many graphs in batches, of which the small ones are proved together."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cliquegpu.exact.small_graphs import MOST_NODES, MOST_VERTICES, MOST_WEIGHT, SmallGraphs, Solved
from cliquegpu.graph.graph import Graph, adjacency_of
from cliquegpu.graph.weight_scale import Weights, WeightScale, weight_of
from cliquegpu.inputs import matrices
from cliquegpu.inputs.reading import load_graph
from cliquegpu.inputs.weight_choice import choose_weights
from cliquegpu.inputs.weight_values import WeightChoice
from cliquegpu.run.result import Result
from cliquegpu.system.errors import InputError

_BATCH_CELLS = 1 << 21  # of the matrices, which then stay in the cache
_BATCH_GRAPHS = 4096
_BATCH_OBJECTS = 256

Single: TypeAlias = tuple[object, WeightChoice]
"""A graph with its weights, as `solve` takes them."""


class Loaded(NamedTuple):
    graph: Graph
    weights: Weights | None

    @property
    def single(self) -> Single:
        return self.graph, "none" if self.weights is None else self.weights


class GraphGroup(NamedTuple):
    first: int
    """Its place among all the graphs."""
    graphs: NDArray[Any] | list[object]
    """Matrices of one size, or any graphs."""
    weights: Sequence[WeightChoice] | NDArray[Any]


class Answers:
    """The results of a batch. Those of small graphs stay as arrays until they are asked for."""

    def __init__(self, batch: GraphGroup, template: Result | None) -> None:
        """`template` has what all results share. Without one, every graph is left over."""
        self.count, self._template = len(batch.graphs), template
        self.others: dict[int, Result] = {}
        self.left_over: dict[int, Single] = {}
        """For `solve`, whose results belong in `others`."""
        self._labels: Callable[[int], Sequence[Any]]
        self._weights: Sequence[Weights | None] | NDArray[np.int64]
        self._solved: Solved
        nodes = np.full(self.count, MOST_NODES)
        if template and (small := self._pack_array(batch) or self._pack_objects(batch)):
            self._solved = small.solve(template.complement)
            nodes = self._solved.nodes
        for place in np.flatnonzero(nodes >= MOST_NODES).tolist():
            graph = batch.graphs[place]
            single = graph.single if isinstance(graph, Loaded) else (graph, batch.weights[place])
            self.left_over.setdefault(place, single)

    def __getitem__(self, place: int) -> Result:
        if place in self.others:
            return self.others[place]
        solved, labels = self._solved, self._labels(place)
        members = solved.is_member[place].nonzero()[0].tolist()
        weight = weight_of(members, self._weights[place])
        result = object.__new__(Result)  # the constructor would take longer than the search
        vars(result).update(
            vars(self._template),
            clique=[labels[member] for member in members],
            size=len(members),
            weight=weight,
            upper_bound=weight,
            vertices=len(labels),
            edges=solved.edges.item(place),
            steps=solved.nodes.item(place),
            search_seconds=solved.seconds,
            seconds_to_best=solved.seconds,
            statistics={},
            route=["batch"],
        )
        return result

    def _pack_array(self, batch: GraphGroup) -> SmallGraphs | None:
        """None unless it is plain throughout. The general way then names any fault."""
        graphs, weights = batch.graphs, batch.weights
        if isinstance(graphs, list) or not matrices.holds_only_flags(graphs):
            return None
        if isinstance(weights, list) and all(one is None for one in weights):
            self._weights, weights = [None] * self.count, np.ones(graphs.shape[:2], np.int64)
        elif _are_small_integers(weights, graphs.shape[:2]):
            self._weights = weights = np.array(weights, np.int64)
        else:
            return None
        labels = range(graphs.shape[1])
        self._labels = lambda _: labels
        return SmallGraphs.of_flags(graphs, weights)

    def _pack_objects(self, batch: GraphGroup) -> SmallGraphs | None:
        loaded = [
            _load(batch.graphs[place], batch.weights[place], batch.first + place)
            for place in range(self.count)
        ]
        labels, self._weights = [graph.labels for graph, _ in loaded], [one for _, one in loaded]
        self._labels = labels.__getitem__
        size = max((len(one) for one in labels if len(one) <= MOST_VERTICES), default=0)
        rows = np.zeros((self.count, size, max(-(-size // 64), 1)), np.uint64)
        all_units = np.zeros((self.count, size), np.int64)
        for place, (graph, weights) in enumerate(loaded):
            units = WeightScale.of(weights).units if graph.vertex_count <= size else None
            if graph.vertex_count > size or (units is not None and units.sum() >= MOST_WEIGHT):
                self.left_over[place] = loaded[place].single
                continue
            matrix = adjacency_of(graph)
            rows[place, : len(matrix), : matrix.shape[1]] = matrix
            all_units[place, : len(matrix)] = 1 if units is None else units
        return SmallGraphs(rows, all_units)


def batches_of(
    graphs: Iterable[object], weights_for: Callable[[int, int], Any]
) -> Iterator[GraphGroup]:
    """A three-dimensional array among the graphs stands for its matrices."""
    first = 0
    is_lazy = not isinstance(graphs, list | tuple)
    for group in _groups(_as_yielded(graphs, weights_for) if is_lazy else graphs):
        yield GraphGroup(first, group, weights_for(first, len(group)))
        first += len(group)


def blaming_graph(place: int, error: Exception) -> Exception:
    return type(error)(f"graph {place}: {error}")


def _as_yielded(
    graphs: Iterable[object], weights_for: Callable[[int, int], Any]
) -> Iterator[object]:
    """A generator may change what it has yielded, or the weights, before a batch is solved."""
    place = 0
    for graph in graphs:
        if isinstance(graph, np.ndarray) and graph.ndim == 3:
            yield graph.copy()
            place += len(graph)
            continue
        weights = weights_for(place, 1)
        is_fixed = isinstance(weights, np.ndarray) or isinstance(weights[0], str | None)
        if is_fixed and type(graph) is np.ndarray and _is_small_square(graph.shape):
            yield graph.copy()
        else:
            yield _load(graph, weights[0], place)
        place += 1


def _groups(graphs: Iterable[object]) -> Iterator[NDArray[Any] | list[object]]:
    waiting: list[Any] = []
    cells = 0
    for graph in graphs:
        is_stack = isinstance(graph, np.ndarray) and graph.ndim == 3
        if not is_stack:
            waiting.append(graph)
            cells += _cells_of(graph)
        if waiting and (is_stack or cells >= _BATCH_CELLS):
            yield _stacked(waiting)
            waiting, cells = [], 0
        if isinstance(graph, np.ndarray) and is_stack:
            step = min(_BATCH_CELLS // max(graph.shape[1] ** 2, 1) + 1, _BATCH_GRAPHS)
            for part in (graph[at : at + step] for at in range(0, len(graph), step)):
                yield (
                    part
                    if _is_small_square(part.shape[1:]) and type(part) is np.ndarray
                    else [*part]
                )
    if waiting:
        yield _stacked(waiting)


def _cells_of(graph: object) -> int:
    graph = graph.graph if isinstance(graph, Loaded) else graph
    if isinstance(graph, np.ndarray | Graph):
        size = graph.vertex_count**2 if isinstance(graph, Graph) else graph.size
        return max(size, _BATCH_CELLS // _BATCH_GRAPHS)
    return _BATCH_CELLS // _BATCH_OBJECTS


def _stacked(graphs: list[Any]) -> NDArray[Any] | list[object]:
    kinds = {(one.shape, one.dtype) if type(one) is np.ndarray else None for one in graphs}
    if len(kinds) == 1 and (kind := kinds.pop()) and _is_small_square(kind[0]):
        return np.array(graphs)
    return graphs


def _is_small_square(shape: tuple[int, ...]) -> bool:
    return len(shape) == 2 and 0 < shape[0] == shape[1] <= MOST_VERTICES


def _are_small_integers(weights: object, shape: tuple[int, ...]) -> bool:
    if not (
        isinstance(weights, np.ndarray) and weights.shape == shape and weights.dtype.kind in "iu"
    ):
        return False
    return max(int(weights.max()), -int(weights.min())) * shape[1] < MOST_WEIGHT


def _load(given: object, weights: WeightChoice, place: int) -> Loaded:
    if isinstance(given, Loaded):
        return given
    try:
        graph = load_graph(given, weights)
        return Loaded(graph, choose_weights(graph, weights))
    except (InputError, TypeError) as error:
        raise blaming_graph(place, error) from None
