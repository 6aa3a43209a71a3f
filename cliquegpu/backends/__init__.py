"""Where walkers run."""

import re

from cliquegpu.backends.protocol import Backend
from cliquegpu.errors import InputError, OptionError, check_integer

MAX_THREADS = 4096


def open_backend(device: str, walkers: int | None, threads: int | None) -> Backend:
    """A back end with its kernels compiled."""
    if walkers is not None:
        walkers = check_integer("walkers", walkers, 1)
    if threads is not None:
        threads = check_integer("threads", threads, 1, MAX_THREADS)
    if re.fullmatch(r"cuda(:\d+)?", str(device)):
        raise InputError(f"device {device}: this version has no CUDA back end; use cpu or auto")
    if device not in ("auto", "cpu"):
        raise OptionError(f"unknown device {device!r}; use cpu or auto")

    # Importing numba takes longer than reading a large graph, so only a search pays for it.
    from cliquegpu.backends.cpu import CpuBackend

    return CpuBackend(walkers, threads)
