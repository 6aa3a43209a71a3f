"""How functions are compiled and cached."""

import contextlib
import functools
import hashlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
# Kernels allocate nothing, so reference counting (_nrt) would only cost time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def inline(function: Function) -> Function:
    """Compile a helper into each kernel that calls it. Python cannot call it."""
    return cast(Function, _njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Like `inline`, but compiled only once. It suits a long function with several callers."""
    compiled = _njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    template_for = compiled.get_call_template

    def with_wide_integers(arguments: Any, keywords: Any) -> Any:
        """Otherwise each width of integer, and each literal, would get a copy of its own."""
        wide = (numba.int64 if isinstance(one, numba.types.Integer) else one for one in arguments)
        return template_for(tuple(wide), keywords)

    compiled.get_call_template = with_wide_integers
    return cast(Function, compiled)


def expand(function: Function) -> Function:
    """Like `inline`, but slower to compile. Only this can return a record inside a tuple."""
    return cast(Function, _njit(inline="always", **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile an entry point that releases the GIL and, where possible, is cached on disk."""
    # numba names cache files after the function, and notices edits to its own file only.
    function.__qualname__ += f"_{_source_digest()}"
    compiled = _njit(nogil=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # no folder is writable
        compiled.enable_caching()
    return cast(Function, compiled)


def compile_for(function: Any, arguments: tuple[object, ...]) -> None:
    """Compile a kernel, or load it from the cache, without running it. Plain Python is skipped."""
    if numba.extending.is_jitted(function):
        function.compile(tuple(map(numba.typeof, arguments)))


def has_disk_cache(compiled: Any) -> bool:
    return compiled.stats.cache_path is not None


@functools.cache
def _source_digest() -> str:
    folder = Path(__file__).parent
    sources = [*sorted(folder.parent.glob("*.py")), *sorted(folder.rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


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
