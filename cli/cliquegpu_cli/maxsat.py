"""`cliquegpu maxsat`."""

import sys
from typing import Annotated

from typer import Option

from cliquegpu_cli.messages import reporting
from cliquegpu_cli.options import (
    Charset,
    Columns,
    Complement,
    Format,
    GraphFile,
    Labels,
    Reading,
    Threshold,
    Weights,
    check_output,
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
    columns: Columns = None,
    threshold: Threshold = None,
    labels: Labels = None,
) -> None:
    """Write the problem as WCNF, for a MaxSAT solver."""
    with reporting():
        from cliquegpu.formats.atomic import write_atomically
        from cliquegpu.formats.wcnf import encode

        if output != "-":
            check_output(output, [graph_file, weights])
        graph = Reading(format, charset, columns, threshold, labels, weights).read(graph_file)
        text = encode(graph, encoding, weights, complement, header)
        pieces = (piece.encode() for piece in text)
        if output == "-":
            sys.stdout.buffer.writelines(pieces)
        else:
            write_atomically(output, pieces)
