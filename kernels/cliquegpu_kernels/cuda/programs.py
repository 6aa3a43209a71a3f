"""Every variant of the CUDA source that can be compiled, and which one a graph needs."""

import functools
import re
from importlib.resources import files
from typing import NamedTuple

LANES = 32
_WORD_BITS = 32
_REGISTER_SLICES = (1, 2, 4, 8)  # words for each lane; 16 would not fit in its 255 registers
_MEMORY_SLICE = 4  # the widest load
_INCLUDE = re.compile(r'#include "(.+)"')


class Program(NamedTuple):
    file: str
    kernels: tuple[str, ...]
    block_threads: int
    slice_words: int = 1
    in_registers: bool = False
    penalties: bool = False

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
            f"-DPENALTIES={str(self.penalties).lower()}",
        )


LEADER = Program("leader.cu", ("find_leader",), 512)
MERGE = Program("merge.cu", ("sum_penalties", "pack_means", "spread_means"), 512)
DLS = [
    Program("dls.cu", ("advance_dls",), 128, words, in_registers, penalties)
    for words, in_registers in [
        *((words, True) for words in _REGISTER_SLICES),
        (_MEMORY_SLICE, False),
    ]
    for penalties in (False, True)
]
PROGRAMS = [*DLS, MERGE, LEADER]


def dls_program(vertices: int, penalties: bool) -> Program:
    return next(
        program
        for program in DLS
        if program.penalties == penalties
        and (vertices <= program.chunk_vertices or not program.in_registers)
    )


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
            if header and header[1] not in pasted:
                paste(header[1])
                lines.append(f'#line {number + 1} "{name}"')
            else:
                lines.append("" if header or line == "#pragma once" else line)

    paste(file)
    return "\n".join(lines) + "\n"
