"""Every call to CuPy that uses a card. None of them makes CuPy compile a kernel of its own."""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cliquegpu_kernels.cuda.installation import (
    GpuError,
    cache_trouble,
    check_compiler,
    import_cupy,
    in_one_line,
    list_cards,
)
from cliquegpu_kernels.cuda.programs import Program, Shape
from cliquegpu_kernels.threads import ThreadPool

DeviceArray: TypeAlias = Any
Answer = TypeVar("Answer")

_compiling = threading.Lock()  # CuPy's first search for CUDA's headers is not thread-safe
_threads: dict[tuple[int, int], ThreadPool] = {}  # by process and card


class Gpu:
    """One card. Launches are asynchronous, and `download` waits for those before it.

    All work for a card is done on one thread, which never has another current device. CUDA may
    give each thread a stream of its own, and making a card current opens a context there.
    """

    def __init__(self, index: int) -> None:
        if any(process != os.getpid() for process, _ in list(_threads)):
            raise GpuError(
                "this process was forked from one that had used a GPU, which CUDA does not allow; "
                "start processes by the method 'spawn'"
            )
        cards = list_cards()
        if index >= len(cards):
            known = ", ".join(f"cuda:{at} ({card.name})" for at, card in enumerate(cards))
            raise GpuError(f"there is no such GPU; choose from {known}")
        self.index = index
        self.card = cards[index]
        self._cupy = import_cupy()
        self._kernels: dict[tuple[Program, str], Any] = {}
        check_compiler(self.card)
        self._thread = _threads.setdefault((os.getpid(), index), ThreadPool(1, f"cuda:{index}"))

    def submit(self, work: Callable[[], Answer]) -> Future[Answer]:
        """Run it on the card's thread, which spares each of its calls the way there."""
        return self._thread.submit(work)

    def compile(self, program: Program) -> None:
        """CuPy keeps the result, in memory and on disk."""

        def compile_all() -> None:
            with _compiling:
                for name in program.kernels:
                    kernel = self._cupy.RawKernel(program.source, name, program.options)
                    kernel.compile()
                    self._kernels[program, name] = kernel

        self._call(f"compiling {program.file}", compile_all)

    def launch(
        self,
        program: Program,
        name: str,
        blocks: int,
        *arguments: object,
        shape: Shape | None = None,
    ) -> None:
        """CuPy checks no argument: each must be a whole array or a NumPy scalar of the C type."""
        kernel, block = self._kernels[program, name], shape or Shape(program.block_threads)
        self._call(
            f"launching {name}",
            lambda: kernel((blocks,), (block.threads,), arguments, shared_mem=block.shared_bytes),
        )

    def resident_blocks(self, program: Program, shape: Shape) -> int:
        """How many blocks of its first kernel the card runs at once, which is one wave."""
        kernel = self._kernels[program, program.kernels[0]]

        def ask() -> int:
            occupancy = self._cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
            return int(occupancy(kernel.kernel.ptr, shape.threads, shape.shared_bytes))

        return max(self._call("asking for the occupancy", ask), 1) * self.card.multiprocessors

    def zeros(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> DeviceArray:
        return self._call("allocating memory", lambda: self._cupy.zeros(shape, dtype))

    def upload(self, array: NDArray[Any]) -> DeviceArray:
        # Not cupy.asarray, which would first copy the array into pinned memory and keep that.
        copy = self.zeros(array.shape, array.dtype)
        self.overwrite(copy, array)
        return copy

    def overwrite(self, target: DeviceArray, array: NDArray[Any]) -> None:
        self._call("copying to the GPU", lambda: target.set(array))

    def download(self, array: DeviceArray) -> NDArray[Any]:
        return np.asarray(self._call("a kernel, or copying its result,", array.get))

    def reclaim_memory(self) -> int:
        """Hand back what CuPy's pool holds unused. Returns the bytes then free."""

        def reclaim() -> int:
            self._cupy.get_default_memory_pool().free_all_blocks()
            return int(self._cupy.cuda.runtime.memGetInfo()[0])

        return self._call("opening the GPU", reclaim)

    def _call(self, doing: str, work: Callable[[], Answer]) -> Answer:
        if not self._thread.owns_this_thread:
            return self.submit(lambda: self._call(doing, work)).result()
        try:
            self._cupy.cuda.Device(self.index).use()
            return work()
        except MemoryError as error:
            raise MemoryError(
                f"cuda:{self.index} ran out of memory ({in_one_line(error)}); "
                "use fewer walkers, or the CPU"
            ) from error
        except OSError as error:
            raise GpuError(f"{doing} failed ({cache_trouble(error)})") from error
        except Exception as error:  # CuPy's errors share no narrower base
            raise GpuError(f"{doing} failed ({in_one_line(error)})") from error
