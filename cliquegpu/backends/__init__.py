"""Where walkers run.

Importing numba takes longer than reading a large graph, so back ends are imported on demand.
"""

import contextlib
import logging
import re
from collections.abc import Iterator

from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.errors import InputError, OptionError
from cliquegpu_kernels.cuda.device import GpuError, has_cupy

_log = logging.getLogger(__name__)


@contextlib.contextmanager
def open_backend(
    device: str, walkers: int | None, threads: int | None, workload: Workload
) -> Iterator[Backend]:
    """A back end with its kernels compiled. A GPU's trouble, now or later, is an InputError."""
    with _explained(device), contextlib.closing(_choose(device, walkers, threads, workload)) as one:
        yield one


def _choose(device: str, walkers: int | None, threads: int | None, workload: Workload) -> Backend:
    index = gpu_index(device)
    if index is not None or (device == "auto" and has_cupy()):
        from cliquegpu.backends.cuda import CudaBackend

        try:
            with _explained(device):
                return CudaBackend(index or 0, walkers, workload)
        except (InputError, MemoryError) as error:
            if device != "auto":
                raise
            _log.warning("running on the CPU, since the GPU cannot be used: %s", error)

    from cliquegpu.backends.cpu import CpuBackend

    return CpuBackend(walkers, threads, workload.family)


@contextlib.contextmanager
def _explained(device: str) -> Iterator[None]:
    try:
        yield
    except GpuError as error:
        raise InputError(f"cuda:{gpu_index(device) or 0}: {error}") from error


def gpu_index(device: str) -> int | None:
    """The GPU that a device name insists on, if any."""
    if device in ("auto", "cpu"):
        return None
    if match := re.fullmatch(r"cuda(?::([0-9]{1,9}))?", str(device)):
        return int(match[1] or 0)
    raise OptionError(f"unknown device {device!r}; use auto, cpu, cuda or cuda:N")
