"""The three encodings of Maximum Clique into partial MaxSAT by Li and Quan, written as WCNF."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cliquegpu.graph.graph import Graph, degrees_of, rows_of
from cliquegpu.graph.weight_scale import WeightScale
from cliquegpu.inputs.reading import load_graph
from cliquegpu.inputs.weight_choice import choose_weights
from cliquegpu.inputs.weight_values import WeightChoice
from cliquegpu.system.errors import OptionError
from cliquegpu.system.machine import require_memory

ENCODINGS = ("usual", "min", "max")
_BYTES_FOR_A_CLAUSE = 50  # at most, in the pieces and the text that joins them


def to_maxsat(
    graph: object,
    encoding: str = "max",
    *,
    weights: WeightChoice = None,
    complement: bool = False,
    header: bool = True,
) -> str:
    """The WCNF text of a formula whose optimal models are the maximum cliques.

    Variable i is true when the i-th vertex is in the clique. The clique's weight is that of the
    satisfied soft clauses.

    Args:
        graph: Whatever `solve` takes.
        encoding: "usual" has a soft clause for each vertex. "max" and "min" have one for each class
            of a greedy colouring, by falling or by rising degree.
        weights: As for `solve`.
        complement: Encode the complement, for an independent set.
        header: Write a `p wcnf` line. Without it, hard clauses start with `h`, as in the MaxSAT
            Evaluations since 2022.

    Example:
        >>> path = cliquegpu.Graph.from_edges([(1, 2), (2, 3)])
        >>> text = cliquegpu.to_maxsat(path, header=False)
        >>> [line for line in text.splitlines() if line.startswith("h")]
        ['h -3 -1 0']
    """
    graph = load_graph(graph, weights)
    pieces = encode(graph, encoding, weights, complement, header)
    require_memory(_BYTES_FOR_A_CLAUSE * _count_hard(graph, complement), "the formula as text")
    return "".join(pieces)


def encode(
    graph: Graph, encoding: str, weights: WeightChoice, complement: bool, header: bool
) -> Iterator[str]:
    """Checks its arguments at once, and makes the hard clauses as they are read."""
    if (encoding := str(encoding).lower()) not in ENCODINGS:
        raise OptionError(f"unknown encoding {encoding!r}; choose from {', '.join(ENCODINGS)}")
    vertices = graph.vertex_count
    given = choose_weights(graph, weights)
    units, unit, _ = WeightScale.of(given).announced()
    unwanted = [] if given is None else np.flatnonzero(given < 0).tolist()
    classes = _partition(graph, encoding, complement)
    soft = list(_soft_clauses(classes, [1] * vertices if units is None else units.tolist()))
    total = sum(weight for weight, _ in soft)
    scale = "" if unit is None else f", times {float(unit)}"
    lines = [
        f"c cliquegpu: the encoding {encoding} by Li and Quan; variable i stands for vertex i",
        f"c the best weight is {total} less the optimal cost{scale}",
    ]
    if header:
        clauses = len(soft) + len(unwanted) + _count_hard(graph, complement)
        lines.append(f"p wcnf {vertices} {clauses} {total + 1}")
    lines += [f"{weight} {' '.join(str(v + 1) for v in clause)} 0" for weight, clause in soft]
    lines += [f"{total + 1 if header else 'h'} -{vertex + 1} 0" for vertex in unwanted]
    hard = _hard_clauses(graph, complement, str(total + 1) if header else "h")
    return itertools.chain((f"{line}\n" for line in lines), hard)


def _neighbours(graph: Graph, vertex: int, complement: bool) -> NDArray[np.bool_]:
    """The entry of the vertex itself means nothing."""
    return rows_of(graph, slice(vertex, vertex + 1)).ravel() ^ bool(complement)


def _partition(graph: Graph, encoding: str, complement: bool) -> list[list[int]]:
    if encoding == "usual":
        return [[vertex] for vertex in range(graph.vertex_count)]
    degrees = degrees_of(graph) * (-1 if complement else 1)
    classes: list[list[int]] = []
    colours = np.full(graph.vertex_count, -1)
    for vertex in np.argsort(-degrees if encoding == "max" else degrees, kind="stable").tolist():
        taken = np.zeros(len(classes) + 2, bool)  # the last place is that of the uncoloured
        taken[colours[_neighbours(graph, vertex, complement)]] = True
        colours[vertex] = colour = int(taken.argmin())
        if colour == len(classes):
            classes.append([])
        classes[colour].append(vertex)
    return classes


def _soft_clauses(classes: list[list[int]], weights: list[int]) -> Iterator[tuple[int, list[int]]]:
    """A clause for each level of weight in a class, so that a vertex satisfies its own weight."""
    for members in classes:
        levels = sorted({0, *(weights[vertex] for vertex in members)})
        for below, level in itertools.pairwise(levels):
            yield level - below, sorted(vertex for vertex in members if weights[vertex] >= level)


def _count_hard(graph: Graph, complement: bool) -> int:
    pairs = graph.vertex_count * (graph.vertex_count - 1) // 2
    return graph.edge_count if complement else pairs - graph.edge_count


def _hard_clauses(graph: Graph, complement: bool, mark: str) -> Iterator[str]:
    ends = np.array([f"{vertex + 1} 0\n" for vertex in range(graph.vertex_count)], object)
    for vertex in range(graph.vertex_count):
        earlier = ~_neighbours(graph, vertex, complement)[:vertex]
        yield f"{mark} -{vertex + 1} -".join(["", *ends[:vertex][earlier].tolist()])
