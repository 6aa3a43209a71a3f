"""`cliquegpu generate`."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from cliquegpu_cli.messages import reporting
from cliquegpu_cli.options import Seed

if TYPE_CHECKING:
    from cliquegpu.graph.graph import Graph

app = typer.Typer(no_args_is_help=True, help="Write a benchmark graph in DIMACS form.")

Output = Annotated[
    str,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="In the format that its name suggests, or else DIMACS. Standard output for -.",
    ),
]
Length = Annotated[int, Argument(help="Bits in a word.")]
Distance = Annotated[int, Argument(help="Adjacent words differ in at least this many bits.")]


@app.command()
def gnp(
    vertices: Annotated[int, Argument(help="How many vertices.")],
    density: Annotated[float, Argument(help="The probability of each edge.")],
    plant: Annotated[int, Option(metavar="SIZE", help="Plant a clique of this size.")] = 0,
    max_weight: Annotated[
        int | None, Option(metavar="N", help="Give vertices random weights from 1 to this.")
    ] = None,
    seed: Seed = None,
    output: Output = "-",
) -> None:
    """A random graph G(n, p). C2000.9 is like `gnp 2000 0.9`."""
    with reporting():
        from cliquegpu.graph import generators
        from cliquegpu.system.seeds import choose_seed

        seed = choose_seed(seed)
        graph, planted = generators.gnp(vertices, density, seed, plant, max_weight)
        recipe = _recipe(f"gnp {vertices} {density}", plant=plant, max_weight=max_weight, seed=seed)
        _emit(graph, output, recipe, planted)


@app.command()
def hamming(length: Length, distance: Distance, output: Output = "-") -> None:
    """A Hamming graph. hamming8-4 is `hamming 8 4`."""
    with reporting():
        from cliquegpu.graph import generators

        _emit(generators.hamming(length, distance), output, f"hamming {length} {distance}")


@app.command()
def johnson(
    length: Length,
    ones: Annotated[int, Argument(help="Ones in a word.")],
    distance: Distance,
    output: Output = "-",
) -> None:
    """A Johnson graph. johnson16-2-4 is `johnson 16 2 4`."""
    with reporting():
        from cliquegpu.graph import generators

        graph = generators.johnson(length, ones, distance)
        _emit(graph, output, f"johnson {length} {ones} {distance}")


@app.command()
def keller(
    dimension: Annotated[int, Argument(help="The dimension of the cubes.")],
    full: Annotated[
        bool, Option("--full", help="Keep all vertices, not only the neighbours of one.")
    ] = False,
    output: Output = "-",
) -> None:
    """A Keller graph. keller6 is `keller 6`."""
    with reporting():
        from cliquegpu.graph import generators

        recipe = f"keller {dimension}" + (" --full" if full else "")
        _emit(generators.keller(dimension, full), output, recipe)


@app.command()
def rb(
    variables: Annotated[int, Argument(help="Variables, which is also the clique number.")],
    domain: Annotated[
        int | None, Option(metavar="N", help="Values of a variable. By default VARIABLES^0.8.")
    ] = None,
    tightness: Annotated[
        float, Option(metavar="P", help="The share of value pairs that a constraint forbids.")
    ] = 0.25,
    constraints: Annotated[
        int | None, Option(metavar="N", help="By default, the number at the phase transition.")
    ] = None,
    seed: Seed = None,
    output: Output = "-",
) -> None:
    """A Model RB graph. frb30-15-1 is like `rb 30`."""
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
