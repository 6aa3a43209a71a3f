"""Arguments that several commands take."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from cliquegpu import Graph

GraphFile = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="An ASCII or binary DIMACS file, maybe gzipped; - for standard input."
    ),
]
Weights = Annotated[
    str | None,
    typer.Option(
        metavar="SOURCE",
        help="Vertex weights: file (the default if the graph has any), none, mod200, or a path.",
    ),
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="By default a fresh one, which is reported.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def read_graph(file: str) -> "Graph":
    from cliquegpu import read

    return read(sys.stdin.buffer if file == "-" else file)
