"""The rows of a relaxation on lists."""

from typing import NamedTuple, Self

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu_kernels.cpu.presolve.layout import Vertices
from cliquegpu_kernels.layout import Array

_transpose = CpuKernel("bounds.prices", "transpose")
_add_over = CpuKernel("bounds.prices", "add_over")
_digest_rows = CpuKernel("bounds.prices", "digest_rows")


class RowLists(NamedTuple):
    """Sets of vertices, each with the most of them that an independent set can hold."""

    starts: Array
    members: Vertices
    limits: Array

    @classmethod
    def of(cls, lengths: Array, members: Vertices, limits: Array) -> Self:
        return cls(np.append(0, lengths.cumsum(dtype=np.int64)), members, limits)

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int64))

    @property
    def lengths(self) -> Array:
        return np.diff(self.starts)

    @property
    def firsts(self) -> Vertices:
        """A member of each."""
        return self.members[self.starts[:-1]]

    def where(self, is_kept: Flags) -> "RowLists":
        lengths = self.lengths
        return self.of(
            lengths[is_kept], self.members[is_kept.repeat(lengths)], self.limits[is_kept]
        )

    def joined(self, other: "RowLists") -> "RowLists":
        starts = np.append(self.starts, self.starts[-1] + other.starts[1:])
        members = np.concatenate([self.members, other.members])
        return RowLists(starts, members, np.concatenate([self.limits, other.limits]))

    def renamed(self, names: Vertices) -> "RowLists":
        return self._replace(members=names[self.members])

    def by_vertex(self, vertices: int) -> tuple[Array, Vertices]:
        """The lists of the rows that hold each vertex: where they start, and their entries."""
        starts = np.append(0, np.bincount(self.members, minlength=vertices).cumsum())
        rows = np.empty_like(self.members)
        _transpose(self.starts, self.members, starts.copy(), rows)
        return starts, rows

    def sums(self, amounts: Array) -> Array:
        """For each row, of its members' amounts."""
        return sums_over(self.starts, self.members, amounts)

    def digests(self) -> Array:
        """Equal for rows with the same members, and hardly ever for others."""
        digests = np.zeros(len(self.limits), np.int64)
        _digest_rows(self.starts, self.members, digests)
        return digests


def sums_over(starts: Array, entries: Vertices, amounts: Array) -> Array:
    sums = np.zeros(len(starts) - 1, np.int64)
    _add_over(starts, entries, amounts, sums)
    return sums
