"""`cliquegpu run`."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from cliquegpu_cli.messages import BAD_USAGE, INTERRUPTED, fail, reporting
from cliquegpu_cli.options import GraphFile, Json, Seed, Weights, read_graph

if TYPE_CHECKING:
    from cliquegpu import Result

_STOP_REASONS = {
    "target": "reached the target",
    "optimal": "met the upper bound",
    "steps": "reached the step limit",
    "time_limit": "reached the time limit",
    "interrupted": "interrupted",
}


def run(
    graph_file: GraphFile,
    algorithm: Annotated[
        str, Option("--algorithm", "-a", metavar="NAME", help="auto, dls or cdls.")
    ] = "auto",
    param: Annotated[
        list[str] | None,
        Option(
            "--param",
            "-p",
            metavar="NAME=VALUE",
            help="A parameter of the algorithm: penalty_delay, or merge_interval for cdls. "
            "Repeatable.",
        ),
    ] = None,
    walkers: Annotated[
        int | None,
        Option(
            metavar="N", help="Searches that advance together. By default, what fills the device."
        ),
    ] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="On the CPU. By default, the usable cores.")
    ] = None,
    seed: Seed = None,
    device: Annotated[str, Option(metavar="NAME", help="auto, cpu, cuda or cuda:N.")] = "auto",
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Stop after this long. Without it and --steps, 10."),
    ] = None,
    steps: Annotated[
        str | None, Option(metavar="N", help="Stop after this many steps over all walkers.")
    ] = None,
    target: Annotated[
        int | None, Option(metavar="WEIGHT", help="Stop at this weight or, unweighted, this size.")
    ] = None,
    weights: Weights = None,
    complement: Annotated[
        bool, Option("--complement", help="Search the complement, for an independent set.")
    ] = False,
    as_json: Json = False,
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Save the solution: DIMACS, or .json."),
    ] = None,
) -> None:
    """Find a large clique."""
    with reporting():
        from cliquegpu import solve
        from cliquegpu.errors import check_integer
        from cliquegpu.formats.atomic import check_writable
        from cliquegpu.formats.solution import to_json, write_solution
        from cliquegpu_cli.progress import progress_display

        params = _parse_params(param or [])
        step_limit = None if steps is None else check_integer("steps", _parse_value(steps), 1)
        if output is not None:
            _refuse_to_overwrite(output, [graph_file, weights])
            check_writable(output)
        graph = read_graph(graph_file)
        with progress_display() as show:
            result = solve(
                graph,
                algorithm=algorithm,
                params=params,
                walkers=walkers,
                threads=threads,
                seed=seed,
                device=device,
                time_limit=time_limit,
                steps=step_limit,
                target=target,
                weights=weights,
                complement=complement,
                progress=show,
            )
        try:  # neither a failed write nor a closed pipe may cost the other copy
            if output is not None:
                write_solution(result, output)
        finally:
            print(to_json(result) if as_json else _summary(result))
    if result.stop_reason == "interrupted":
        raise typer.Exit(INTERRUPTED)


def _parse_params(assignments: list[str]) -> dict[str, object]:
    params = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            fail(f"--param takes NAME=VALUE, not {assignment!r}", BAD_USAGE)
        params[name.strip().replace("-", "_")] = _parse_value(value)
    return params


def _parse_value(text: str) -> object:
    """A number if the text is one, 1e6 included. The library judges whether it fits."""
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(text)
    return text


def _refuse_to_overwrite(output: str, inputs: list[str | None]) -> None:
    for name in inputs:
        with contextlib.suppress(OSError):
            if name and Path(output).samefile(name):
                fail(f"--output {output} would overwrite an input", BAD_USAGE)


def _summary(result: "Result") -> str:
    proof = "yes" if result.optimal else f"not proved; the upper bound is {result.upper_bound}"
    rows = {
        "size": result.size,
        "weight": result.weight,
        "independent set" if result.complement else "clique": " ".join(map(str, result.clique)),
        "optimal": proof,
        "graph": f"{result.vertices} vertices, {result.edges} edges",
        "search": f"{result.algorithm} on {result.device}, {result.walkers} walkers, "
        f"seed {result.seed}",
        "steps": result.steps,
        "time": f"{result.search_seconds:.2f} s, best after {result.seconds_to_best:.2f} s",
        "stopped": _STOP_REASONS[result.stop_reason],
    }
    if result.weight == result.size:
        del rows["weight"]
    return "\n".join(f"{name}: {value}" for name, value in rows.items())
