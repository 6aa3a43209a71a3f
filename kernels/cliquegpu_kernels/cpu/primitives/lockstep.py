"""For threads that take the same steps together, and random numbers that need no state."""

# A primitive's annotations describe its use in kernels, while its body returns LLVM values.
# mypy: disable-error-code="no-any-return"

from llvmlite import ir

from cliquegpu_kernels.cpu.jit import inline
from cliquegpu_kernels.cpu.primitives.lowering import WORD_IR, Builder, primitive
from cliquegpu_kernels.cpu.primitives.simd import (
    fetch_add,
    high_half,
    high_product,
    highest_bit,
    peek,
    words_at,
)
from cliquegpu_kernels.layout import Array
from cliquegpu_kernels.threads import IS_LATE, LAST_BARRIER, YIELD_FUNCTION

_SPINS = 4000  # a few microseconds; past that, the thread that is awaited may lack a core
_ODD, _ONE, _OTHER = -0x61C8864680B583EB, 0x2D358DCCAA6C78A5, -0x7446B46C69D15337


@primitive
def _call(builder: Builder, address: int) -> None:
    builder.call(builder.inttoptr(address, ir.FunctionType(ir.VoidType(), []).as_pointer()), [])


@primitive
def take_byte(builder: Builder, address: int) -> int:
    """Clear a byte atomically, and return what it held."""
    byte = ir.IntType(8)
    old = builder.atomic_rmw(
        "xchg", builder.inttoptr(address, byte.as_pointer()), byte(0), "monotonic"
    )
    return builder.zext(old, WORD_IR)


@inline
def wait_for_all(barrier: Array, threads: int, passed: int) -> int:
    """Returns how many barriers this thread has now passed."""
    if threads > 1:
        arrived, spins = words_at(barrier.ctypes.data), 0
        if barrier[IS_LATE] and not barrier[LAST_BARRIER]:
            barrier[LAST_BARRIER] = passed + 1
        fetch_add(arrived, 1)
        while peek(arrived) < threads * (passed + 1):
            spins += 1
            if spins > _SPINS:
                _call(barrier[YIELD_FUNCTION])
    return passed + 1


@inline
def must_end(barrier: Array, passed: int) -> bool:
    """All threads that have passed the same barrier get the same answer."""
    return bool(0 < barrier[LAST_BARRIER] <= passed)


@inline
def scramble(counter: int) -> int:
    """A random word for each counter."""
    one, other = counter * _ODD ^ _ONE, counter ^ _OTHER
    return one * other ^ high_product(one, other)


@inline
def allowed_loss(random: int, temperature: int) -> int:
    """Exponentially distributed. It halves its chance with each 2 ** -16 of `temperature`."""
    uniform = high_half(random) | 1
    top = highest_bit(uniform)
    halvings = 256 * (32 - top) - ((uniform << 8 >> top) & 255)
    return temperature * halvings >> 24
