"""The CPU's kernels, by name. Their machine code is loaded at the first use, off the clock."""

import functools
import logging
import os
import sys
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from cliquegpu.system.clock import off_the_clock
from cliquegpu.system.errors import InputError, missing_package
from cliquegpu.system.interrupt import immediate_interrupt
from cliquegpu.system.machine import require_memory, usable_cores

if TYPE_CHECKING:
    from cliquegpu_kernels.cpu.machine_code.loader import LinkedCode
    from cliquegpu_kernels.cpu.machine_code.targets import Target

_CHOICE = "CLIQUEGPU_INSTRUCTIONS"
_LLVM_BYTES = 220_000_000  # of address space; its library maps about 180 MB

_log = logging.getLogger(__name__)
_lock = threading.Lock()
_loaded: dict["CpuKernel", Callable[..., Any]] = {}


class CpuKernel(NamedTuple):
    module: str
    """Within `cliquegpu_kernels.cpu`."""
    function: str

    def __call__(self, *arguments: object) -> Any:
        return self.load()(*arguments)

    def load(self) -> Callable[..., Any]:
        """The function itself. Get it before timing a call, or passing one to other threads."""
        if self not in _loaded:
            with off_the_clock(), _lock:
                _loaded[self] = _linked(self.module).kernel(self.function)
        return _loaded[self]


@functools.cache
def target() -> "Target":
    """The fastest that this processor can run, unless the environment names another."""
    if "llvmlite" not in sys.modules:
        require_memory(_LLVM_BYTES, "loading the kernels", is_mapped=True)
    try:
        from cliquegpu_kernels.cpu.machine_code.loader import usable_targets
    except (ImportError, OSError) as error:
        raise InputError(missing_package(error) or f"llvmlite does not load: {error}") from error
    usable = {one.name: one for one in usable_targets()}
    if (name := os.environ.get(_CHOICE) or next(iter(usable))) not in usable:
        raise InputError(f"{_CHOICE} is {name}, but this processor runs only {', '.join(usable)}")
    return usable[name]


def compile_missing() -> int:
    """Make sure that every kernel has machine code on disk. Returns how many kernels there are."""
    from cliquegpu_kernels.cpu.machine_code import sources, store

    kernels = sources.kernels_by_module()
    if missing := [module for module in kernels if not store.find(module, target())]:
        _compile(missing)
    if not all(store.find(module, target()) for module in missing):
        raise InputError("no folder can hold the kernels; set NUMBA_CACHE_DIR to a writable one")
    return len([CpuKernel(module, name).load() for module in kernels for name in kernels[module]])


@functools.cache
def _linked(module: str) -> "LinkedCode":
    chosen = target()

    from cliquegpu_kernels.cpu.machine_code import store
    from cliquegpu_kernels.cpu.machine_code.loader import LinkedCode

    return LinkedCode(store.find(module, chosen) or _compile([module])[0])


def _compile(modules: Sequence[str]) -> list[bytes]:
    from cliquegpu_kernels.cpu.machine_code import builder, store

    _say_once("compiling kernels whose code is missing or older than its source")
    try:
        with immediate_interrupt():  # a compile is too long for Ctrl-C to wait
            made = builder.build(modules, [target()], usable_cores())
    except (builder.BuildError, OSError) as error:
        raise InputError(f"cannot compile the kernels: {error}") from error
    for (module, _), code in made.items():
        if not store.keep(module, target(), code):
            _say_once("set NUMBA_CACHE_DIR to a writable folder to keep the kernels")
    return list(made.values())


@functools.cache
def _say_once(message: str) -> None:
    _log.warning(message)
