"""A loop that LLVM leaves rolled.

Rows have few tiles. Unrolling a loop over them for a length known only at run time adds set-up
code and register spills that cost more than the loop does.
"""

from collections.abc import Iterable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl
from numba.core.types.common import SimpleIteratorType
from numba.extending import lower_builtin, models, register_model

from cliquegpu_kernels.cpu.lowering import NUMBA_TYPES, WORD_IR, Builder, primitive


class _RolledType(SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("cliquegpu.Rolled", types.int64)


@register_model(_RolledType)
class _RolledModel(models.StructModel):
    def __init__(self, manager: Any, numba_type: _RolledType) -> None:
        members = [("next", types.EphemeralPointer(types.int64)), ("stop", types.int64)]
        super().__init__(manager, numba_type, members)


NUMBA_TYPES[Iterable[int]] = _RolledType()


@primitive
def each(builder: Builder, stop: int) -> Iterable[int]:
    """Like range(stop), for a `stop` of at least 1."""
    position = cgutils.alloca_once_value(builder, WORD_IR(0))
    return cgutils.make_anonymous_struct(builder, [position, stop])  # type: ignore[no-any-return]


def _next_index(context: Any, builder: Builder, _: Any, arguments: Any, result: Any) -> None:
    position, stop = (builder.extract_value(arguments[0], field) for field in range(2))
    index = builder.load(position)
    # Empty assembly hides the trip count. The first turn needs no test.
    stop = builder.asm(ir.FunctionType(WORD_IR, [WORD_IR]), "", "=r,0", [stop], True)
    first = builder.icmp_signed("==", index, WORD_IR(0))
    result.set_valid(builder.or_(first, builder.icmp_signed("!=", index, stop)))
    result.yield_(index)
    builder.store(builder.add(index, WORD_IR(1), flags=["nuw", "nsw"]), position)


lower_builtin("iternext", _RolledType)(iternext_impl(RefType.UNTRACKED)(_next_index))
