"""`cliquegpu generate`."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from cliquegpu_cli import options
from cliquegpu_cli.messages import reporting

if TYPE_CHECKING:
    from cliquegpu.graph.graph import Graph

app = click.Group("generate", help="Write a benchmark graph in DIMACS form.")

_output = click.option(
    "--output",
    "-o",
    default="-",
    metavar="FILE",
    help="In the format that its name suggests, or else DIMACS. Standard output for -.",
)
_length = click.argument("length", type=int)
_distance = click.argument("distance", type=int)


@app.command()
@click.argument("vertices", type=int)
@click.argument("density", type=float)
@click.option("--plant", type=int, default=0, metavar="SIZE", help="Plant a clique of this size.")
@click.option(
    "--max-weight", type=int, metavar="N", help="Give vertices random weights from 1 to this."
)
@options.seed
@_output
def gnp(
    vertices: int, density: float, plant: int, max_weight: int | None, seed: int | None, output: str
) -> None:
    """A random graph G(n, p). C2000.9 is like `gnp 2000 0.9`.

    DENSITY is the probability of each edge.
    """
    with reporting():
        from cliquegpu.graph import generators
        from cliquegpu.system.seeds import choose_seed

        seed = choose_seed(seed)
        graph, planted = generators.gnp(vertices, density, seed, plant, max_weight)
        recipe = _recipe(f"gnp {vertices} {density}", plant=plant, max_weight=max_weight, seed=seed)
        _emit(graph, output, recipe, planted)


@app.command()
@_length
@_distance
@_output
def hamming(length: int, distance: int, output: str) -> None:
    """A Hamming graph. hamming8-4 is `hamming 8 4`.

    Its vertices are the words of LENGTH bits. Adjacent ones differ in at least DISTANCE bits.
    """
    with reporting():
        from cliquegpu.graph import generators

        _emit(generators.hamming(length, distance), output, f"hamming {length} {distance}")


@app.command()
@_length
@click.argument("ones", type=int)
@_distance
@_output
def johnson(length: int, ones: int, distance: int, output: str) -> None:
    """A Johnson graph. johnson16-2-4 is `johnson 16 2 4`.

    Its vertices are the words of LENGTH bits with so many ONES. Adjacent ones differ in at least
    DISTANCE bits.
    """
    with reporting():
        from cliquegpu.graph import generators

        graph = generators.johnson(length, ones, distance)
        _emit(graph, output, f"johnson {length} {ones} {distance}")


@app.command()
@click.argument("dimension", type=int)
@click.option("--full", is_flag=True, help="Keep all vertices, not only the neighbours of one.")
@_output
def keller(dimension: int, full: bool, output: str) -> None:
    """A Keller graph. keller6 is `keller 6`.

    DIMENSION is that of the cubes.
    """
    with reporting():
        from cliquegpu.graph import generators

        recipe = f"keller {dimension}" + (" --full" if full else "")
        _emit(generators.keller(dimension, full), output, recipe)


@app.command()
@click.argument("variables", type=int)
@click.option(
    "--domain", type=int, metavar="N", help="Values of a variable. By default VARIABLES^0.8."
)
@click.option(
    "--tightness",
    type=float,
    default=0.25,
    metavar="P",
    help="The share of value pairs that a constraint forbids.",
)
@click.option(
    "--constraints", type=int, metavar="N", help="By default, the number at the phase transition."
)
@options.seed
@_output
def rb(
    variables: int,
    domain: int | None,
    tightness: float,
    constraints: int | None,
    seed: int | None,
    output: str,
) -> None:
    """A Model RB graph. frb30-15-1 is like `rb 30`.

    The number of VARIABLES is also its clique number.
    """
    with reporting():
        from cliquegpu.graph import generators
        from cliquegpu.system.seeds import choose_seed

        seed = choose_seed(seed)
        graph, planted = generators.model_rb(variables, seed, domain, tightness, constraints)
        recipe = _recipe(
            f"rb {variables}",
            domain=domain,
            tightness=tightness,
            constraints=constraints,
            seed=seed,
        )
        _emit(graph, output, recipe, planted)


def _recipe(family: str, **options: float | None) -> str:
    given = {name.replace("_", "-"): value for name, value in options.items() if value is not None}
    return family + "".join(f" --{name} {value}" for name, value in given.items())


def _emit(graph: "Graph", output: str, recipe: str, planted: Sequence[int] = ()) -> None:
    from cliquegpu.inputs.formats import dimacs_ascii
    from cliquegpu.inputs.writing import write_commented

    comments = [f"cliquegpu generate {recipe}"]
    if planted:
        comments.append(f"planted clique: {' '.join(map(str, planted))}")
    if output == "-":
        sys.stdout.buffer.writelines(dimacs_ascii.encode(graph, comments))
    else:
        write_commented(graph, output, comments)
