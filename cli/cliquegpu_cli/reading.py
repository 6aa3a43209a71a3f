"""The options that say how to read a graph, which every command that reads one has."""

import functools
import inspect
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, NamedTuple

from typer import Option

if TYPE_CHECKING:
    from cliquegpu.graph.graph import Graph
    from cliquegpu.inputs.choices import Choices


def _option(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help)


class Reading(NamedTuple):
    weights: Annotated[
        str | None,
        _option(
            "SOURCE",
            "Vertex weights: file (the default if the graph has any), none, mod200, "
            "an attribute, or a path.",
        ),
    ] = None
    format: Annotated[
        str | None,
        _option(
            "NAME",
            "Of GRAPH: dimacs, dimacs-binary, pace, mtx, edges, csv, matrix, metis, graph6, gml, "
            "graphml, gexf, json, pajek, adjlist, sif, lad, sparse6, npy, npz, parquet or sets. "
            "By default, by its content.",
        ),
    ] = None
    charset: Annotated[
        str | None, _option("NAME", "Of the text that is read, if it is not UTF-8.")
    ] = None
    sheet: Annotated[str | None, _option("NAME", "Of GRAPH, if it is a workbook of several.")] = (
        None
    )
    columns: Annotated[
        str | None,
        _option(
            "A,B",
            "By name or position from 1: the ends in a list of edges, and maybe the value; "
            "or the coordinates of points.",
        ),
    ] = None
    threshold: Annotated[
        float | None, _option("X", "Keep the edges whose value is at least X.")
    ] = None
    at_most: Annotated[float | None, _option("X", "Keep the edges whose value is at most X.")] = (
        None
    )
    absolute: Annotated[bool, Option("--absolute", help="Compare values without their sign.")] = (
        False
    )
    mutual: Annotated[
        bool, Option("--mutual", help="Keep only the pairs that are given in both directions.")
    ] = False
    within: Annotated[
        float | None, _option("R", "Read GRAPH as points, and join those at most R apart.")
    ] = None
    metric: Annotated[
        str | None,
        _option("NAME", "For --within: euclidean, manhattan, cosine, or haversine in kilometres."),
    ] = None
    labels: Annotated[
        str | None,
        _option("NAME", "Name the vertices by this attribute, or points by this column."),
    ] = None
    vertices: Annotated[
        str | None, _option("FILE", "Add the vertices of this list that have no edge.")
    ] = None
    allow_cut_off: Annotated[
        bool, Option("--allow-cut-off", help="Read GRAPH though it has fewer edges than promised.")
    ] = False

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


def reads_graphs(command: Callable[..., None]) -> Callable[..., None]:
    """Give Typer the fields of `Reading` as options, in place of the parameter `reading`."""
    own = [one for one in inspect.signature(command).parameters.values() if one.name != "reading"]
    added = inspect.signature(Reading).parameters.values()
    parameters = [one.replace(kind=one.KEYWORD_ONLY) for one in (*own, *added)]

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        reading = Reading(*map(given.pop, Reading._fields))
        command(reading=reading, **given)

    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {one.name: one.annotation for one in parameters}
    return with_options
