"""Graph files: the format is found from the content on reading, and from the name on writing."""

import os
from collections.abc import Iterable, Sequence
from typing import BinaryIO

from cliquegpu.formats import dimacs_ascii, dimacs_binary
from cliquegpu.formats.atomic import write_atomically
from cliquegpu.formats.source import open_source
from cliquegpu.graph import Graph


def read(file: str | os.PathLike[str] | BinaryIO) -> Graph:
    """Read an ASCII or binary DIMACS graph, gzipped or not, from a path or a binary stream.

    Raises:
        InputError: The content is wrong. The message names the file, the line and the cause.
        MemoryError: The graph would not fit. The message gives the size needed.
        OSError: The file cannot be opened.
    """
    with open_source(file) as source:
        if dimacs_binary.recognises(source.head):
            return dimacs_binary.read(source)
        return dimacs_ascii.read(source)


def write(graph: Graph, path: str | os.PathLike[str]) -> None:
    """Write DIMACS atomically: binary for a name in .b or .b.gz, and gzipped for one in .gz."""
    write_commented(graph, path, [])


def write_commented(graph: Graph, path: str | os.PathLike[str], comments: Sequence[str]) -> None:
    binary = os.fspath(path).lower().endswith((".b", ".b.gz"))
    pieces: Iterable[bytes] = (dimacs_binary if binary else dimacs_ascii).encode(graph, comments)
    write_atomically(path, pieces)
