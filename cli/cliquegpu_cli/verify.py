"""`cliquegpu verify`."""

import json
from typing import Annotated

from typer import Argument, Option

from cliquegpu_cli.messages import reporting
from cliquegpu_cli.options import (
    Charset,
    Columns,
    Format,
    GraphFile,
    Json,
    Labels,
    Reading,
    Threshold,
    Weights,
)


def verify(
    graph_file: GraphFile,
    solution_file: Annotated[
        str, Argument(metavar="SOLUTION", help="A DIMACS .sol file, or the JSON of a run.")
    ],
    weights: Weights = None,
    complement: Annotated[
        bool, Option("--complement", help="Check for an independent set.")
    ] = False,
    first_vertex: Annotated[
        int | None,
        Option(min=0, max=1, metavar="0|1", help="What the solution calls the first vertex."),
    ] = None,
    as_json: Json = False,
    format: Format = None,
    charset: Charset = None,
    columns: Columns = None,
    threshold: Threshold = None,
    labels: Labels = None,
) -> None:
    """Check that a solution is a clique of the graph."""
    with reporting():
        from cliquegpu.api.verify import verify as check
        from cliquegpu.formats.solution import read_solution

        solution = read_solution(solution_file)
        solution.complement |= complement
        graph = Reading(format, charset, columns, threshold, labels, weights).read(graph_file)
        size, weight = check(graph, solution, weights, first_vertex)
        if as_json:
            print(json.dumps({"size": size, "weight": weight, "complement": solution.complement}))
        else:
            kind = "independent set" if solution.complement else "clique"
            print(f"valid {kind} of size {size}" + (f", weight {weight}" if weight != size else ""))
