"""Parses and collects vertex weights, from a file of their own or from a graph's lines."""

import re
import sys
from decimal import Decimal

import numpy as np

from cliquegpu.graph.weight_scale import MAX_REAL_TOTAL, Weights
from cliquegpu.inputs.source import Source, quote
from cliquegpu.system.errors import INT64_MAX, InputError

_DECIMAL = re.compile(r"[-+]?([0-9]{1,400}\.?[0-9]{0,400}|\.[0-9]{1,400})([eE][-+]?[0-9]{1,4})?")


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
