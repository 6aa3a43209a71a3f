"""The variants in which a CUDA file is compiled, and which one a graph needs."""

import functools
import re
from importlib.resources import files
from typing import NamedTuple

LANES = 32
_WORD_BITS = 32
_MEMORY_SLICE = 4  # the widest load
_INCLUDE = re.compile(r'#include "(.+)"')


class Program(NamedTuple):
    file: str
    kernels: tuple[str, ...]
    block_threads: int
    slice_words: int = 1
    in_registers: bool = False
    penalties: bool = False
    guided: bool = False
    tabu: bool = False

    @property
    def chunk_vertices(self) -> int:
        """The vertices that a warp covers at once."""
        return LANES * _WORD_BITS * self.slice_words

    @property
    def source(self) -> str:
        return _with_headers(self.file)

    @property
    def options(self) -> tuple[str, ...]:
        return (
            "--std=c++17",
            f"-DBLOCK_THREADS={self.block_threads}",
            f"-DSLICE_WORDS={self.slice_words}",
            f"-DIN_REGISTERS={str(self.in_registers).lower()}",
            f"-DGUIDED={str(self.guided).lower()}",
            f"-DTABU={str(self.tabu).lower()}",
            f"-DPENALTIES={str(self.penalties).lower()}",
        )


LEADER = Program("leader.cu", ("find_leader", "forget_best"), 512)


def variants(file: str, slices: tuple[int, ...], **flags: bool) -> tuple[Program, ...]:
    """The programs of a file that includes advance.cuh, from the smallest graphs to the largest.

    The last keeps its state in memory. A slice of 16 words would not fit in a lane's 255 registers.
    """
    places = [*((words, True) for words in slices), (_MEMORY_SLICE, False)]
    return tuple(Program(file, ("advance",), 128, *place, **flags) for place in places)


def program_for(programs: tuple[Program, ...], vertices: int) -> Program:
    """The first that can hold a graph of this size."""
    return next(one for one in programs if vertices <= one.chunk_vertices or not one.in_registers)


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
