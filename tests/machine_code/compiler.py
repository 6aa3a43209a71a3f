"""Compiles a CUDA program as CuPy does at run time, but for a card that need not be there."""

import re
from typing import NamedTuple

from cupy._core.core import assemble_cupy_compiler_options
from cupy_backends.cuda.libs import nvrtc

from cliquegpu_kernels.cuda.programs import LANES

# What cupy.cuda.compiler appends, after the point where it needs a card.
_LATE_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")
# Found now, while `import cupy` still gives the real one.
_HEADER_OPTIONS = [one for one in assemble_cupy_compiler_options(()) if one.startswith("-I")]
VERSION = nvrtc.getVersion()


class Multiprocessor(NamedTuple):
    warps: int
    blocks: int
    shared_bytes: int
    reserved_bytes: int  # of shared memory, for each block


ARCHITECTURES = {
    75: Multiprocessor(32, 16, 64 << 10, 0),
    80: Multiprocessor(64, 32, 164 << 10, 1 << 10),
    89: Multiprocessor(48, 24, 100 << 10, 1 << 10),
    90: Multiprocessor(64, 32, 228 << 10, 1 << 10),
    120: Multiprocessor(48, 24, 100 << 10, 1 << 10),
}


class Compiled(NamedTuple):
    cubin: bytes
    log: str

    def most(self, pattern: str) -> int:
        """The highest of a figure over the program's kernels."""
        return max(map(int, re.findall(pattern, self.log)))

    @property
    def registers(self) -> int:
        return self.most(r"Used (\d+) registers")

    @property
    def local_bytes(self) -> int:
        """Spills, and arrays that could not be kept in registers."""
        return self.most(r"(\d+) bytes (?:stack frame|spill)")

    @property
    def shared_bytes(self) -> int:
        return self.most(r"(\d+) bytes smem") if "smem" in self.log else 0

    @property
    def stack_bytes(self) -> int:
        return self.most(r"(\d+) bytes stack frame")

    def resident_blocks(self, architecture: int, threads: int, launch_shared_bytes: int) -> int:
        """On one multiprocessor."""
        limits, warps = ARCHITECTURES[architecture], threads // LANES
        # Each of the four schedulers has 16,384 registers, given to warps in lots of 256.
        by_registers = 4 * (16384 // _round_up(self.registers * LANES, 256)) // warps
        shared = _round_up(self.shared_bytes + launch_shared_bytes + limits.reserved_bytes, 256)
        by_shared = limits.shared_bytes // max(shared, 1)
        return min(limits.blocks, limits.warps // warps, by_registers, by_shared)


def compile_source(source: str, options: tuple[str, ...], architecture: int) -> Compiled:
    options += (*_HEADER_OPTIONS, *_LATE_OPTIONS, f"-arch=sm_{architecture}", "--ptxas-options=-v")
    handle = nvrtc.createProgram(source, "kernel.cu", (), ())
    try:
        nvrtc.compileProgram(handle, options)
        # CuPy cuts off a final zero byte, which disassemblers need.
        return Compiled(nvrtc.getCUBIN(handle) + b"\0", nvrtc.getProgramLog(handle))
    except nvrtc.NVRTCError as error:
        raise RuntimeError(nvrtc.getProgramLog(handle)) from error
    finally:
        nvrtc.destroyProgram(handle)


def _round_up(number: int, lot: int) -> int:
    return -(-number // lot) * lot
