"""`cliquegpu convert`."""

import sys
from typing import Annotated

from typer import Argument, Option

from cliquegpu_cli.messages import BAD_USAGE, fail, reporting
from cliquegpu_cli.options import (
    GraphFile,
    check_output,
)
from cliquegpu_cli.reading import Reading, reads_graphs


@reads_graphs
def convert(
    reading: Reading,
    graph_file: GraphFile,
    output: Annotated[str, Argument(metavar="OUTPUT", help="A file, or - for standard output.")],
    to: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="As for --format, from dimacs to graphml. By default, by OUTPUT's name.",
        ),
    ] = None,
) -> None:
    """Write a graph in another format."""
    with reporting():
        from cliquegpu.formats import FORMATS, encode, format_of_name
        from cliquegpu.formats.atomic import write_atomically
        from cliquegpu.formats.weight_choice import choose_weights
        from cliquegpu.graph.graph import Graph, storage_of
        from cliquegpu.system.errors import check_choice

        to = to or format_of_name(output)
        if to is None or output.lower().endswith(".zip"):
            fail(
                f"cannot tell a format from the name {output!r}; pass --to, and no .zip", BAD_USAGE
            )
        check_choice("--to", to, FORMATS)
        if output != "-":
            check_output(output, [graph_file, *reading.other_files])
        graph = reading.read(graph_file)
        pieces = encode(
            Graph(storage_of(graph), choose_weights(graph, reading.weights), graph.labels), to
        )
        if output == "-":
            sys.stdout.buffer.writelines(pieces)
        else:
            write_atomically(output, pieces)
