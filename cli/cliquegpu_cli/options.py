"""Arguments that several commands take."""

import contextlib
import os
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO, NamedTuple

import typer

from cliquegpu_cli.messages import BAD_USAGE, fail

if TYPE_CHECKING:
    from cliquegpu import Graph
    from cliquegpu.formats.choices import Choices

GraphFile = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="A file in any common format, maybe compressed; - for standard input."
    ),
]
Format = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Of GRAPH: dimacs, dimacs-binary, pace, mtx, edges, csv, matrix, metis, graph6, gml, "
        "graphml, gexf, json, pajek, adjlist, sif, lad, sparse6, npy, npz or parquet. By default, "
        "by its content.",
    ),
]
Charset = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Of GRAPH, if neither Unicode nor Windows-1252."),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="A,B",
        help="The ends in a list of edges, by name or position from 1. A third is the value.",
    ),
]
Threshold = Annotated[
    float | None, typer.Option(metavar="X", help="Keep the edges whose value is at least X.")
]
Labels = Annotated[
    str | None, typer.Option(metavar="NAME", help="Name the vertices by this attribute.")
]
Weights = Annotated[
    str | None,
    typer.Option(
        metavar="SOURCE",
        help="Vertex weights: file (the default if the graph has any), none, mod200, "
        "an attribute, or a path.",
    ),
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="By default a fresh one, which is reported.")
]
Complement = Annotated[
    bool, typer.Option("--complement", help="Take the complement, for an independent set.")
]
Params = Annotated[
    list[str] | None,
    typer.Option(
        "--param",
        "-p",
        metavar="NAME=VALUE",
        help="A parameter of the algorithm, such as penalty_delay=45. Repeatable.",
    ),
]
Walkers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Searches that advance together. The default suits the device."),
]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="On the CPU. By default, the usable cores.")
]
Device = Annotated[
    str, typer.Option(metavar="NAME", help="auto, cpu, cuda, cuda:N, cuda:0,1 or cuda:all.")
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Stop after this long. By default 10, but not for exact."),
]
Steps = Annotated[
    str | None, typer.Option(metavar="N", help="Stop after this many steps, or nodes of a proof.")
]
Target = Annotated[
    str | None,
    typer.Option(metavar="WEIGHT", help="Stop at this weight or, unweighted, this size."),
]
Plot = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Draw the best clique against time: .png, .svg or .pdf."),
]
Require = Annotated[
    list[str] | None,
    typer.Option(metavar="A,B", help="Vertices that the answer must hold. Repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


class Reading(NamedTuple):
    """The options that say how to read a graph."""

    format: str | None
    charset: str | None
    columns: str | None
    threshold: float | None
    labels: str | None
    weights: str | None

    def read(self, file: str) -> "Graph":
        from cliquegpu.formats import read_as

        return read_as(*self._arguments(file))

    def read_each(self, file: str) -> Iterator[object]:
        from cliquegpu.formats.many import read_each

        return read_each(*self._arguments(file))

    def _arguments(self, file: str) -> tuple[str | BinaryIO, str | None, str | None, "Choices"]:
        from cliquegpu.formats.choices import Choices
        from cliquegpu.formats.weight_choice import uses_own_weights

        choices = Choices.checked(self.columns, self.threshold, self.labels)
        choices = choices._replace(skips_weights=not uses_own_weights(self.weights))
        return sys.stdin.buffer if file == "-" else file, self.format, self.charset, choices


def check_output(output: str, inputs: list[str | None]) -> None:
    """Fail now, and not after a long search."""
    from cliquegpu.formats.atomic import check_writable

    check_apart(output, inputs, [])
    check_writable(output)


def check_apart(output: str, inputs: list[str | None], other_outputs: list[str | None]) -> None:
    for name in inputs:
        with contextlib.suppress(OSError):
            if name and Path(output).samefile(name):
                fail(f"writing {output} would overwrite an input", BAD_USAGE)
    if any(name and os.path.realpath(name) == os.path.realpath(output) for name in other_outputs):
        fail(f"{output} is given for two outputs", BAD_USAGE)


def parse_params(assignments: list[str] | None) -> dict[str, object]:
    params: dict[str, object] = {}
    for assignment in assignments or []:
        name, equals, value = assignment.partition("=")
        if not equals:
            fail(f"--param takes NAME=VALUE, not {assignment!r}", BAD_USAGE)
        params[name.strip().replace("-", "_")] = _parse_value(value)
    return params


def parse_steps(text: str | None) -> int | None:
    from cliquegpu.system.errors import check_integer

    return None if text is None else check_integer("steps", _parse_value(text), 1)


def parse_target(text: str | None) -> float | None:
    target = None if text is None else _parse_value(text)
    if isinstance(target, str):
        fail(f"--target takes a number, not {text!r}", BAD_USAGE)
    return target


def _parse_value(text: str) -> float | str:
    """A number if the text is one, 1e6 included. The library judges whether it fits."""
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(text)
    return text


def parse_gap(text: str | None) -> float | None:
    if text is None:
        return None
    try:
        share = float(Decimal(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
    except ArithmeticError:
        share = -1
    if not 0 <= share < 1:
        fail(
            f"--gap takes a share under 1 or a percentage, as in 0.02 or 2%, not {text!r}",
            BAD_USAGE,
        )
    return share
