"""`cliquegpu convert`."""

import functools
import sys
from typing import TYPE_CHECKING

import click

from cliquegpu_cli import options
from cliquegpu_cli.messages import BAD_USAGE, fail, reporting
from cliquegpu_cli.options import check_output
from cliquegpu_cli.reading import Reading, as_input, reads_graphs

if TYPE_CHECKING:
    from cliquegpu.graph.edge_weights import EdgeWeights as EdgeValues
    from cliquegpu.graph.graph import Graph


@click.command()
@options.graph_file
@click.argument("output")
@click.option(
    "--to",
    metavar="NAME",
    help="As for --format, from dimacs to graphml. By default, by OUTPUT's name.",
)
@options.edge_weights
@click.option(
    "--drop", metavar="A,B", help="Leave out any of weights, edge-weights, loops and isolated."
)
@reads_graphs
def convert(
    reading: Reading,
    graph_file: str,
    output: str,
    to: str | None,
    edge_weights: str | None,
    drop: str | None,
) -> None:
    """Write a graph in another format.

    OUTPUT is a file, or - for standard output.
    """
    with reporting():
        from cliquegpu.inputs.atomic import write_atomically
        from cliquegpu.inputs.writing import FORMATS, checked_parts, encode, format_of_name
        from cliquegpu.system.errors import check_choice

        to = to or format_of_name(output)
        if to is None or output.lower().endswith(".zip"):
            fail(
                f"cannot tell a format from the name {output!r}; pass --to, and no .zip", BAD_USAGE
            )
        check_choice("--to", to, FORMATS)
        if output != "-":
            check_output(output, [graph_file, *reading.other_files])
        dropped = checked_parts(drop or ()) | (
            {"edge-weights"} if edge_weights == "none" else set()
        )
        if "weights" in dropped:
            reading = reading._replace(weights="none")
        graph, edges = _read_whole(reading, graph_file, edge_weights, dropped)
        pieces = encode(graph, to, edges, dropped)
        if output == "-":
            sys.stdout.buffer.writelines(pieces)
        else:
            write_atomically(output, pieces)


def _read_whole(
    reading: Reading, file: str, edge_weights: str | None, dropped: set[str]
) -> tuple["Graph", "EdgeValues | None"]:
    from cliquegpu.inputs.edge_weight_choice import choose_edge_weights
    from cliquegpu.inputs.reading import read_as
    from cliquegpu.inputs.writing import load_whole

    if edge_weights not in (None, "none"):
        graph = reading.read(file, edge_weights)
        return graph, choose_edge_weights(graph, edge_weights)
    graph, edges = load_whole(functools.partial(read_as, as_input(file)), reading.choices, dropped)
    return reading.weighted(graph), edges
