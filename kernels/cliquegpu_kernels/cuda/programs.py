"""The variants in which a CUDA file is compiled, and which one a graph needs."""

import functools
import re
from importlib.resources import files
from typing import NamedTuple

LANES = 32
MOST_VERTICES = 1 << 20  # of a matrix, which then takes 137 GB
_MOST_ON_CHIP = 1 << 16
_WORD_BITS = 32
_INCLUDE = re.compile(r'#include "(.+)"')
_MOST_SHARED_ROWS = {False: 4, True: 12}  # by whether penalties need them too
_WARP_SHARED_BYTES = 4608  # more would leave room for fewer warps than the registers do
_BLOCK_SHARED_BYTES = 46 << 10  # what every card grants, less the kernels' own variables


class Shape(NamedTuple):
    """Of the blocks of a launch."""

    threads: int
    shared_bytes: int = 0
    shared_rows: int = 0
    walkers: int = 1


class Program(NamedTuple):
    file: str
    kernels: tuple[str, ...]
    block_threads: int
    """With `whole_block`, the most."""
    slice_words: int = 0
    """Each thread's share of a set. It is 0 in a file that does not include advance.cuh."""
    whole_block: bool = False
    """Whether a block serves one walker. Otherwise a warp does."""
    penalties: bool = False
    guided: bool = False
    wide: bool = False
    """Whether edge weights have 64 bits."""

    @property
    def most_vertices(self) -> int:
        threads = self.block_threads if self.whole_block else LANES
        return threads * _WORD_BITS * self.slice_words or MOST_VERTICES

    @property
    def spills(self) -> bool:
        return self.most_vertices > _MOST_ON_CHIP and self.whole_block

    def shape(self, vertices: int) -> Shape:
        threads, walkers = self.block_threads, self.block_threads // LANES
        if not self.slice_words:
            return Shape(threads, walkers=walkers)
        if self.whole_block:
            warps = max(-(-vertices // (LANES * _WORD_BITS * self.slice_words)), 1)
            threads, walkers = LANES * warps, 1
        room = min(_WARP_SHARED_BYTES * threads // LANES, _BLOCK_SHARED_BYTES)
        row_bytes = 4 * self.slice_words * threads
        rows = min(_MOST_SHARED_ROWS[self.penalties], room // row_bytes)
        return Shape(threads, rows * row_bytes, rows, walkers)

    @property
    def source(self) -> str:
        return _with_headers(self.file)

    @property
    def options(self) -> tuple[str, ...]:
        return (
            "--std=c++17",
            f"-DBLOCK_THREADS={self.block_threads}",
            f"-DSLICE_WORDS={self.slice_words}",
            f"-DWHOLE_BLOCK={str(self.whole_block).lower()}",
            f"-DGUIDED={str(self.guided).lower()}",
            f"-DPENALTIES={str(self.penalties).lower()}",
            f"-DNUMBER={'int64' if self.wide else 'int'}",
        )


LEADER = Program("leader.cu", ("find_leader", "forget_best"), 512)


def variants(file: str, slices: tuple[int, ...], **flags: bool) -> tuple[Program, ...]:
    """The programs of a file that includes advance.cuh, from the smallest graphs to the largest.

    With these `slices` a warp serves a walker, and then a block does. Only the last program has too
    few registers for the state, and spills it.
    """
    sizes = [*((128, words, False) for words in slices), (512, 4, True), (1024, 32, True)]
    return tuple(Program(file, ("advance",), *size, **flags) for size in sizes)


def program_for(programs: tuple[Program, ...], vertices: int) -> Program:
    """The first that can hold a graph of this size."""
    return next(one for one in programs if vertices <= one.most_vertices)


@functools.cache
def _with_headers(file: str) -> str:
    """A file with its headers pasted in: CuPy's cache would miss a change to a header on disk."""
    lines: list[str] = []
    pasted = set()

    def paste(name: str) -> None:
        pasted.add(name)
        lines.append(f'#line 1 "{name}"')
        text = files("cliquegpu_kernels.cuda").joinpath(name).read_text("utf-8")
        for number, line in enumerate(text.splitlines(), 1):
            header = _INCLUDE.fullmatch(line)
            if header and f"headers/{header[1]}" not in pasted:
                paste(f"headers/{header[1]}")
                lines.append(f'#line {number + 1} "{name}"')
            else:
                lines.append("" if header or line == "#pragma once" else line)

    paste(file)
    return "\n".join(lines) + "\n"
