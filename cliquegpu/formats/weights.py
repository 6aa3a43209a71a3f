"""Vertex weights: in a file of their own, or on the `n` lines of a graph."""

import os

import numpy as np
from numpy.typing import NDArray

from cliquegpu.errors import INT64_MAX, InputError
from cliquegpu.formats.source import Source, is_comment, open_source


class WeightTable:
    """Collects weights, refusing any that would let a sum overflow."""

    def __init__(self, source: Source, vertices: int) -> None:
        self._source = source
        self._vertices = vertices
        self._total = vertices  # a vertex without a weight has DIMACS's default of 1
        self.given: dict[int, int] = {}

    def add(self, line: int, vertex: int, field: str) -> None:
        weight = self._source.integer(line, field, "a weight")
        if vertex not in self.given:
            self._total += weight - 1
        if (earlier := self.given.setdefault(vertex, weight)) != weight:
            raise self._source.error(
                line, f"vertex {vertex} weighs {weight} here and {earlier} on an earlier line"
            )
        if self._total > INT64_MAX:
            raise self._source.error(line, "the weights add up to more than 2^63 - 1")

    def to_array(self) -> NDArray[np.int64]:
        weights = np.ones(self._vertices, np.int64)
        weights[[vertex - 1 for vertex in self.given]] = list(self.given.values())
        return weights


def read_weights(path: str | os.PathLike[str], vertices: int) -> NDArray[np.int64]:
    """Read one line for each vertex: all "WEIGHT", or all "[n] VERTEX WEIGHT"."""
    with open_source(path) as source:
        table = WeightTable(source, vertices)
        columns = None
        for line, fields in source.lines():
            if is_comment(fields[0]):
                continue
            numbers = fields[1:] if fields[0].lower() == "n" else fields
            columns = columns or len(numbers)
            if len(numbers) != columns or columns not in (1, 2):
                raise source.error(line, "expected WEIGHT on every line, or VERTEX WEIGHT")
            if columns == 2:
                vertex = source.vertex(line, numbers[0], vertices)
            elif (vertex := len(table.given) + 1) > vertices:
                raise source.error(line, f"more weights than the graph's {vertices} vertices")
            table.add(line, vertex, numbers[-1])
    if len(table.given) < vertices:
        raise InputError(f"{source.name}: has {len(table.given)} weights for {vertices} vertices")
    return table.to_array()
