"""The CPU's kernels, by name. Each is imported and compiled at its first use, off the clock.

Importing numba takes longer than reading a large graph, so no module of the library imports it.
"""

import contextlib
import functools
import importlib
import logging
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from cliquegpu.system.clock import off_the_clock
from cliquegpu.system.errors import InputError, missing_package
from cliquegpu.system.interrupt import insistent_interrupt
from cliquegpu.system.machine import require_memory

_TESTED_NUMBA = "numba>=0.61,<0.69"
_NUMBA_BYTES = 400_000_000  # of address space; its import maps about 325 MB

_log = logging.getLogger(__name__)


class CpuKernel(NamedTuple):
    module: str
    """Within `cliquegpu_kernels.cpu`."""
    function: str
    variant: int = 0
    """Tells apart the copies whose arrays differ in their types."""

    def __call__(self, *arguments: object) -> Any:
        return self.compiled_for(*arguments)(*arguments)

    def compiled_for(self, *arguments: object) -> Callable[..., Any]:
        """The function itself, ready for arguments like these."""
        key = self, tuple([len(one) if type(one) is tuple else type(one) for one in arguments])
        if key not in _compiled:
            with off_the_clock(), _blaming_numba():
                _compiled[key] = _compile(self, arguments)
        return _compiled[key]

    @property
    def is_loaded(self) -> bool:
        return self in loaded_kernels()

    @property
    def is_cached(self) -> bool:
        with _blaming_numba():
            from cliquegpu_kernels.cpu.jit import is_cached

            return is_cached(_imported(self))

    @property
    def cache_folder(self) -> Path | None:
        """None if no folder is writable."""
        with _blaming_numba():
            from cliquegpu_kernels.cpu.jit import cache_folder

            return cache_folder(_imported(self))


_compiled: dict[tuple[CpuKernel, tuple[object, ...]], Callable[..., Any]] = {}


def loaded_kernels() -> set[CpuKernel]:
    return {kernel for kernel, _ in list(_compiled)}


@contextlib.contextmanager
def _blaming_numba() -> Iterator[None]:
    """The kernels rest on parts of numba that any release may change, with any error."""
    if "numba" not in sys.modules:  # without room, LLVM aborts and SciPy's OpenBLAS never returns
        require_memory(_NUMBA_BYTES, "loading numba", is_mapped=True)
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if message := missing_package(error):
            raise InputError(message) from error
        version = getattr(sys.modules.get("numba"), "__version__", "")
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        is_disabled = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
        remedy = "unset that variable" if is_disabled else f"pip install '{_TESTED_NUMBA}'"
        raise InputError(
            f"{f'numba {version}'.strip()} cannot compile the kernels ({cause}); {remedy}"
        ) from error


def _imported(kernel: CpuKernel) -> Any:
    module = importlib.import_module(f"cliquegpu_kernels.cpu.{kernel.module}")
    return getattr(module, kernel.function)


def _compile(kernel: CpuKernel, arguments: tuple[object, ...]) -> Any:
    from cliquegpu_kernels.cpu.jit import compile_for, on_first_compile

    function = _imported(kernel)

    def begin() -> None:
        announce(is_cached=kernel.cache_folder is not None)
        waiting.enter_context(insistent_interrupt())  # a compile is too long for Ctrl-C to wait

    with contextlib.ExitStack() as waiting, on_first_compile(begin):
        compile_for(function, arguments)
    return function


@functools.cache  # once is enough for a process
def announce(*, is_cached: bool) -> None:
    if is_cached:
        _log.info("compiling the kernels, which can take half a minute; later runs skip this")
    else:
        _log.warning("compiling the kernels; set NUMBA_CACHE_DIR to a writable folder to keep them")
