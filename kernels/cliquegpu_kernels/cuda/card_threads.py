"""The threads that call CUDA: one for each card, and one that loads CuPy and compiles ahead."""

import atexit
import os
from collections.abc import Callable
from concurrent.futures import Future

from cliquegpu_kernels.cuda.installation import GpuError, check_installed
from cliquegpu_kernels.threads import ThreadPool

_COMPILER = "cuda compiler"
_threads: dict[tuple[int, str], ThreadPool] = {}  # by process and name


def thread_of_card(index: int) -> ThreadPool:
    return _thread(f"cuda:{index}")


def on_compiler_thread(work: Callable[[], None]) -> Future[None]:
    """The caller need not wait for it, and may even end first."""
    check_installed()
    return _thread(_COMPILER).submit(work)


def refuse_a_forked_process() -> None:
    if any(process != os.getpid() for process, _ in list(_threads)):
        raise GpuError(
            "this process was forked from one that had used a GPU, which CUDA does not allow; "
            "start processes by the method 'spawn'"
        )


@atexit.register
def stop_compiling() -> None:
    """Wait for the present compile, since NVRTC must not be at work while the process ends."""
    if thread := _threads.pop((os.getpid(), _COMPILER), None):
        thread.shutdown(cancel_futures=True)


def _thread(name: str) -> ThreadPool:
    return _threads.setdefault((os.getpid(), name), ThreadPool(1, name))
