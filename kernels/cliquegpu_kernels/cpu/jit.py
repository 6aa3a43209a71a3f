"""How functions are compiled."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
from numba.core import event

from cliquegpu_kernels.cpu.cache import KernelCache, warn_of

Function = TypeVar("Function", bound=Callable[..., Any])

if numba.config.DISABLE_JIT:
    raise RuntimeError("NUMBA_DISABLE_JIT is set, and they cannot run as plain Python")

_njit: Any = numba.njit
# Kernels allocate nothing, so reference counting (_nrt) would only cost time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inline(function: Function) -> Function:
    """Compile a helper into each kernel that calls it. Python cannot call it."""
    return _for_kernels(function, numba.types.IntegerLiteral, forceinline=True)


def helper(function: Function) -> Function:
    """Like `inline`, but compiled only once. It suits a long function with several callers."""
    return _for_kernels(function, numba.types.Integer)


def _for_kernels(function: Function, widened: type, **options: bool) -> Function:
    """Arguments of the `widened` type become int64, or each would get a copy of its own."""
    compiled = _njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    template_for = compiled.get_call_template

    def with_wide_integers(arguments: Any, keywords: Any) -> Any:
        wide = (numba.int64 if isinstance(one, widened) else one for one in arguments)
        return template_for(tuple(wide), keywords)

    compiled.get_call_template = with_wide_integers
    return cast(Function, compiled)


def expand(function: Function) -> Function:
    """Like `inline`, but slower to compile. Only this can return a record inside a tuple."""
    return cast(Function, _njit(inline="always", **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile an entry point that releases the GIL and, where possible, is cached on disk."""
    compiled = _njit(nogil=True, **_OPTIONS)(function)
    try:
        compiled._cache = KernelCache(function, compiled.targetctx)
    except AttributeError as error:  # these parts of numba are private, and may change
        warn_of(f"numba {numba.__version__}: {error}")
    return cast(Function, compiled)


def compile_for(function: Any, arguments: tuple[object, ...]) -> None:
    """Compile a kernel, or load it from the cache, without running it. Plain Python is skipped."""
    if numba.extending.is_jitted(function):
        function.compile(tuple(map(numba.typeof, arguments)))


def cache_folder(compiled: Any) -> Path | None:
    cache = getattr(compiled, "_cache", None)
    return cache.cache_path if isinstance(cache, KernelCache) else None


def is_cached(compiled: Any) -> bool:
    """Plain Python counts as cached, since it needs no compiling."""
    cache = getattr(compiled, "_cache", None)
    if isinstance(cache, KernelCache):
        return cache.has_entry()
    return not numba.extending.is_jitted(compiled)


@contextlib.contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if the block has to compile, as opposed to loading from the cache."""
    thread = threading.current_thread()  # numba tells its listeners of every thread's compiles

    class Listener(event.Listener):
        notified = False

        def on_start(self, event: object) -> None:
            if not self.notified and threading.current_thread() is thread:
                self.notified = True
                notify()

        def on_end(self, event: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
