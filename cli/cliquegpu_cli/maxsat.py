"""`cliquegpu maxsat`."""

import sys

import click

from cliquegpu_cli import options
from cliquegpu_cli.messages import reporting
from cliquegpu_cli.options import check_output
from cliquegpu_cli.reading import Reading, reads_graphs


@click.command()
@options.graph_file
@click.option("--encoding", default="max", metavar="NAME", help="usual, min or max.")
@options.complement
@click.option(
    "--header/--no-header",
    default=True,
    help="Without the line `p wcnf`, hard clauses start with h.",
)
@click.option("--output", "-o", default="-", metavar="FILE", help="Standard output for -.")
@reads_graphs
def maxsat(
    reading: Reading, graph_file: str, encoding: str, complement: bool, header: bool, output: str
) -> None:
    """Write the problem as WCNF, for a MaxSAT solver."""
    with reporting():
        from cliquegpu.inputs.atomic import write_atomically
        from cliquegpu.inputs.wcnf import encode

        if output != "-":
            check_output(output, [graph_file, *reading.other_files])
        graph = reading.read(graph_file)
        text = encode(graph, encoding, None, complement, header)
        pieces = (piece.encode() for piece in text)
        if output == "-":
            sys.stdout.buffer.writelines(pieces)
        else:
            write_atomically(output, pieces)
