"""Gives a file to the reader of its format. Each reader loads at its first use."""

import importlib
import os
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

from cliquegpu.graph.graph import Graph, mark_edge_values
from cliquegpu.inputs.choices import Choices
from cliquegpu.inputs.detect import detect
from cliquegpu.inputs.edge_weight_choice import name_to_read
from cliquegpu.inputs.source import Source, open_source
from cliquegpu.inputs.value_use import note_edge_values
from cliquegpu.inputs.weight_choice import uses_own_weights
from cliquegpu.inputs.weight_values import WeightChoice
from cliquegpu.system.errors import OptionError, check_choice


class _Reader(NamedTuple):
    module: str
    choices: str = ""
    """Those that it can honour."""
    function: str = "read"


_EDGE_LIST = _Reader("tables.edge_list", "columns threshold mutual edge_weights")
_READERS = {
    "dimacs": _Reader("formats.dimacs_ascii", "edge_weights"),
    "dimacs-binary": _Reader("formats.dimacs_binary"),
    "pace": _Reader("formats.dimacs_ascii"),
    "mtx": _Reader("formats.matrix_market", "threshold edge_weights"),
    "edges": _EDGE_LIST,
    "csv": _EDGE_LIST,
    "matrix": _Reader("tables.matrix", "threshold edge_weights"),
    "metis": _Reader("formats.metis", "edge_weights"),
    "graph6": _Reader("formats.graph6"),
    "gml": _Reader("formats.gml", "threshold labels edge_weights"),
    "graphml": _Reader("formats.graphml", "threshold labels edge_weights"),
    "gexf": _Reader("formats.gexf", "threshold labels edge_weights"),
    "json": _Reader("formats.json_graph", "columns threshold labels edge_weights"),
    "pajek": _Reader("formats.pajek", "threshold edge_weights"),
    "adjlist": _Reader("tables.lists", "mutual", "read_neighbours"),
    "sif": _Reader("tables.lists", function="read_sif"),
    "lad": _Reader("formats.lad"),
    "sparse6": _Reader("formats.graph6"),
    "npy": _Reader("formats.arrays", "columns threshold edge_weights"),
    "npz": _Reader("formats.arrays", "threshold edge_weights"),
    "parquet": _EDGE_LIST._replace(function="read_parquet"),
    "sets": _Reader("tables.sets"),
}
READ_FORMATS = tuple(_READERS)
_READERS["points"] = _Reader("tables.points", "columns labels")


def read_as(file: str | os.PathLike[str] | BinaryIO, choices: Choices) -> Graph:
    with open_source(file, choices) as source:
        return read_source(source, format_of(source))


def format_of(source: Source) -> str:
    """The source's choices must apply to it."""
    if (choices := source.choices).format is not None:
        format = check_choice("format", choices.format, READ_FORMATS)
        choices = source.choices = choices._replace(format=format)
    format = "points" if choices.within is not None else choices.format or detect(source)
    if choices.sheet is not None and not source.is_workbook:
        raise OptionError(f"{source.name}: the option --sheet applies only to a workbook")
    for choice in ("columns", "threshold", "labels", "mutual", "edge_weights"):
        if getattr(choices, choice) not in (None, False) and choice not in _READERS[format].choices:
            option = choices.values.option if choice == "threshold" else f"--{choice}"
            raise OptionError(
                f"{source.name}: the option {option.replace('_', '-')} does not apply to "
                f"its format, {format}"
            )
    return format


def read_source(source: Source, format: str) -> Graph:
    module, _, function = _READERS[format]
    graph: Graph = getattr(importlib.import_module(f"cliquegpu.inputs.{module}"), function)(source)
    source.note_labels(graph.labels)
    if source.choices.vertices is None:
        return graph
    from cliquegpu.inputs.tables.vertices import with_vertices

    return with_vertices(graph, source.choices.vertices, source.choices)


def load_graph(graph: object, weights: WeightChoice, edge_weights: object = None) -> Graph:
    """From a path or an object, with what those weights need of it."""
    choices = Choices(
        skips_weights=not uses_own_weights(weights), edge_weights=name_to_read(edge_weights)
    )
    return load(graph, weights, choices)


def load(graph: object, weights: WeightChoice, choices: Choices) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, str | os.PathLike):
        return read_as(graph, choices)
    from cliquegpu.inputs.objects.graphs import as_graph

    return as_graph(graph, weights, choices.values)


def load_keeping_values(
    load: Callable[[Choices], Graph], choices: Choices, is_quiet: bool
) -> Graph:
    """The graph keeps the values of its edges, and knows if it has any."""
    names: list[str] = []
    graph = load(choices._replace(keeps_values=True, on_ignored_values=names.append))
    if names or choices.threshold:
        mark_edge_values(graph)
    if names and not is_quiet:
        note_edge_values(names[0])
    return graph
