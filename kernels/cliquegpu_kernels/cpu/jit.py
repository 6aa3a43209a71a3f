"""Marks kernels and their helpers. Only the compiler imports this module, and their sources."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_njit: Any = numba.njit
# Kernels allocate nothing, so reference counting (_nrt) would only cost time.
OPTIONS = {"_nrt": False, "error_model": "numpy"}
_NO_WRAPPERS = {"no_cfunc_wrapper": True, "no_cpython_wrapper": True}


def inline(function: Function) -> Function:
    """Compile a helper into each kernel that calls it. Python cannot call it."""
    return _for_kernels(function, numba.types.IntegerLiteral, forceinline=True)


def helper(function: Function) -> Function:
    """Like `inline`, but compiled only once. It suits a long function with several callers."""
    return _for_kernels(function, numba.types.Integer)


def _for_kernels(function: Function, widened: type, **options: bool) -> Function:
    """Arguments of the `widened` type become int64, or each would get a copy of its own."""
    compiled = _njit(**options, **OPTIONS, **_NO_WRAPPERS)(function)
    template_for = compiled.get_call_template

    def with_wide_integers(arguments: Any, keywords: Any) -> Any:
        wide = (numba.int64 if isinstance(one, widened) else one for one in arguments)
        return template_for(tuple(wide), keywords)

    compiled.get_call_template = with_wide_integers
    return cast(Function, compiled)


def expand(function: Function) -> Function:
    """Like `inline`, but slower to compile. Only this can return a record inside a tuple."""
    return cast(Function, _njit(inline="always", **OPTIONS, **_NO_WRAPPERS)(function))


def kernel(function: Function) -> Function:
    """Mark what the library may call. Its annotations are its signatures, and it drops the GIL."""
    return cast(Function, _njit(**OPTIONS, **_NO_WRAPPERS)(function))
