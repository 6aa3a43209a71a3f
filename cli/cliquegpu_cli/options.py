"""Arguments that several commands take."""

import contextlib
import os
import stat
import sys
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from cliquegpu_cli.messages import BAD_USAGE, fail

GraphFile = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="A file in any common format, maybe compressed; - for standard input."
    ),
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="By default a fresh one, which is reported.")
]
EdgeWeights = Annotated[
    str | None,
    typer.Option(
        metavar="SOURCE",
        help="Count the weights of the edges: file, an attribute or a column, or mod200.",
    ),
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
SolutionFormat = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="vertices or flags, for a plain solution that could be either."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def check_output(output: str, inputs: list[str | None]) -> None:
    """Fail now, and not after a long search."""
    from cliquegpu.inputs.atomic import check_writable

    check_apart(output, inputs, [])
    check_writable(output)


def check_apart(output: str, inputs: list[str | None], other_outputs: list[str | None]) -> None:
    for name in inputs:
        with contextlib.suppress(OSError, ValueError):  # standard input may be no file at all
            if name and os.path.samestat(Path(output).stat(), _status_of(name)):
                fail(f"writing {output} would overwrite an input", BAD_USAGE)
    if any(name and os.path.realpath(name) == os.path.realpath(output) for name in other_outputs):
        fail(f"{output} is given for two outputs", BAD_USAGE)


def _status_of(name: str) -> os.stat_result:
    """Standard input counts only if it is an ordinary file, since a terminal is the output too."""
    if name == "-" and stat.S_ISREG((status := os.fstat(sys.stdin.fileno())).st_mode):
        return status
    return Path(name).stat()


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
