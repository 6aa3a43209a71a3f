"""The memory and cores that this process may use. Containers and batch queues often limit both."""

import contextlib
import functools
import math
import os
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUP = Path("/proc/self/cgroup")
# For versions 2 and 1: the controller, the files of the limit and of the use, and the statistics.
_MEMORY_FILES = [
    ("", "memory.max", "memory.current", r"(?m)^(?:in)?active_file (\d+)"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", r"total_(?:in)?active_file (\d+)"),
]
_ALWAYS_FITS = 1 << 24  # asking the system would cost more than a small search


def require_memory(needed: int, purpose: str, is_mapped: bool = False) -> None:
    """Raise MemoryError, before anything is allocated, if `needed` bytes cannot be had.

    What is only mapped, as most of a library is, counts against `ulimit -v` alone.
    """
    if needed <= _ALWAYS_FITS:
        return
    available = min(_room_in_address_space(), default=needed) if is_mapped else available_memory()
    if needed > available:
        raise MemoryError(
            f"{purpose} would need {in_units(needed)} of memory, "
            f"and {in_units(available)} is available"
        )


def available_memory() -> int:
    import psutil

    return int(
        min([psutil.virtual_memory().available, *_room_in_cgroups(), *_room_in_address_space()])
    )


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_core_quotas()])


def _room_in_address_space() -> Iterator[int]:
    """Under `ulimit -v`, where the system enforces it."""
    if sys.platform.startswith(("linux", "freebsd")):
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            import psutil

            yield max(limit - psutil.Process().memory_info().vms, 0)


def _room_in_cgroups() -> Iterator[int]:
    """A group's cached files count as used, but the system gives them up on demand."""
    for controller, limit_file, use_file, cached_files in _MEMORY_FILES:
        for group in _cgroups(controller):
            for limit in _numbers_in(group / limit_file):
                cached = sum(map(int, re.findall(cached_files, _text_of(group / "memory.stat"))))
                yield max(limit - max(sum(_numbers_in(group / use_file)) - cached, 0), 0)


@functools.cache  # reading them would add a fifth to a small search
def _core_quotas() -> list[int]:
    pairs = [_numbers_in(group / "cpu.max") for group in _cgroups("")]
    pairs += [
        _numbers_in(group / "cpu.cfs_quota_us") + _numbers_in(group / "cpu.cfs_period_us")
        for group in _cgroups("cpu")
    ]
    return [math.ceil(pair[0] / pair[1]) for pair in pairs if len(pair) == 2 and pair[0] > 0]


def _cgroups(controller: str) -> list[Path]:
    """The folder of each enclosing control group. Only version 1 has controllers."""
    own = Path()
    with contextlib.suppress(ValueError):
        for line in _text_of(_OWN_CGROUP).splitlines():
            _, controllers, path = line.split(":", 2)
            own = Path(path.lstrip("/")) if controller in controllers.split(",") else own
    return [_CGROUP_ROOT / controller / group for group in (own, *own.parents)]


def _numbers_in(file: Path) -> list[int]:
    try:
        return [int(field) for field in _text_of(file).split()]
    except ValueError:  # "max" stands for no limit
        return []


def _text_of(file: Path) -> str:
    try:
        return file.read_text(errors="replace")
    except OSError:
        return ""


def in_units(size: int) -> str:
    units = ["bytes", "kB", "MB", "GB", "TB", "PB", "EB"]
    power = min((len(str(size)) - 1) // 3, len(units) - 1)
    return f"{size / 1000**power:,.1f} {units[power]}"


def divide(total: int, proportions: Sequence[int]) -> list[int]:
    """Parts that add up to `total`. What rounding leaves over goes to the first."""
    whole = sum(proportions)
    parts = [total * proportion // whole for proportion in proportions]
    left_over = total - sum(parts)
    return [part + (place < left_over) for place, part in enumerate(parts)]
