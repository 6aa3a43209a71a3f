"""Compiles CUDA source with the host's compiler, and launches it with every check."""

import atexit
import ctypes
import functools
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
IS_SUPPORTED = sys.platform == "linux" and shutil.which("g++") is not None
ORDERS = ("forward", "backward", "scrambled")

_COMMON = ["g++", "-std=c++17", "-fPIC", "-fcf-protection=none", f"-I{HERE}"]
_INSTRUMENTED = [
    "-O1",
    "-fno-strict-aliasing",
    "-fno-exceptions",
    "-fsanitize=thread,bounds,alignment,shift-exponent",
    "--param=tsan-instrument-func-entry-exit=0",
]
_one_launch_at_a_time, _one_build_at_a_time = threading.Lock(), threading.Lock()


class EmulationError(BaseException):
    """Not an Exception, so that the product cannot mistake it for a GPU's trouble and go on."""


class HostKernel:
    def __init__(self, source, name, options):
        self.name = name
        with _one_build_at_a_time:
            self._library = _build(source, tuple(options))
        signature = ctypes.create_string_buffer(1024)
        self._library[f"describe_{name}"](signature)
        self.parameters = [
            (code[0], np.dtype(code[1:])) for code in signature.value.decode().split()
        ]

    def resident_blocks(self, threads, shared_bytes):
        """As if a multiprocessor held 32 warps of any kernel."""
        return 1024 // threads

    def launch(self, blocks, threads, shared_bytes, arguments):
        """Run once in each order, from the same memory. Arguments are NumPy's types."""
        if not (0 < blocks < 2**31 and 0 < threads <= 1024 and threads % 32 == 0):
            raise EmulationError(f"{self.name}: cannot launch {blocks} blocks of {threads} threads")
        if shared_bytes > 48 << 10:
            raise EmulationError(f"{self.name}: no card grants {shared_bytes} shared bytes unasked")
        slots, arrays = self._pack(arguments)
        outputs = [array for array, is_writable in arrays if is_writable]
        before, results = [array.copy() for array in outputs], []
        for order in range(len(ORDERS)):
            for array, content in zip(outputs, before, strict=True):
                array[...] = content
            self._run(slots, arrays, blocks, threads, shared_bytes, order)
            results.append([array.tobytes() for array in outputs])
            if results[-1] != results[0]:
                raise EmulationError(
                    f"{self.name}: a race: the {ORDERS[order]} order of lanes gives another result"
                )

    def _pack(self, arguments):
        if len(arguments) != len(self.parameters):
            raise EmulationError(
                f"{self.name} takes {len(self.parameters)} arguments, not {len(arguments)}"
            )
        slots, arrays = np.zeros(len(arguments), np.uint64), []
        for place, (argument, (role, dtype)) in enumerate(
            zip(arguments, self.parameters, strict=True)
        ):
            kind, noun = (np.generic, "a scalar") if role == "v" else (np.ndarray, "an array")
            if not isinstance(argument, kind) or argument.dtype != dtype:
                raise EmulationError(f"{self.name}: argument {place} must be {noun} of {dtype}")
            if role == "v":
                slots[place] = int.from_bytes(argument.tobytes(), "little")
            elif argument.flags.c_contiguous:
                slots[place] = argument.ctypes.data
                arrays.append((argument, role == "w"))
            else:
                raise EmulationError(f"{self.name}: argument {place} is not contiguous")
        return slots, arrays

    def _run(self, slots, arrays, blocks, threads, shared_bytes, order):
        extents = np.array(
            [(a.ctypes.data, a.nbytes, writable) for a, writable in arrays], np.uint64
        )
        with _one_launch_at_a_time:
            sizes = map(ctypes.c_size_t, (len(extents), shared_bytes))
            self._library.allow_arrays(extents.ctypes, *sizes)
            entry = self._library[f"call_{self.name}"]
            if failure := self._library.run_grid(entry, slots.ctypes, blocks, threads, order):
                raise EmulationError(f"{self.name}: {failure.decode()}")


@functools.cache
def _build(source, options):
    names = re.findall(r"__global__ void (?:__launch_bounds__\(.*?\)\s+)?(\w+)\(", source)
    exports = "".join(f"EXPORT_KERNEL({name})\n" for name in names)
    folder = Path(tempfile.mkdtemp(dir=_build_folder()))
    (folder / "kernel.cpp").write_text(f'#include "cuda_on_host.h"\n#line 1\n{source}\n{exports}')
    _compile(folder, *_INSTRUMENTED, *options, "-c", "kernel.cpp")
    linking = ["-shared", "-Wl,-Bsymbolic,--no-undefined", "-o", "kernel.so"]
    _compile(folder, *linking, "kernel.o", *_runtime_objects())
    library = ctypes.CDLL(str(folder / "kernel.so"))
    library.run_grid.restype = ctypes.c_char_p
    return library


@functools.cache
def _runtime_objects():
    _compile(_build_folder(), "-O2", "-fno-semantic-interposition", "-c", *HERE.glob("*.cpp"))
    return list(_build_folder().glob("*.o"))


@functools.cache
def _build_folder():
    folder = Path(tempfile.mkdtemp(prefix="warp-emulator-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _compile(folder, *arguments):
    finished = subprocess.run([*_COMMON, *arguments], cwd=folder, capture_output=True, text=True)
    if finished.returncode:
        raise EmulationError(finished.stderr)
