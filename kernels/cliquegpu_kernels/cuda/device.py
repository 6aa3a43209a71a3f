"""Every call to CuPy that uses a card. None of them makes CuPy compile a kernel of its own."""

import contextlib
import functools
import threading
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cliquegpu_kernels.cuda.card_threads import refuse_a_forked_process, thread_of_card
from cliquegpu_kernels.cuda.installation import (
    GpuError,
    cache_trouble,
    check_compiler,
    import_cupy,
    in_one_line,
    list_cards,
)
from cliquegpu_kernels.cuda.programs import Program, Shape

DeviceArray: TypeAlias = Any
Answer = TypeVar("Answer")

# CuPy's first search for CUDA's headers is not thread-safe.
_first_compile, _has_compiled = threading.Lock(), threading.Event()


class Mark:
    """A point in a card's queue."""

    def __init__(self, event: Any) -> None:
        self.event = event


@functools.cache
def _spare_events(kind: object, index: int) -> list[Any]:
    """Events are used again, since to destroy one is a call to CUDA, on whichever thread."""
    return []


class Gpu:
    """One card. Launches are only queued, and a copy waits for those before it.

    All work for a card is done on one thread, which never has another current device. CUDA may
    give each thread a stream of its own, and making a card current opens a context there.
    """

    def __init__(self, index: int) -> None:
        refuse_a_forked_process()
        cards = list_cards()
        if index >= len(cards):
            known = ", ".join(f"cuda:{at} ({card.name})" for at, card in enumerate(cards))
            raise GpuError(f"there is no such GPU; choose from {known}")
        self.index = index
        self.card = cards[index]
        self._cupy = import_cupy()
        self._kernels: dict[tuple[Program, str], Any] = {}
        check_compiler(self.card)
        self._thread = thread_of_card(index)

    def submit(self, work: Callable[[], Answer]) -> Future[Answer]:
        """Run it on the card's thread, which spares each of its calls the way there."""
        return self._thread.submit(work)

    def compile(self, program: Program) -> None:
        self.submit(lambda: self.compile_on_this_thread(program)).result()

    def compile_on_this_thread(self, program: Program) -> None:
        """CuPy keeps the result, in memory and on disk. The card becomes the thread's device."""
        with (
            self._doing(f"compiling {program.file}"),
            contextlib.nullcontext() if _has_compiled.is_set() else _first_compile,
        ):
            for name in program.kernels:
                kernel = self._cupy.RawKernel(program.source, name, program.options)
                kernel.compile()
                self._kernels[program, name] = kernel
            _has_compiled.set()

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
        """How many blocks of its first kernel the card runs at once."""
        kernel = self._kernels[program, program.kernels[0]]

        def ask() -> int:
            occupancy = self._cupy.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
            return int(occupancy(kernel.kernel.ptr, shape.threads, shape.shared_bytes))

        return max(self._call("asking for the occupancy", ask), 1) * self.card.multiprocessors

    def wave(self, program: Program, vertices: int) -> int:
        """How many walkers the card runs at once."""
        shape = program.shape(vertices)
        return shape.walkers * self.resident_blocks(program, shape)

    def zeros(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> DeviceArray:
        return self._call("allocating memory", lambda: self._cupy.zeros(shape, dtype))

    def upload(self, array: NDArray[Any]) -> DeviceArray:
        # Not cupy.asarray, which would first copy the array into pinned memory and keep that.
        copy = self.zeros(array.shape, array.dtype)
        self.overwrite(copy, array)
        return copy

    def overwrite(self, target: DeviceArray, array: NDArray[Any]) -> None:
        self.wait()
        self._call("copying to the GPU", lambda: target.set(array))

    def download(self, array: DeviceArray) -> NDArray[Any]:
        self.wait()
        return np.asarray(self._call("copying from the GPU", array.get))

    def queue_download(
        self, array: DeviceArray, since: Mark
    ) -> Callable[[], tuple[NDArray[Any], float]]:
        """The function waits for the copy. It also gives the card's seconds `since` that mark."""
        cuda = self._cupy.cuda

        def queue() -> NDArray[Any]:
            pinned = cuda.alloc_pinned_memory(array.size * array.dtype.itemsize)
            copy = np.frombuffer(pinned, array.dtype, array.size).reshape(array.shape)
            array.get(out=copy, blocking=False)
            return copy

        def fetch() -> tuple[NDArray[Any], float]:
            copied.event.synchronize()
            return copy, cuda.get_elapsed_time(since.event, copied.event) / 1000

        copy, copied = self._call("copying from the GPU", queue), self.mark()
        return lambda: self._call("a kernel", fetch)

    def mark(self) -> Mark:
        def record() -> Mark:
            spare = _spare_events(self._cupy.cuda.Event, self.index)
            mark = Mark(spare.pop() if spare else self._cupy.cuda.Event(block=True))
            weakref.finalize(mark, spare.append, mark.event)
            mark.event.record()
            return mark

        return self._call("using the GPU", record)

    def wait(self) -> None:
        """Sleep until the queue is empty. A copy would wait too, but spin on a core meanwhile."""
        mark = self.mark()
        self._call("a kernel", mark.event.synchronize)

    def reclaim_memory(self) -> int:
        """Hand back what CuPy's pool holds unused. Returns the bytes then free."""

        def reclaim() -> int:
            self._cupy.get_default_memory_pool().free_all_blocks()
            return int(self._cupy.cuda.runtime.memGetInfo()[0])

        self.wait()
        return self._call("opening the GPU", reclaim)

    def _call(self, doing: str, work: Callable[[], Answer]) -> Answer:
        if not self._thread.owns_this_thread:
            return self.submit(lambda: self._call(doing, work)).result()
        with self._doing(doing):
            return work()

    @contextlib.contextmanager
    def _doing(self, doing: str) -> Iterator[None]:
        try:
            self._cupy.cuda.Device(self.index).use()
            yield
        except MemoryError as error:
            raise MemoryError(
                f"cuda:{self.index} ran out of memory ({in_one_line(error)}); "
                "use fewer walkers, or the CPU"
            ) from error
        except OSError as error:
            raise GpuError(f"{doing} failed ({cache_trouble(error)})") from error
        except Exception as error:  # CuPy's errors share no narrower base
            raise GpuError(f"{doing} failed ({in_one_line(error)})") from error
