"""`cliquegpu verify`."""

import json
from typing import Annotated

from typer import Argument, Option

from cliquegpu_cli.messages import BAD_INPUT, BAD_USAGE, fail, reporting
from cliquegpu_cli.options import (
    EdgeWeights,
    GraphFile,
    Json,
    SolutionFormat,
)
from cliquegpu_cli.reading import Reading, reads_graphs


@reads_graphs
def verify(
    reading: Reading,
    graph_file: GraphFile,
    solution_file: Annotated[
        str,
        Argument(
            metavar="SOLUTION",
            help="A DIMACS .sol file, a PACE .vc file, the JSON of a run, "
            "a list of vertices, or a 0 or 1 for each.",
        ),
    ],
    complement: Annotated[
        bool, Option("--complement", help="Check for an independent set.")
    ] = False,
    vertex_cover: Annotated[
        bool, Option("--vertex-cover", help="Check for a vertex cover.")
    ] = False,
    first_vertex: Annotated[
        int | None,
        Option(min=0, max=1, metavar="0|1", help="What the solution calls the first vertex."),
    ] = None,
    edge_weights: EdgeWeights = None,
    solution_format: SolutionFormat = None,
    as_json: Json = False,
) -> None:
    """Check that a solution is a clique of the graph."""
    with reporting():
        from cliquegpu.api.verify import settle_plain
        from cliquegpu.api.verify import verify as check
        from cliquegpu.inputs.solution import read_solution

        solution = read_solution(solution_file)
        if vertex_cover and solution.complement:
            fail(f"{solution_file} holds an independent set, and no cover", BAD_INPUT)
        solution.is_cover |= vertex_cover
        if complement and solution.is_cover:
            fail("a vertex cover cannot be checked with --complement", BAD_USAGE)
        solution.complement |= complement
        graph = reading.read(graph_file, edge_weights)
        settle_plain(graph, solution, solution_format)
        size, weight = check(graph, solution, first_vertex, edge_weights)
        if as_json:
            record = {"size": size, "weight": weight, "complement": solution.complement}
            print(json.dumps(record | ({"vertex_cover": True} if solution.is_cover else {})))
        else:
            kind = "independent set" if solution.complement else "clique"
            kind = "vertex cover" if solution.is_cover else kind
            print(f"valid {kind} of size {size}" + (f", weight {weight}" if weight != size else ""))
