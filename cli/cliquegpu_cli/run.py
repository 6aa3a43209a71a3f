"""`cliquegpu run`."""

import contextlib
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from cliquegpu_cli.messages import BAD_USAGE, INTERRUPTED, fail, reporting
from cliquegpu_cli.options import (
    Complement,
    GraphFile,
    Json,
    Seed,
    Weights,
    read_graph,
    refuse_to_overwrite,
)

if TYPE_CHECKING:
    from cliquegpu import Result

_STOP_REASONS = {
    "target": "reached the target",
    "optimal": "met the upper bound",
    "steps": "reached the step limit",
    "time_limit": "reached the time limit",
    "interrupted": "interrupted",
    "max_cliques": "reached --max-cliques",
}


def run(
    graph_file: GraphFile,
    algorithm: Annotated[
        str, Option("--algorithm", "-a", metavar="NAME", help="auto, dls, cdls, exact or maxclq.")
    ] = "auto",
    param: Annotated[
        list[str] | None,
        Option(
            "--param",
            "-p",
            metavar="NAME=VALUE",
            help="A parameter of the algorithm, such as penalty_delay=45. Repeatable.",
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
        Option(metavar="SECONDS", help="Stop after this long. Heuristics default to 10."),
    ] = None,
    steps: Annotated[
        str | None, Option(metavar="N", help="Stop after this many steps, or nodes of a proof.")
    ] = None,
    target: Annotated[
        str | None, Option(metavar="WEIGHT", help="Stop at this weight or, unweighted, this size.")
    ] = None,
    weights: Weights = None,
    complement: Complement = False,
    all_cliques: Annotated[
        bool, Option("--all", help="Prove the maximum, and list every clique that has it.")
    ] = False,
    max_cliques: Annotated[
        int | None, Option(metavar="N", help="Stop the list of --all here. By default 10,000.")
    ] = None,
    as_json: Json = False,
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Save the solution: DIMACS, or .json."),
    ] = None,
) -> None:
    """Find a large clique, or prove a maximum one."""
    with reporting():
        from cliquegpu import solve
        from cliquegpu.errors import check_integer
        from cliquegpu.formats.atomic import check_writable
        from cliquegpu.formats.solution import to_json, write_solution
        from cliquegpu_cli.progress import progress_display

        params = _parse_params(param or [])
        step_limit = None if steps is None else check_integer("steps", _parse_value(steps), 1)
        if output is not None:
            refuse_to_overwrite(output, [graph_file, weights])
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
                target=None if target is None else _parse_target(target),
                weights=weights,
                complement=complement,
                all_cliques=all_cliques,
                max_cliques=max_cliques,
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


def _parse_target(text: str) -> float:
    target = _parse_value(text)
    if not isinstance(target, int | float):
        fail(f"--target takes a number, not {text!r}", BAD_USAGE)
    return target


def _summary(result: "Result") -> str:
    proof = "yes" if result.optimal else f"not proved; the upper bound is {result.upper_bound}"
    rows = {
        "size": result.size,
        "weight": result.weight,
        "independent set" if result.complement else "clique": " ".join(map(str, result.clique)),
        "optimal": proof,
        "graph": f"{result.vertices} vertices, {result.edges} edges",
        "search": f"{result.algorithm} on {result.device}"
        + (f", {result.walkers} walkers, seed {result.seed}" if result.walkers else ""),
        "steps": result.steps,
        **{name: f"{figure:.2f}" for name, figure in result.statistics.items()},
        "time": f"{result.search_seconds:.2f} s, best after {result.seconds_to_best:.2f} s",
        "stopped": _STOP_REASONS[result.stop_reason],
    }
    if result.weight == result.size:
        del rows["weight"]
    lines = [f"{name}: {value}" for name, value in rows.items()]
    if result.cliques is not None:
        extent = "all" if result.stop_reason == "optimal" else "not all"
        lines.append(f"listed: {len(result.cliques)} ({extent})")
        lines += [" ".join(map(str, clique)) for clique in result.cliques]
    return "\n".join(lines)
