"""Arguments that several commands take."""

import contextlib
import os
import stat
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias

import click

from cliquegpu_cli.messages import BAD_USAGE, fail

Command: TypeAlias = Callable[..., None]

graph_file = click.argument("graph_file", metavar="GRAPH")
seed = click.option(
    "--seed", type=int, metavar="N", help="By default a fresh one, which is reported."
)
edge_weights = click.option(
    "--edge-weights",
    metavar="SOURCE",
    help="Count the weights of the edges: file, an attribute or a column, or mod200.",
)
complement = click.option(
    "--complement", is_flag=True, help="Take the complement, for an independent set."
)
param = click.option(
    "--param",
    "-p",
    multiple=True,
    metavar="NAME=VALUE",
    help="A parameter of the algorithm, such as penalty_delay=45. Repeatable.",
)
walkers = click.option(
    "--walkers",
    type=int,
    metavar="N",
    help="Searches that advance together. The default suits the device.",
)
threads = click.option(
    "--threads", type=int, metavar="N", help="On the CPU. By default, the usable cores."
)
device = click.option(
    "--device",
    default="auto",
    metavar="NAME",
    help="auto, cpu, cuda, cuda:N, cuda:0,1 or cuda:all.",
)
time_limit = click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Stop after this long. By default 10, but not for exact.",
)
steps = click.option(
    "--steps", metavar="N", help="Stop after this many steps, or nodes of a proof."
)
target = click.option(
    "--target", metavar="WEIGHT", help="Stop at this weight or, unweighted, this size."
)
plot = click.option(
    "--plot", metavar="FILE", help="Draw the best clique against time: .png, .svg or .pdf."
)
require = click.option(
    "--require",
    multiple=True,
    metavar="A,B",
    help="Vertices that the answer must hold. Repeatable.",
)
solution_format = click.option(
    "--solution-format",
    metavar="NAME",
    help="vertices or flags, for a plain solution that could be either.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def with_all(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    """The help lists them in this order."""
    for option in reversed(options):
        command = option(command)
    return command


def for_a_search(command: Command) -> Command:
    return with_all(command, [param, walkers, threads, seed, device, time_limit, steps, target])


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


def parse_params(assignments: Sequence[str]) -> dict[str, object]:
    params: dict[str, object] = {}
    for assignment in assignments:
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
