"""`cliquegpu verify`."""

import json

import click

from cliquegpu_cli import options
from cliquegpu_cli.messages import BAD_INPUT, BAD_USAGE, fail, reporting
from cliquegpu_cli.reading import Reading, reads_graphs


@click.command()
@options.graph_file
@click.argument("solution_file", metavar="SOLUTION")
@click.option("--complement", is_flag=True, help="Check for an independent set.")
@click.option("--vertex-cover", is_flag=True, help="Check for a vertex cover.")
@click.option(
    "--first-vertex",
    type=click.IntRange(0, 1),
    metavar="0|1",
    help="What the solution calls the first vertex.",
)
@options.edge_weights
@options.solution_format
@options.as_json
@reads_graphs
def verify(
    reading: Reading,
    graph_file: str,
    solution_file: str,
    complement: bool,
    vertex_cover: bool,
    first_vertex: int | None,
    edge_weights: str | None,
    solution_format: str | None,
    as_json: bool,
) -> None:
    """Check that a solution is a clique of the graph.

    SOLUTION is a DIMACS .sol file, a PACE .vc file, the JSON of a run, a list of vertices, or a 0
    or 1 for each.
    """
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
