"""Vertex weights: in a file of their own, or on the `n` lines of a graph."""

import os
import re
import sys
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from cliquegpu.formats.source import Source, is_comment, open_source, quote
from cliquegpu.graph.weight_values import MAX_REAL_TOTAL, Weights
from cliquegpu.system.errors import INT64_MAX, InputError

_DECIMAL = re.compile(r"[-+]?([0-9]{1,400}\.?[0-9]{0,400}|\.[0-9]{1,400})([eE][-+]?[0-9]{1,4})?")
_LABEL_AND_WEIGHT = re.compile(r"(.*?\S)(?:[ \t]*[,;\t]| )[ \t]*([^\s,;]+)")


class WeightTable:
    """Collects weights, refusing any that would let a sum overflow."""

    def __init__(self, source: Source, vertices: int) -> None:
        self._source = source
        self._vertices = vertices
        self._total: float = vertices  # a vertex without a weight has DIMACS's default of 1
        self._overflow_line: int | None = None
        self.given: dict[int, float] = {}

    def add(self, line: int, vertex: int, field: str, label: str | None = None) -> None:
        weight = self._parse(line, field)
        if vertex not in self.given:
            self._total += abs(weight) - 1
        if (earlier := self.given.setdefault(vertex, weight)) != weight:
            name = vertex if label is None else quote(label)
            raise self._source.error(
                line, f"vertex {name} weighs {weight} here and {earlier} on an earlier line"
            )
        if self._total > MAX_REAL_TOTAL:
            raise self._source.error(line, f"the weights add up to more than {MAX_REAL_TOTAL}")
        if self._total > INT64_MAX:
            self._overflow_line = self._overflow_line or line

    def to_array(self) -> Weights:
        values = list(self.given.values())
        weights: Weights
        if isinstance(self._total, float):
            weights = np.ones(self._vertices, np.float64)
            whole = (value for value in values if isinstance(value, int))
            if wide := [value for value in whole if Decimal(repr(float(value))) != value]:
                raise InputError(
                    f"{self._source.name}: the weight {wide[0]} has too many digits to be held "
                    "beside real weights; round it, or scale all to whole numbers"
                )
        elif self._overflow_line:
            raise self._source.error(
                self._overflow_line, "the weights add up to more than 2^63 - 1"
            )
        else:
            weights = np.ones(self._vertices, np.int64)
        weights[[vertex - 1 for vertex in self.given]] = values
        return weights

    def _parse(self, line: int, field: str) -> float:
        """An int if the number is whole and fits, however it is written."""
        if field.isascii() and field.isdigit():
            return self._source.integer(line, field, "a weight")
        if not _DECIMAL.fullmatch(field):
            hint = "; write decimals with a point" if "," in field else ""
            raise self._source.error(
                line, f"a weight must be a finite number, not {quote(field)}{hint}"
            )
        number = Decimal(field)
        if abs(number) <= INT64_MAX and number == int(number):
            return int(number)
        if abs(number) < sys.float_info.min:
            raise self._source.error(line, f"a weight is too close to 0: {quote(field)}")
        return float(number)


def read_weights(path: str | os.PathLike[str], vertices: int) -> Weights:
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


def read_labelled_weights(path: str | os.PathLike[str], labels: Sequence[object]) -> Weights:
    """Read "LABEL WEIGHT" for each vertex, with any usual separator and maybe a header."""
    with open_source(path) as source:
        table = WeightTable(source, len(labels))
        vertices = {str(label): vertex for vertex, label in enumerate(labels, 1)}
        for first, text in source.texts():
            for line, row in enumerate(text.split("\n"), first):
                found = _LABEL_AND_WEIGHT.fullmatch(row.strip()) if len(row) < 1000 else None
                label = found and (found[1] if found[1] in vertices else _unquoted(found[1]))
                if found and label in vertices:
                    table.add(line, vertices[label], found[2], label)
                elif row.strip() and row.lstrip()[0] not in "#%":
                    if table.given or _DECIMAL.fullmatch(found[2] if found else row.strip()):
                        cause = f"expected a label of the graph and its weight, found {quote(row)}"
                        raise source.error(line, cause)
                    source.note_title(line, row)
    if len(table.given) < len(labels):
        raise InputError(
            f"{source.name}: has {len(table.given)} weights for {len(labels)} vertices"
        )
    return table.to_array()


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if cell[0] == cell[-1] == '"' else cell
