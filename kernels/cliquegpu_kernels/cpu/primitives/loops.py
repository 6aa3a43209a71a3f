"""Loops that LLVM leaves rolled, unless their length is known when compiling.

Rows have few tiles. Unrolling a loop over them for a length known only at run time adds set-up
code and register spills that cost more than the loop does.
"""

# A primitive's annotations describe its use in kernels, while its body returns LLVM values.
# mypy: disable-error-code="no-any-return"

from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl
from numba.core.types.common import SimpleIteratorType
from numba.extending import intrinsic, lower_builtin, models, register_model

from cliquegpu_kernels.cpu.primitives.lowering import (
    NUMBA_TYPES,
    WORD_IR,
    Builder,
    Words,
    primitive,
)

_Each: TypeAlias = Annotated[Iterable[int], "each"]
_Unrolled: TypeAlias = Annotated[Iterable[int], "unrolled"]
_Between: TypeAlias = Annotated[Iterable[int], "between"]
_Members: TypeAlias = Annotated[Iterable[int], "members"]
_Advance: TypeAlias = Callable[..., None]
Count: TypeAlias = int | tuple[int, ...]
"""A tuple stands for its length, which is then known when compiling.

A kernel that takes one is annotated with the greatest length that it is compiled for.
"""

_VARIABLE = types.EphemeralPointer(types.int64)


def _iterator(annotation: Any, **fields: Any) -> Callable[[_Advance], _Advance]:
    """Define an iterator type by its fields, and by the function that emits one turn."""

    def define(advance: _Advance) -> _Advance:
        name = annotation.__metadata__[0]
        kind = type(f"_{name}_type", (SimpleIteratorType,), {})
        NUMBA_TYPES[annotation] = kind(f"cliquegpu.{name}", types.int64)
        register_model(kind)(lambda manager, own: models.StructModel(manager, own, fields.items()))

        def turn(context: Any, builder: Builder, _: Any, arguments: Any, result: Any) -> None:
            values = (builder.extract_value(arguments[0], field) for field in range(len(fields)))
            advance(builder, result, *values)

        lower_builtin("iternext", kind)(iternext_impl(RefType.UNTRACKED)(turn))
        return advance

    return define


def _hidden(builder: Builder, stop: Any) -> Any:
    """Empty assembly, which hides the trip count."""
    return builder.asm(ir.FunctionType(WORD_IR, [WORD_IR]), "", "=r,0", [stop], True)


def _count_up(builder: Builder, result: Any, position: Any, index: Any) -> None:
    result.yield_(index)
    builder.store(builder.add(index, WORD_IR(1), flags=["nuw", "nsw"]), position)


@_iterator(_Each, position=_VARIABLE, stop=types.int64)
def _next_of_each(builder: Builder, result: Any, position: Any, stop: Any) -> None:
    index = builder.load(position)
    stop = _hidden(builder, stop)
    first = builder.icmp_signed("==", index, WORD_IR(0))  # the first turn needs no test
    result.set_valid(builder.or_(first, builder.icmp_signed("!=", index, stop)))
    _count_up(builder, result, position, index)


@_iterator(_Unrolled, position=_VARIABLE, stop=types.int64)
def _next_unrolled(builder: Builder, result: Any, position: Any, stop: Any) -> None:
    index = builder.load(position)
    result.set_valid(builder.icmp_signed("<", index, stop))
    _count_up(builder, result, position, index)


@_iterator(_Between, position=_VARIABLE, stop=types.int64)
def _next_between(builder: Builder, result: Any, position: Any, stop: Any) -> None:
    index = builder.load(position)
    result.set_valid(builder.icmp_signed("<", index, _hidden(builder, stop)))
    _count_up(builder, result, position, index)


@_iterator(_Members, position=_VARIABLE, rest=_VARIABLE, set=NUMBA_TYPES[Words], stop=types.int64)
def _next_member(
    builder: Builder, result: Any, position: Any, rest: Any, words: Any, stop: Any
) -> None:
    check, fetch, found, end = (builder.append_basic_block() for _ in range(4))
    result.set_valid(False)
    builder.branch(check)
    with builder.goto_block(check):
        bits, word = builder.load(rest), builder.load(position)
        builder.cbranch(builder.icmp_signed("!=", bits, WORD_IR(0)), found, fetch)
    with builder.goto_block(fetch):
        following = builder.add(word, WORD_IR(1))
        with builder.if_then(builder.icmp_signed("<", following, stop)):
            builder.store(following, position)
            builder.store(builder.load(builder.gep(words, [following])), rest)
            builder.branch(check)
        builder.branch(end)
    with builder.goto_block(found):
        result.set_valid(True)
        bit = builder.cttz(bits, cgutils.true_bit)
        result.yield_(builder.add(builder.shl(word, WORD_IR(6)), bit))
        builder.store(builder.and_(bits, builder.sub(bits, WORD_IR(1))), rest)
        builder.branch(end)
    builder.position_at_end(end)


@primitive
def each(builder: Builder, stop: int) -> _Each:
    """Like range(stop), for a `stop` of at least 1."""
    position = cgutils.alloca_once_value(builder, WORD_IR(0))
    return cgutils.make_anonymous_struct(builder, [position, stop])


@primitive
def between(builder: Builder, start: int, stop: int) -> _Between:
    """Like range(start, stop), for a `start` of at least 0."""
    return cgutils.make_anonymous_struct(builder, [cgutils.alloca_once_value(builder, start), stop])


@primitive
def members(builder: Builder, bits: Words, words: int) -> _Members:
    """The set bits of at least one word, in order. Each word is read when the loop gets to it."""
    position = cgutils.alloca_once_value(builder, WORD_IR(0))
    rest = cgutils.alloca_once_value(builder, builder.load(bits))
    return cgutils.make_anonymous_struct(builder, [position, rest, bits, words])


def _type_unrolled(_: Any, count: Any) -> Any:
    is_known = isinstance(count, types.BaseTuple)

    def emit(context: Any, builder: Builder, _: Any, arguments: Any) -> Any:
        position = cgutils.alloca_once_value(builder, WORD_IR(0))
        stop = WORD_IR(len(count)) if is_known else arguments[0]
        return cgutils.make_anonymous_struct(builder, [position, stop])

    return NUMBA_TYPES[_Unrolled if is_known else _Each](count), emit


unrolled: Callable[[Count], Iterable[int]] = intrinsic(_type_unrolled)
"""Like `each`, but LLVM unrolls it if the count is a tuple."""
