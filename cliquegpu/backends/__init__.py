"""Where walkers run: memory and launches, for the CPU and for GPUs. No algorithm is known here."""

import contextlib
import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import Future

from cliquegpu.backends.cpu import CpuBackend, default_walkers
from cliquegpu.backends.devices import blaming, gpu_indices, names_gpu
from cliquegpu.backends.gpu import GpuBackend, details_of, share_out
from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.run.search import Details
from cliquegpu.system.clock import off_the_clock
from cliquegpu.system.errors import DeviceError
from cliquegpu_kernels.cuda.card_threads import on_compiler_thread
from cliquegpu_kernels.cuda.device import Gpu
from cliquegpu_kernels.cuda.installation import has_cupy
from cliquegpu_kernels.cuda.programs import Program

_log = logging.getLogger(__name__)


def open_backend(
    device: str, walkers: int | None, threads: int | None, workload: Workload
) -> Backend:
    """The caller closes it. A GPU's trouble, now or later, is a DeviceError."""
    if wants_gpu(device):
        with _cpu_unless_named(device):
            return open_gpus(device, walkers, workload)
    return CpuBackend(walkers, threads)


def open_gpus(device: str, walkers: int | None, workload: Workload) -> GpuBackend:
    with off_the_clock():
        return GpuBackend(gpu_indices(device), walkers, workload)


def plan_batch(device: str, walkers: int | None, threads: int, workload: Workload) -> Details:
    """The device and the number of walkers that `open_backend` would choose."""
    if wants_gpu(device):
        with _cpu_unless_named(device):
            return plan_on_gpus(device, walkers, workload)
    return Details("cpu", walkers or default_walkers(threads))


def plan_on_gpus(device: str, walkers: int | None, workload: Workload) -> Details:
    with off_the_clock():
        return details_of(share_out(gpu_indices(device), walkers, workload))


@contextlib.contextmanager
def _cpu_unless_named(device: str) -> Iterator[None]:
    """On the device `auto`, a GPU's trouble only ends the block."""
    try:
        yield
    except (DeviceError, MemoryError) as error:
        if device != "auto":
            raise
        warn_of_unusable_gpu(error)


def wants_gpu(device: str) -> bool:
    return names_gpu(device) or (device == "auto" and has_cupy())


def compile_ahead(device: str, programs: Sequence[Program]) -> Future[None]:
    """Load CuPy and compile on another thread. Once that is done, the device opens at once."""

    def compile_all() -> None:
        for index in indices:
            with blaming(f"cuda:{index}"):
                gpu = Gpu(index)
                for program in programs:
                    gpu.compile_on_this_thread(program)

    indices = gpu_indices(device)
    with blaming(f"cuda:{indices[0]}"):
        return on_compiler_thread(compile_all)


def warn_of_unusable_gpu(error: Exception) -> None:
    _log.warning("running on the CPU, since the GPU cannot be used: %s", error)


def warn_of_lost_gpu(error: Exception) -> None:
    _log.warning("going on without the GPU: %s", error)
