"""Teaches numba the two value types of the kernels, and how to emit LLVM for them."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, Concatenate, ParamSpec, Protocol, TypeAlias, TypeVar, cast

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, models, register_model

from cliquegpu_kernels.layout import TILE_WORDS

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
Builder: TypeAlias = Any
Like = Annotated[Any, "An array. The primitive's body gets the type of a tile of its numbers."]

WORD_IR = ir.IntType(64)
TILE_IR = ir.VectorType(WORD_IR, TILE_WORDS)


class Tile(Protocol):
    """512 bits in vector registers: one on AVX-512, two on AVX2, four on NEON or SSE2."""

    def __and__(self, other: "Tile") -> "Tile": ...
    def __or__(self, other: "Tile") -> "Tile": ...
    def __xor__(self, other: "Tile") -> "Tile": ...
    def __invert__(self) -> "Tile": ...


class Words(Protocol):
    """An unchecked pointer to words. They are signed: numba makes uint64 + int64 a float."""

    def __getitem__(self, index: int) -> int: ...
    def __setitem__(self, index: int, word: int) -> None: ...


class TileType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="cliquegpu.Tile")


@register_model(TileType)
class _TileModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: TileType) -> None:
        super().__init__(manager, numba_type, TILE_IR)


NUMBA_TYPES: dict[object, Any] = {
    int: types.int64,
    bool: types.boolean,
    None: types.void,
    Tile: TileType(),
    Words: types.CPointer(types.int64),
}


def primitive(
    emit: Callable[Concatenate[Builder, Parameters], Returned],
) -> Callable[Parameters, Returned]:
    """Make an operation for kernels from a function that emits its LLVM instructions.

    The annotations give the types that callers see; `emit` itself handles LLVM values.
    """
    declared = inspect.signature(emit)
    annotations = [one.annotation for one in declared.parameters.values()][1:]

    def generate(context: Any, builder: Builder, signature: Any, values: Any) -> Any:
        if annotations[:1] == [Like]:
            bits = signature.args[0].dtype.bitwidth
            values = ir.VectorType(ir.IntType(bits), 64 * TILE_WORDS // bits), *values[1:]
        value = cast(Any, emit)(builder, *values)
        return context.get_dummy_value() if value is None else value

    def resolve(_: Any, *given: Any) -> Any:
        arguments = map(NUMBA_TYPES.get, annotations, given)
        return NUMBA_TYPES[declared.return_annotation](*arguments), generate

    resolve.__name__ = emit.__name__
    resolve.__signature__ = declared  # type: ignore[attr-defined]
    return cast(Callable[Parameters, Returned], intrinsic(resolve))
