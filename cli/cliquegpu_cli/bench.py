"""`cliquegpu bench`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from cliquegpu_cli import options
from cliquegpu_cli.messages import BAD_INPUT, INTERRUPTED, reporting, say
from cliquegpu_cli.reading import Reading, reads_graphs

if TYPE_CHECKING:
    from cliquegpu import Result
    from cliquegpu.graph.graph import Graph
    from cliquegpu_cli.plot import History


@click.command()
@click.argument("graph_files", nargs=-1, required=True, metavar="GRAPH...")
@click.option(
    "--algorithm", "-a", multiple=True, metavar="NAME", help="As for run, and repeatable."
)
@click.option(
    "--runs",
    type=click.IntRange(1),
    default=10,
    metavar="N",
    help="Of each algorithm on each graph.",
)
@options.for_a_search
@options.edge_weights
@options.complement
@options.as_json
@click.option(
    "--output", "-o", multiple=True, metavar="FILE", help="Save as .csv, .json or .md. Repeatable."
)
@options.plot
@reads_graphs
def bench(
    reading: Reading,
    graph_files: Sequence[str],
    algorithm: Sequence[str],
    runs: int,
    param: Sequence[str],
    walkers: int | None,
    threads: int | None,
    seed: int | None,
    device: str,
    time_limit: float | None,
    steps: str | None,
    target: str | None,
    edge_weights: str | None,
    complement: bool,
    as_json: bool,
    output: Sequence[str],
    plot: str | None,
) -> None:
    """Compare algorithms over repeated runs."""
    with reporting():
        from cliquegpu.api.options import check_settings
        from cliquegpu.inputs.atomic import write_atomically
        from cliquegpu.system.seeds import choose_seed
        from cliquegpu_cli import table
        from cliquegpu_cli.plot import Panel, check_plot, write_plot
        from cliquegpu_cli.run_statistics import Row, share_params, summarise

        shares = share_params(algorithm or ["auto"], options.parse_params(param))
        first_seed, goal = choose_seed(seed), options.parse_target(target)
        step_limit = options.parse_steps(steps)
        check_settings(device, walkers, threads, time_limit, step_limit, goal)
        settings = {
            "walkers": walkers,
            "threads": threads,
            "device": device,
            "time_limit": time_limit,
            "steps": step_limit,
            "target": goal,
            "edge_weights": edge_weights,
            "complement": complement,
        }
        formats = {path: table.format_for(path) for path in output or []}
        for path in [*formats, *filter(None, [plot])]:
            options.check_output(path, [*graph_files, *reading.other_files])
        if plot:
            check_plot(plot)

        rows: list[Row] = []
        panels = []
        try:
            for file in graph_files:
                trial = _Trial(file, shares)
                trial.run(range(first_seed, first_seed + runs), settings, reading)
                rows += summarise(file, trial.results, trial.errors, goal, first_seed)
                panels += [Panel(file, trial.histories)] if trial.histories else []
                for path, render in formats.items():  # each time, so that a killed job keeps them
                    write_atomically(path, [render(rows).encode(errors="replace")])
                if trial.is_interrupted:
                    break
        finally:
            print((table.to_json if as_json else table.to_text)(rows), end="")
        if plot and panels:
            write_plot(plot, panels)
    if trial.is_interrupted:
        raise click.exceptions.Exit(INTERRUPTED)
    if any(row.error for row in rows):
        raise click.exceptions.Exit(BAD_INPUT)


class _Trial:
    """All the runs on one graph. A failure costs only the rows that it concerns."""

    def __init__(self, file: str, shares: dict[str, dict[str, object]]) -> None:
        self._file, self._shares = file, shares
        self.results: dict[str, list[Result]] = {algorithm: [] for algorithm in shares}
        self.histories: dict[str, list[History]] = {}
        self.errors: dict[str, str] = {}
        self.is_interrupted = False

    def run(self, seeds: range, settings: dict[str, Any], reading: Reading) -> None:
        from cliquegpu import InputError, OptionError

        failures = (InputError, OptionError, MemoryError, OSError)
        try:
            graph = reading.read(self._file, settings["edge_weights"])
            for algorithm in self._shares:
                try:
                    for seed in seeds:
                        self._solve(graph, algorithm, seed, settings)
                except failures as error:
                    self._note([algorithm], error)
        except failures as error:
            self._note(list(self._shares), error)
        except KeyboardInterrupt:
            say("interrupted")
            self.is_interrupted = True

    def _solve(self, graph: "Graph", algorithm: str, seed: int, settings: dict[str, Any]) -> None:
        from cliquegpu import InputError, solve
        from cliquegpu_cli.plot import History

        history, params = History(), self._shares[algorithm]
        result = solve(
            graph,
            algorithm=algorithm,
            params=params,
            seed=seed,
            progress=history.record,
            **settings,
        )
        if result.stop_reason == "interrupted":  # a run cut short would bias the statistics
            raise KeyboardInterrupt
        if result.stop_reason == "gpu_fault":
            raise InputError(f"the GPU failed in the run with seed {seed}, at {result.weight}")
        self.results[algorithm].append(result)
        self.histories.setdefault(algorithm, []).append(history.ended_by(result))
        say(f"{self._file}, {algorithm}, seed {seed}: {result.weight}")

    def _note(self, algorithms: list[str], error: Exception) -> None:
        message = (
            f"{error.filename}: {error.strerror}" if isinstance(error, OSError) else str(error)
        )
        say(f"error: {message}")
        self.errors |= dict.fromkeys(algorithms, message or "out of memory")
