"""Every variant of the CUDA source that can be compiled, and which one a graph needs."""

import functools
import itertools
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
MERGE = Program("heuristics/merge.cu", ("sum_penalties", "pack_means", "spread_means"), 512)
ANTS = Program("heuristics/ants.cu", ("build_cliques",), 128)
TRAILS = Program("heuristics/trails.cu", ("lay_trail", "shift_trails", "rate_vertices"), 256)


def _walkers(file: str, slices: tuple[int, ...], **flags: bool) -> list[Program]:
    """From the smallest graphs to the largest, whose state stays in memory."""
    places = [*((words, True) for words in slices), (_MEMORY_SLICE, False)]
    return [Program(f"heuristics/{file}", ("advance",), 128, *place, **flags) for place in places]


# By the family of kernels, and whether the walkers have penalties. A slice of 16 words would not
# fit in a lane's 255 registers.
WALKERS = {
    ("dls", False): _walkers("dls.cu", (1, 2, 4, 8)),
    ("dls", True): _walkers("dls.cu", (1, 2, 4, 8), penalties=True),
    ("guided", False): _walkers("dls.cu", (2, 4), guided=True),
    ("guided", True): _walkers("dls.cu", (2, 4), penalties=True, guided=True),
    ("lbs", False): _walkers("lbs.cu", (2, 4)),
    ("tabu", False): _walkers("tabu.cu", (2, 4), tabu=True),
    ("weighted tabu", True): _walkers("weighted_tabu.cu", (2, 4), penalties=True, tabu=True),
}
PROGRAMS = [*itertools.chain(*WALKERS.values()), MERGE, LEADER, ANTS, TRAILS]


def walker_program(family: str, vertices: int, penalties: bool = False) -> Program:
    return next(
        program
        for program in WALKERS[family, penalties]
        if vertices <= program.chunk_vertices or not program.in_registers
    )


def programs_for(family: str, vertices: int, penalties: bool) -> set[Program]:
    """All that a search launches."""
    moves = ANTS if family == "ant" else walker_program(family, vertices, penalties)
    merges = penalties and family in ("dls", "guided")
    return {moves, LEADER, *[MERGE] * merges, *[TRAILS] * (family in ("ant", "guided"))}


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
