"""`cliquegpu maxsat`."""

import sys
from typing import Annotated

from typer import Option

from cliquegpu_cli.messages import reporting
from cliquegpu_cli.options import (
    Complement,
    GraphFile,
    check_output,
)
from cliquegpu_cli.reading import Reading, reads_graphs


@reads_graphs
def maxsat(
    reading: Reading,
    graph_file: GraphFile,
    encoding: Annotated[str, Option(metavar="NAME", help="usual, min or max.")] = "max",
    complement: Complement = False,
    header: Annotated[
        bool, Option(help="Without the line `p wcnf`, hard clauses start with h.")
    ] = True,
    output: Annotated[
        str, Option("--output", "-o", metavar="FILE", help="Standard output for -.")
    ] = "-",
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
