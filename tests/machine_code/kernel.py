"""A kernel for the stand-in of CuPy, which runs as machine code and counts what it does."""

import functools
import itertools
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from emulator.host_build import EmulationError
from machine_code import compiler, listing
from machine_code.warp import Warp, function_of

ARCHITECTURE = 89
MOST_INSTRUCTIONS = 20_000_000  # of a launch; one that takes more counts as hung
_TURN = 300  # instructions, so that a warp runs well ahead of the others
_BLOCK_SIZE, _GRID_SIZE, _STACK_TOP, _DESCRIPTOR, _PARAMETERS = 0, 0xC, 0x28, 0x118, 0x160


@dataclass
class Counts:
    instructions: int = 0
    """Each counts once for a warp, however many lanes take part."""
    bytes: Counter = field(default_factory=Counter)
    """Read or written in global memory, by the place of the argument, and as "spills"."""
    sector_bytes: Counter = field(default_factory=Counter)
    """The same, with each instruction's accesses widened to whole sectors."""


class Executor:
    """Builds kernels, and gathers their counts."""

    def __init__(self):
        self.counts, self.concurrent_blocks = Counts(), 3
        self.edit_listing = lambda text: text

    def __call__(self, source, name, options):
        return MachineKernel(self, source, name, options)


class MachineKernel:
    def __init__(self, executor, source, name, options):
        self.executor, self.name = executor, name
        self.compiled, text = _compile(source, options)
        self.code, self.numbers = _decode(executor.edit_listing(text), name)
        self.stack_bytes = self.compiled.stack_bytes

    def resident_blocks(self, threads, shared_bytes):
        return self.compiled.resident_blocks(ARCHITECTURE, threads, shared_bytes)

    def launch(self, blocks, threads, shared_bytes, arguments):
        launch = Launch(self, blocks, threads, shared_bytes, arguments)
        waiting, running, done = (Block(launch, index) for index in range(blocks)), [], 0
        while True:
            running += itertools.islice(waiting, self.executor.concurrent_blocks - len(running))
            if not running:
                break
            done += sum(block.run() for block in running)
            running = [block for block in running if block.warps]
            if done > MOST_INSTRUCTIONS:
                raise EmulationError(f"{self.name} does not end")
        launch.counts.instructions += done


class Launch:
    def __init__(self, kernel, blocks, threads, shared_bytes, arguments):
        self.kernel, self.threads, self.counts = kernel, threads, kernel.executor.counts
        self.shared_bytes = -(-kernel.compiled.shared_bytes // 16) * 16 + shared_bytes
        self._arrays, bank = {}, b""
        for place, argument in enumerate(arguments):
            if isinstance(argument, np.ndarray):
                self._arrays[place] = argument.reshape(-1).view(np.uint8)
                argument = np.uint64(argument.ctypes.data)
            bank += bytes(-len(bank) % argument.itemsize) + argument.tobytes()
        words = dict(zip(itertools.count(_PARAMETERS, 4), np.frombuffer(bank, np.uint32)))
        words |= {_BLOCK_SIZE: threads, _GRID_SIZE: blocks, _STACK_TOP: kernel.stack_bytes}
        words |= {_DESCRIPTOR: 0, _DESCRIPTOR + 4: 0}
        numbers = {listing.constant(offset): word for offset, word in words.items()}
        numbers |= kernel.numbers | {"RZ": 0, "URZ": 0, "SRZ": 0}
        self.values = {name: np.full(32, number, np.uint64) for name, number in numbers.items()}
        self.values |= dict.fromkeys(["PT", "UPT"], np.ones(32, bool))

    def array_at(self, address):
        for place, array in self._arrays.items():
            if 0 <= address - array.ctypes.data < len(array):
                return place, array
        raise EmulationError("out of bounds")


class Block:
    def __init__(self, launch, index):
        self.launch, self.shared = launch, np.full(launch.shared_bytes, 0x5A, np.uint8)
        self.values = launch.values | {"SR_CTAID.X": np.full(32, index, np.uint64)}
        self.warps = [Warp(self, first) for first in range(0, launch.threads, 32)]
        self.votes = self.verdict = False

    def run(self):
        """Give each warp a turn. Returns the instructions that they executed."""
        done = sum(warp.run(_TURN) for warp in self.warps)
        self.warps = [warp for warp in self.warps[::-1] if warp.alive]
        if all(path.awaits == "block" for warp in self.warps for path in warp.paths):
            self.verdict, self.votes = self.votes, False
            for warp in self.warps:
                warp.release("block")
        elif not done:
            raise EmulationError(f"{self.launch.kernel.name}: its threads wait for each other")
        return done


@functools.cache
def _compile(source, options):
    compiled = compiler.compile_source(source, options, ARCHITECTURE)
    return compiled, listing.disassemble(compiled.cubin)


@functools.cache
def _decode(text, name):
    instructions = listing.parse(text, name)
    operands = (operand for one in instructions for operand in one.operands)
    names = {one.name for one in operands if isinstance(one, listing.Operand)}
    numbers = {one: int(one) for one in names if one.isdigit()} | listing.literals(text, name)
    return [(function_of(one), one) for one in instructions], numbers
