"""`cliquegpu maxsat`."""

import sys
from typing import Annotated

from typer import Option

from cliquegpu_cli.messages import reporting
from cliquegpu_cli.options import (
    Charset,
    Complement,
    Format,
    GraphFile,
    Weights,
    check_output,
    read_graph,
)


def maxsat(
    graph_file: GraphFile,
    encoding: Annotated[str, Option(metavar="NAME", help="usual, min or max.")] = "max",
    weights: Weights = None,
    complement: Complement = False,
    header: Annotated[
        bool, Option(help="Without the line `p wcnf`, hard clauses start with h.")
    ] = True,
    output: Annotated[
        str, Option("--output", "-o", metavar="FILE", help="Standard output for -.")
    ] = "-",
    format: Format = None,
    charset: Charset = None,
) -> None:
    """Write the problem as WCNF, for a MaxSAT solver."""
    with reporting():
        from cliquegpu.formats.atomic import write_atomically
        from cliquegpu.formats.wcnf import encode

        if output != "-":
            check_output(output, [graph_file, weights])
        graph = read_graph(graph_file, format, charset)
        text = encode(graph, encoding, weights, complement, header)
        pieces = (piece.encode() for piece in text)
        if output == "-":
            sys.stdout.buffer.writelines(pieces)
        else:
            write_atomically(output, pieces)
