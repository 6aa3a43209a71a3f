"""Count the machine instructions that a warp runs for one swap on 2,000 vertices.

    python benchmarks/sass_count.py NVDISASM

It needs CuPy, but no GPU. The count is the shortest cycle of the kernel's control flow that passes
through a swap. It leaves out two rare branches: a miss count past 31, and a new best clique.
"""

import argparse
import heapq
import itertools
import re
import sys
import tempfile
from collections import Counter
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from cliquegpu.heuristics.dls import KERNELS
from cliquegpu_kernels.cuda.programs import LANES, Program, program_for
from harness import Report, run
from offline_compile import ARCHITECTURES, compile_for, occupancy

_INSTRUCTION = re.compile(r"\s+/\*[0-9a-f]+\*/\s+(@!?U?P\w+ )?([A-Z][\w.]*)(.*);")
_SWAP_CALL = "swap_vertex(walker, vertex);"
_SELECTION_CALL = "walker.overlap ? select_least_penalised(walker)"
_BEST_CHECK = "if (walker.weight > to_beat)"
_FILE_OF = {_SWAP_CALL: "dls.cu", _SELECTION_CALL: "dls.cu", _BEST_CHECK: "advance.cuh"}


class Instruction(NamedTuple):
    opcode: str
    is_guarded: bool
    target: str | None
    falls_through: bool
    caller: str | None


def disassemble(
    nvdisasm: Path, program: Program, architecture: int
) -> tuple[list[Instruction], dict[str, int]]:
    """The instructions, and the place of each label among them."""
    with tempfile.TemporaryDirectory() as folder:
        cubin = Path(folder, "kernel.cubin")
        cubin.write_bytes(compile_for(program, architecture, "-lineinfo").cubin)
        listing = run(nvdisasm, "--print-code", "--print-line-info-inline", cubin).stdout
    calls = {}
    for call, file in _FILE_OF.items():
        source = files("cliquegpu_kernels.cuda").joinpath(file).read_text()
        calls[call] = f'{file}", line {len(source[: source.index(call) + 1].splitlines())} '

    instructions, labels = [], {}
    origin, origin_is_complete = "", False
    for line in listing.splitlines():
        if "//## File" in line:
            origin, origin_is_complete = ("" if origin_is_complete else origin) + line + " ", False
        elif label := re.fullmatch(r"(\.L\w+):", line):
            labels[label[1]] = len(instructions)
        elif match := _INSTRUCTION.match(line):
            guard, opcode, operands = match.groups()
            # BRA.DIV is taken only by a warp that has diverged.
            jumps = opcode.startswith("BRA") and not opcode.startswith("BRA.DIV")
            conditional = bool(guard or re.search(r"\bU?P\d", operands))
            instructions.append(
                Instruction(
                    opcode,
                    bool(guard),
                    re.search(r"\.L\w+", operands)[0] if jumps else None,
                    conditional or not (jumps or opcode.startswith(("EXIT", "RET"))),
                    next((call for call, place in calls.items() if place in origin), None),
                )
            )
            origin_is_complete = True
    return instructions, labels


def swap_cycle(instructions: list[Instruction], labels: dict[str, int]) -> list[Instruction]:
    """Round the loop by way of every shuffle of the selection and the swap, and the best check."""
    # The code for diverged warps, which repeats the shuffles, follows the last exit.
    end = max(at for at, one in enumerate(instructions) if one.opcode == "EXIT")
    shuffles = [at for at in range(end) if instructions[at].opcode.startswith("SHFL")]
    stops = [
        at
        for call in (_SELECTION_CALL, _SWAP_CALL)
        for at in shuffles
        if instructions[at].caller == call
    ]
    stops.append(next(at for at in range(end) if instructions[at].caller == _BEST_CHECK))
    legs = itertools.pairwise([*stops, stops[0]])
    return [instructions[at] for leg in legs for at in _shortest(instructions, labels, *leg)]


def _shortest(
    instructions: list[Instruction], labels: dict[str, int], start: int, end: int
) -> list[int]:
    paths, seen = [(1, [start])], set()
    while True:
        length, path = heapq.heappop(paths)
        last = instructions[path[-1]]
        for at in [path[-1] + 1] * last.falls_through + [labels.get(last.target)]:
            if at == end:
                return path
            if at is not None and at not in seen:
                seen.add(at)
                heapq.heappush(paths, (length + 1, [*path, at]))


def bytes_read(cycle: list[Instruction]) -> int:
    """From the graph's rows. The guarded loads are of weights, and unweighted graphs skip them."""
    loads = [one.opcode for one in cycle if one.opcode.startswith("LDG") and not one.is_guarded]
    return LANES * sum(16 if ".128" in load else 8 if ".64" in load else 4 for load in loads)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("nvdisasm", type=Path, help="from the package nvidia-cuda-nvdisasm")
    arguments = parser.parse_args()
    program = program_for(KERNELS[False].programs, 2000)
    report = Report()
    for architecture in ARCHITECTURES:
        cycle = swap_cycle(*disassemble(arguments.nvdisasm, program, architecture))
        report.add(f"sm_{architecture}: warp instructions for a swap", [len(cycle)], under=401)
        mix = Counter(one.opcode.split(".")[0] for one in cycle)
        compiled = compile_for(program, architecture)
        print(
            f"  {bytes_read(cycle)} bytes read, {compiled.registers} registers, "
            f"{compiled.local_bytes} bytes spilled, "
            f"{occupancy(program, compiled, architecture):.0%} occupancy"
        )
        print("  " + ", ".join(f"{count} {opcode}" for opcode, count in mix.most_common()))
    sys.exit(bool(report.missed))


if __name__ == "__main__":
    main()
