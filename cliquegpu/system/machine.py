"""The memory and cores that this process may use. Containers and batch queues often limit both."""

import contextlib
import functools
import math
import os
from collections.abc import Iterator
from pathlib import Path

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUP = Path("/proc/self/cgroup")
_MEMINFO = Path("/proc/meminfo")
_ALWAYS_FITS = 1 << 24  # asking the system would cost more than a small search


def require_memory(needed: int, purpose: str) -> None:
    """Raise MemoryError, before anything is allocated, if `needed` bytes cannot be had."""
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        raise MemoryError(
            f"{purpose} would need {in_units(needed)} of memory, "
            f"and {in_units(available)} is available"
        )


def available_memory() -> int:
    limits = [2**47]  # the address space, where the system says nothing better
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with contextlib.suppress(OSError, IndexError):
        limits.append(1024 * int(_MEMINFO.read_text().split("MemAvailable:")[1].split()[0]))
    limits += [limit for (limit,) in _cgroup_limits("memory.max")]
    return min(limits)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_core_quotas()])


@functools.cache  # reading them would add a fifth to a small search
def _core_quotas() -> list[int]:
    return [math.ceil(quota / period) for quota, period in _cgroup_limits("cpu.max")]


def _cgroup_limits(name: str) -> Iterator[list[int]]:
    """The numbers in a version 2 control file, for each enclosing group that sets them."""
    own = Path()
    with contextlib.suppress(OSError, IndexError):
        own = Path(_OWN_CGROUP.read_text().split("0::/")[1].strip())
    for group in (own, *own.parents):
        with contextlib.suppress(OSError, ValueError):  # "max" stands for no limit
            yield [int(field) for field in (_CGROUP_ROOT / group / name).read_text().split()]


def in_units(size: int) -> str:
    units = ["bytes", "kB", "MB", "GB", "TB", "PB", "EB"]
    power = min((len(str(size)) - 1) // 3, len(units) - 1)
    return f"{size / 1000**power:,.1f} {units[power]}"
