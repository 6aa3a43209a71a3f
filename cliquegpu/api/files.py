"""`read` and `write`."""

import functools
import os
from collections.abc import Iterable, Sequence
from typing import BinaryIO

from cliquegpu.api.graph import Graph, as_public
from cliquegpu.inputs.choices import Choices
from cliquegpu.inputs.reading import load, load_keeping_values, read_as


def read(
    file: str | os.PathLike[str] | BinaryIO,
    *,
    format: str | None = None,
    charset: str | None = None,
    columns: str | Sequence[int | str] | None = None,
    threshold: float | None = None,
    labels: str | None = None,
    allow_cut_off: bool = False,
    sheet: str | None = None,
) -> Graph:
    r"""Read a graph, compressed or not, from a path or a binary stream.

    The graph keeps the values of its edges, for the `edge_weights` of `solve`.

    Args:
        file: A path, or a stream.
        format: "dimacs", "dimacs-binary", "pace", "mtx", "edges", "csv", "matrix", "metis",
            "graph6", "gml", "graphml", "gexf", "json", "pajek", "adjlist", "sif", "lad", "sparse6",
            "npy", "npz", "parquet" or "sets". By default, the content decides, but never for
            "sets".
        charset: Of a text that is not UTF-8, such as "cp1251" or "utf-16".
        columns: The two ends in a list of edges, by name or by position from 1. A third is the
            value for `threshold`.
        threshold: Keep only the edges whose value is at least this. All vertices stay.
        labels: Name the vertices by this attribute, in GML, GraphML, GEXF and JSON.
        allow_cut_off: Read a file that has fewer edges than its header promises.
        sheet: The name of the sheet to read, in a workbook that has several.

    Raises:
        InputError: The content is wrong or unclear. The message names the place and the cause.
        OptionError: An option is unknown, or does not apply to the format.
        MemoryError: The graph would not fit. The message gives the size needed.
        OSError: The file cannot be opened.

    Example:
        >>> import io
        >>> cliquegpu.read(io.BytesIO(b"p edge 3 2\ne 1 2\ne 2 3\n"))
        <Graph: 3 vertices, 2 edges>
    """
    choices = Choices.checked(columns, threshold, labels)._replace(
        format=format, charset=charset, sheet=sheet, allows_cut_off=bool(allow_cut_off)
    )
    return as_public(load_keeping_values(functools.partial(read_as, file), choices, is_quiet=False))


def write(
    graph: object,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    drop: str | Iterable[str] = (),
) -> None:
    """Write a graph atomically, compressed for a name in .gz, .bz2 or .xz.

    Args:
        graph: Whatever `solve` takes. A notice says if the format loses its labels.
        path: The file.
        format: One of the first eleven of `read`, from "dimacs" to "graphml". By default the
            suffix decides, and one that stands for no format gives DIMACS.
        drop: What to leave out: any of "weights", "edge-weights", "loops" and "isolated".

    Raises:
        InputError: The format cannot hold one of those four. The message names those that can.
        OptionError: The format is unknown, or is not written.

    Example:
        >>> cliquegpu.write(cliquegpu.Graph.from_edges([("a", "b")]), "pair.gml")
        >>> cliquegpu.read("pair.gml").labels
        ('a', 'b')
    """
    from cliquegpu.inputs.atomic import write_atomically
    from cliquegpu.inputs.writing import checked_parts, encode, format_for, load_whole

    format, dropped = format or format_for(path), checked_parts(drop)
    weights = "none" if "weights" in dropped else None
    choices = Choices(skips_weights=bool(weights))
    loaded, edges = load_whole(functools.partial(load, graph, weights), choices, dropped)
    write_atomically(path, encode(loaded, format, edges, dropped))
