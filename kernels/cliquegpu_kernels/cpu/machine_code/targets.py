"""The kinds of processor that kernels are compiled for."""

import platform
from typing import NamedTuple


class Target(NamedTuple):
    name: str
    processor: str = "generic"
    """As LLVM names it, like the features."""
    features: tuple[str, ...] = ()
    """All that its code may use, beyond the platform's baseline."""
    tuning: str | None = None
    """The processor for which instructions are chosen and ordered, if not that one."""
    triple: str | None = None
    """The platform, if not this one."""


_V2 = ("cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3")
_V3 = (*_V2, "avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
_AVX512 = (*_V3, "avx512bw", "avx512cd", "avx512dq", "avx512f", "avx512vl", "avx512vpopcntdq")

BASELINE = Target("baseline")
X86_64 = (
    Target("avx512", "x86-64-v4", _AVX512, tuning="znver4"),
    Target("v3", "x86-64-v3", _V3),
    Target("v2", "x86-64-v2", _V2),
)
ARM = Target("arm", triple="aarch64-unknown-linux-gnu")
"""It lets any machine check that the kernels are portable."""
TARGETS = {target.name: target for target in (*X86_64, BASELINE, ARM)}


def shipped_targets() -> tuple[Target, ...]:
    """Those that a wheel for this platform holds, the fastest first."""
    return X86_64 if platform.machine().lower() in ("x86_64", "amd64") else (BASELINE,)


def common_processor() -> str:
    """The one for which loops are unrolled and vectorised, before any instruction is chosen."""
    return "znver3" if shipped_targets() == X86_64 else BASELINE.processor
