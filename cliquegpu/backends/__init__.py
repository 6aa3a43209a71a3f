"""Where walkers run.

Importing numba takes longer than reading a large graph, so back ends are imported on demand.
"""

import contextlib
import logging
from collections.abc import Iterator

from cliquegpu.backends.devices import blaming, gpu_indices, names_gpu
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.system.errors import InputError
from cliquegpu_kernels.cuda.device import has_cupy

_log = logging.getLogger(__name__)


@contextlib.contextmanager
def open_backend(
    device: str, walkers: int | None, threads: int | None, workload: Workload
) -> Iterator[Backend]:
    """A back end with its kernels compiled. A GPU's trouble, now or later, is an InputError."""
    backend = _choose(device, walkers, threads, workload)
    # The block may hold the back ends of several devices, of which the CPU's is never to blame.
    blame = contextlib.nullcontext() if backend.device == "cpu" else blaming(backend.device)
    with blame, contextlib.closing(backend):
        yield backend


def _choose(device: str, walkers: int | None, threads: int | None, workload: Workload) -> Backend:
    if names_gpu(device) or (device == "auto" and has_cupy()):
        from cliquegpu.backends.several_gpus import open_gpus

        try:
            return open_gpus(gpu_indices(device), walkers, workload)
        except (InputError, MemoryError) as error:
            if device != "auto":
                raise
            _log.warning("running on the CPU, since the GPU cannot be used: %s", error)

    from cliquegpu.backends.cpu import CpuBackend

    return CpuBackend(walkers, threads, workload.family)
