"""The options that say how to read a graph, which every command that reads one has."""

import functools
import inspect
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import click

from cliquegpu_cli.options import Command, with_all

if TYPE_CHECKING:
    from cliquegpu.graph.graph import Graph
    from cliquegpu.inputs.choices import Choices


_ABOUT_GRAPH = "GRAPH is a file in any common format, maybe compressed, or - for standard input."
_OPTIONS = (
    click.option(
        "--weights",
        metavar="SOURCE",
        help="Vertex weights: file (the default if the graph has any), none, mod200, "
        "an attribute, or a path.",
    ),
    click.option(
        "--format",
        metavar="NAME",
        help="Of GRAPH: dimacs, dimacs-binary, pace, mtx, edges, csv, matrix, metis, graph6, gml, "
        "graphml, gexf, json, pajek, adjlist, sif, lad, sparse6, npy, npz, parquet or sets. "
        "By default, by its content.",
    ),
    click.option("--charset", metavar="NAME", help="Of the text that is read, if it is not UTF-8."),
    click.option("--sheet", metavar="NAME", help="Of GRAPH, if it is a workbook of several."),
    click.option(
        "--columns",
        metavar="A,B",
        help="By name or position from 1: the ends in a list of edges, and maybe the value; "
        "or the coordinates of points.",
    ),
    click.option(
        "--threshold", type=float, metavar="X", help="Keep the edges whose value is at least X."
    ),
    click.option(
        "--at-most", type=float, metavar="X", help="Keep the edges whose value is at most X."
    ),
    click.option("--absolute", is_flag=True, help="Compare values without their sign."),
    click.option(
        "--mutual", is_flag=True, help="Keep only the pairs that are given in both directions."
    ),
    click.option(
        "--within",
        type=float,
        metavar="R",
        help="Read GRAPH as points, and join those at most R apart.",
    ),
    click.option(
        "--metric",
        metavar="NAME",
        help="For --within: euclidean, manhattan, cosine, or haversine in kilometres.",
    ),
    click.option(
        "--labels",
        metavar="NAME",
        help="Name the vertices by this attribute, or points by this column.",
    ),
    click.option(
        "--vertices", metavar="FILE", help="Add the vertices of this list that have no edge."
    ),
    click.option(
        "--allow-cut-off", is_flag=True, help="Read GRAPH though it has fewer edges than promised."
    ),
)


class Reading(NamedTuple):
    weights: str | None
    format: str | None
    charset: str | None
    sheet: str | None
    columns: str | None
    threshold: float | None
    at_most: float | None
    absolute: bool
    mutual: bool
    within: float | None
    metric: str | None
    labels: str | None
    vertices: str | None
    allow_cut_off: bool

    @property
    def other_files(self) -> list[str | None]:
        """That it may read, and that no output may replace."""
        return [self.weights, self.vertices]

    def read(self, file: str, edge_weights: str | None = None) -> "Graph":
        """With the weights that count."""
        from cliquegpu.inputs.edge_weight_choice import name_to_read
        from cliquegpu.inputs.reading import read_as

        choices = self.choices._replace(edge_weights=name_to_read(edge_weights))
        return self.weighted(read_as(as_input(file), choices))

    def weighted(self, graph: "Graph") -> "Graph":
        from cliquegpu.graph.graph import with_weights
        from cliquegpu.inputs.weight_choice import choose_weights

        return with_weights(graph, choose_weights(graph, self.weights, self.charset))

    def read_each(self, file: str) -> Iterator[object]:
        from cliquegpu.inputs.many import read_each

        return read_each(as_input(file), self.choices)

    @property
    def choices(self) -> "Choices":
        from cliquegpu.inputs.choices import Choices
        from cliquegpu.inputs.weight_choice import uses_own_weights

        return Choices.checked(
            self.columns,
            self.threshold,
            self.labels,
            self.at_most,
            self.absolute,
            self.within,
            self.metric,
        )._replace(
            format=self.format,
            charset=self.charset,
            sheet=self.sheet,
            mutual=self.mutual,
            vertices=self.vertices,
            allows_cut_off=self.allow_cut_off,
            skips_weights=not uses_own_weights(self.weights),
        )


def as_input(file: str) -> str | BinaryIO:
    return sys.stdin.buffer if file == "-" else file


def reads_graphs(command: Command) -> Command:
    """Give a command the options of `Reading`, gathered in its parameter `reading`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        reading = Reading(*map(given.pop, Reading._fields))
        command(reading=reading, **given)

    with_options.__doc__ = f"{inspect.getdoc(command)}\n\n{_ABOUT_GRAPH}"
    return with_all(with_options, _OPTIONS)
