"""Arguments that several commands take."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cliquegpu_cli.messages import BAD_USAGE, fail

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
Complement = Annotated[
    bool, typer.Option("--complement", help="Take the complement, for an independent set.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def read_graph(file: str) -> "Graph":
    from cliquegpu import read

    return read(sys.stdin.buffer if file == "-" else file)


def refuse_to_overwrite(output: str, inputs: list[str | None]) -> None:
    for name in inputs:
        with contextlib.suppress(OSError):
            if name and Path(output).samefile(name):
                fail(f"--output {output} would overwrite an input", BAD_USAGE)
