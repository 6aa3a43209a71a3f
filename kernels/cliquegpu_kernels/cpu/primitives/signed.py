"""Tiles of signed numbers, as wide as those of the array `like`: 32 or 64 bits.

A kernel is compiled once for each type of array, so one source serves both widths.
"""

# A primitive's annotations describe its use in kernels, while its body returns LLVM values.
# mypy: disable-error-code="no-any-return"

from typing import Any

from llvmlite import ir

from cliquegpu_kernels.cpu.primitives.lowering import (
    TILE_IR,
    WORD_IR,
    Builder,
    Like,
    Tile,
    Words,
    primitive,
)
from cliquegpu_kernels.cpu.primitives.simd import emit_splat


@primitive
def lanes(builder: Builder, like: Like) -> int:
    return WORD_IR(like.count)


@primitive
def no_edge(builder: Builder, like: Like) -> int:
    """As `layout.no_edge` gives it."""
    return WORD_IR(-(1 << like.element.width - 2))


@primitive
def spread(builder: Builder, like: Like, number: int) -> Tile:
    return builder.bitcast(emit_splat(builder, number, like), TILE_IR)


@primitive
def plus(builder: Builder, like: Like, one: Tile, other: Tile) -> Tile:
    return builder.bitcast(builder.add(*_as(builder, like, one, other)), TILE_IR)


@primitive
def minus(builder: Builder, like: Like, one: Tile, other: Tile) -> Tile:
    return builder.bitcast(builder.sub(*_as(builder, like, one, other)), TILE_IR)


@primitive
def larger(builder: Builder, like: Like, one: Tile, other: Tile) -> Tile:
    pair = _as(builder, like, one, other)
    return builder.bitcast(builder.select(builder.icmp_signed(">", *pair), *pair), TILE_IR)


@primitive
def above(builder: Builder, like: Like, one: Tile, other: Tile) -> int:
    """A bit for each lane in which the first is larger."""
    flags = builder.icmp_signed(">", *_as(builder, like, one, other))
    return builder.zext(builder.bitcast(flags, ir.IntType(like.count)), WORD_IR)


@primitive
def ones_above(builder: Builder, like: Like, one: Tile, other: Tile) -> Tile:
    """All the bits of each lane in which the first is larger."""
    flags = builder.icmp_signed(">", *_as(builder, like, one, other))
    return builder.bitcast(builder.sext(flags, like), TILE_IR)


@primitive
def number_at(builder: Builder, like: Like, numbers: Words, index: int) -> int:
    return builder.sext(builder.load(_place(builder, like, numbers, index)), WORD_IR)


@primitive
def put_number(builder: Builder, like: Like, numbers: Words, index: int, number: int) -> None:
    builder.store(builder.trunc(number, like.element), _place(builder, like, numbers, index))


def _as(builder: Builder, kind: Any, *tiles: Any) -> list[Any]:
    return [builder.bitcast(tile, kind) for tile in tiles]


def _place(builder: Builder, kind: Any, numbers: Any, index: Any) -> Any:
    return builder.gep(builder.bitcast(numbers, kind.element.as_pointer()), [index])
