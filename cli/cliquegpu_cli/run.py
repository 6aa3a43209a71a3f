"""`cliquegpu run`."""

import contextlib
from collections.abc import Iterable, Sequence
from typing import Any

import click

from cliquegpu_cli import options
from cliquegpu_cli.messages import BAD_USAGE, fail, interruption, reporting
from cliquegpu_cli.options import (
    check_apart,
    check_output,
    parse_gap,
    parse_params,
    parse_steps,
    parse_target,
)
from cliquegpu_cli.reading import Reading, reads_graphs


@click.command()
@options.graph_file
@click.option(
    "--algorithm",
    "-a",
    default="auto",
    metavar="NAME",
    help="auto, tabu, dls, cdls, ant, dynamic-ant, kls, lbs, anneal, exact or maxclq.",
)
@options.for_a_search
@click.option(
    "--gap", metavar="SHARE", help="Stop once proved this close to the optimum, as in 2% or 0.02."
)
@options.edge_weights
@options.complement
@click.option("--vertex-cover", is_flag=True, help="Answer with a minimum vertex cover.")
@click.option("--initial", metavar="SOLUTION", help="Start from this clique, and try to beat it.")
@options.solution_format
@options.require
@click.option(
    "--all",
    "all_cliques",
    is_flag=True,
    help="Prove the maximum, and list every clique that has it.",
)
@click.option(
    "--max-cliques", type=int, metavar="N", help="Stop the list of --all here. By default 10,000."
)
@click.option(
    "--each", is_flag=True, help="Solve every graph of the file, with a JSON line for each."
)
@options.as_json
@click.option(
    "--verbose", is_flag=True, help="Say what presolve removed, and how the time was spent."
)
@click.option(
    "--output", "-o", metavar="FILE", help="Keep the best clique here: DIMACS, .json, .csv or .vc."
)
@click.option(
    "--output-format",
    metavar="NAME",
    help="Write --output plain: vertices, or flags with a 0 or 1 for each.",
)
@click.option(
    "--checkpoint",
    metavar="FILE",
    help="Save the run at intervals, and when it stops or is stopped.",
)
@click.option("--checkpoint-interval", type=float, metavar="SECONDS", help="By default 60.")
@click.option("--resume", metavar="FILE", help="Go on from a checkpoint of the same graph.")
@click.option(
    "--scheduler", metavar="ADDRESS", help="Search on this Dask cluster. local starts one here."
)
@options.plot
@reads_graphs
def run(
    reading: Reading,
    graph_file: str,
    algorithm: str,
    param: Sequence[str],
    walkers: int | None,
    threads: int | None,
    seed: int | None,
    device: str,
    time_limit: float | None,
    steps: str | None,
    target: str | None,
    gap: str | None,
    edge_weights: str | None,
    complement: bool,
    vertex_cover: bool,
    initial: str | None,
    solution_format: str | None,
    require: Sequence[str],
    all_cliques: bool,
    max_cliques: int | None,
    each: bool,
    as_json: bool,
    verbose: bool,
    output: str | None,
    output_format: str | None,
    checkpoint: str | None,
    checkpoint_interval: float | None,
    resume: str | None,
    scheduler: str | None,
    plot: str | None,
) -> None:
    """Find a large clique, or prove a maximum one."""
    from cliquegpu.system.interrupt import termination_as_interrupt

    with (
        termination_as_interrupt() as terminations,
        reporting(terminations, verbose),
        contextlib.ExitStack() as cleanup,
    ):
        from cliquegpu import solve
        from cliquegpu.api.options import check_settings
        from cliquegpu.api.progress import progress_display
        from cliquegpu.inputs.solution import PLAIN_FORMATS, to_json
        from cliquegpu.system.errors import check_choice
        from cliquegpu_cli.given_vertices import initial_labels, required_labels
        from cliquegpu_cli.output import summary
        from cliquegpu_cli.plot import History, Panel, check_plot, write_plot

        params, step_limit, goal = parse_params(param), parse_steps(steps), parse_target(target)
        settings: dict[str, Any] = {"algorithm": algorithm, "params": params, "walkers": walkers}
        settings |= {"time_limit": time_limit, "steps": step_limit, "target": goal}
        settings |= {"device": device, "complement": complement, "vertex_cover": vertex_cover}
        share = parse_gap(gap)
        plain = output_format and check_choice("--output-format", output_format, PLAIN_FORMATS)
        if (plain and output is None) or (solution_format and initial is None):
            fail("--output-format needs --output, and --solution-format needs --initial", BAD_USAGE)
        if each:
            for_one: dict[str, object] = {"initial": initial, "require": require, "gap": gap}
            for_one |= {
                "all": all_cliques,
                "max-cliques": max_cliques,
                "edge-weights": edge_weights,
            }
            for_one |= {"output": output, "plot": plot, "scheduler": scheduler, "resume": resume}
            for_one |= {"checkpoint": checkpoint, "checkpoint-interval": checkpoint_interval}
            for name in (name for name, value in for_one.items() if value):
                fail(f"--{name} is for one graph, and does not go with --each", BAD_USAGE)
            _print_each(reading.read_each(graph_file), reading.weights, threads, seed, settings)
            return
        for path in (path for path in (output, plot) if path is not None):
            check_output(path, [graph_file, *reading.other_files, resume])
        if output is not None:
            from cliquegpu_cli.solution_file import Question, SolutionFile, check_solution_file

            check_solution_file(output, plain, vertex_cover)
        if checkpoint is not None:
            check_apart(checkpoint, [graph_file, *reading.other_files, initial], [output, plot])
        if plot:
            check_plot(plot)
        history = History()
        graph = reading.read(graph_file, edge_weights)
        known = initial_labels(graph, initial, complement, vertex_cover, solution_format)
        required = required_labels(graph, require)
        client, file = None, None
        if output is not None:
            question = Question(graph, edge_weights, complement, vertex_cover, required or ())
            file = SolutionFile(output, plain, question)
        if scheduler is not None:
            from cliquegpu.api.algorithms import ALGORITHMS
            from cliquegpu_cli.scheduler import connected

            check_settings(device, walkers, threads, time_limit, step_limit, goal)
            on_gpu = algorithm not in ALGORITHMS or ALGORITHMS[algorithm].on_gpu
            usable = device if (on_gpu and not all_cliques) or device != "auto" else "cpu"
            client, settings["device"] = cleanup.enter_context(
                connected(scheduler, threads, usable)
            )
        with progress_display(vertex_cover) as show:
            result = solve(
                graph,
                **settings,
                gap=share,
                threads=threads,
                seed=seed,
                edge_weights=edge_weights,
                initial=known,
                required=required,
                all_cliques=all_cliques,
                max_cliques=max_cliques,
                progress=history.recording(show),
                on_improvement=file.save_meanwhile if file and not file.is_special else None,
                checkpoint=checkpoint,
                checkpoint_interval=checkpoint_interval,
                resume=resume,
                client=client,
            )
        try:  # neither a failed write nor a closed pipe may cost the other copy
            if file:
                file.save(result)
        finally:
            print(to_json(vars(result)) if as_json else summary(result, verbose), flush=True)
        if plot:
            write_plot(plot, [Panel(graph_file, {result.algorithm: [history.ended_by(result)]})])
    if result.stop_reason == "interrupted":
        raise interruption(terminations)


def _print_each(
    graphs: Iterable[object],
    weights: str | None,
    threads: int | None,
    seed: int | None,
    settings: dict[str, Any],
) -> None:
    from cliquegpu.api.many import solve_in_batches
    from cliquegpu.inputs.solution import to_json

    with contextlib.closing(solve_in_batches(graphs, weights, threads, seed, settings)) as batches:
        for answers in batches:
            print("\n".join(to_json(vars(answers[at])) for at in range(answers.count)), flush=True)
