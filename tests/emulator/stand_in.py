"""The calls that cliquegpu makes to CuPy, served by the emulator. Any other call fails.

A launch runs at once, but counts as queued until the host has waited for it. Until then, a copy
that was queued behind it has not arrived either.
"""

import math
import threading
import time
import weakref
from collections import Counter, defaultdict, deque
from types import SimpleNamespace

import numpy as np

from emulator.host_build import EmulationError, HostKernel

_MARGIN = 1 << 16  # keeps an overrun of one array from landing in another


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"CUDA error {status}")
        self.status = status


def card(name="Emulated GPU", capability=(8, 0), multiprocessors=1, memory=2**30):
    return {
        "name": name.encode(),
        "major": capability[0],
        "minor": capability[1],
        "multiProcessorCount": multiprocessors,
        "totalGlobalMem": memory,
    }


class DeviceArray:
    def __init__(self, machine, content, device, base=None):
        self._machine, self._content, self._device, self._base = machine, content, device, base
        self.size, self.shape, self.dtype = content.size, content.shape, content.dtype

    def __getitem__(self, index):
        if not isinstance(index, int | slice):
            raise EmulationError("this index would make CuPy compile a kernel")
        return DeviceArray(self._machine, self._content[index], self._device, self)

    def set(self, arr):
        if (arr.shape, arr.dtype) != (self._content.shape, self._content.dtype):
            raise EmulationError("set needs the same shape and type")
        self._check_current()
        self._machine.spin_until_idle()
        self._machine.bytes_copied += arr.nbytes
        self._content[...] = arr

    def get(self, *, out=None, blocking=True):
        if not self._content.flags.c_contiguous:
            raise EmulationError("this copy would make CuPy compile a kernel")
        self._check_current()
        self._machine.bytes_copied += self._content.nbytes
        content = self._content.copy()
        if blocking:
            self._machine.spin_until_idle()
            return content
        if (out.shape, out.dtype) != (content.shape, content.dtype) or not _is_pinned(out):
            raise EmulationError("a queued copy needs pinned memory of the same shape and type")
        self._machine.queues[self._device].append(lambda: np.copyto(out, content))
        return out

    def _check_current(self):
        if self._machine.current != self._device:
            raise EmulationError("CuPy would switch to this array's card and back")


class _Pinned(bytearray):
    pass


def _is_pinned(array):
    while isinstance(array, np.ndarray):
        array = array.base
    return isinstance(getattr(array, "obj", array), _Pinned)


class _Event:
    def __init__(self, machine, block):
        self._machine, self._device, self._blocks = machine, machine.current, block

    def record(self):
        if self._machine.current != self._device:
            raise EmulationError("this event is of another card")
        self.time, self._entry = self._machine.time_when_idle(), lambda: None
        self._machine.queues[self._device].append(self._entry)

    @property
    def done(self):
        return self._entry not in self._machine.queues[self._device]

    def synchronize(self):
        self._machine.spins += not self._blocks
        time.sleep(max(self.time - time.perf_counter(), 0))
        queue = self._machine.queues[self._device]
        had_work = _launched in queue
        while not self.done:
            queue.popleft()()
        self._machine.waits_that_drained += had_work and _launched not in queue
        self._machine.raise_any_fault()


def _elapsed_milliseconds(start, end):
    if not (start.done and end.done):
        raise EmulationError("an event has not happened yet")
    return 1000 * (end.time - start.time)


def _launched():
    """Stands for a launch in a queue."""


class Machine:
    """Some cards. `cupy` is the module through which they are reached."""

    def __init__(self, build=HostKernel):
        """`build` makes a kernel of its source, its name and the compiler's options."""
        self.build = build
        self.cards = [card()]
        self.bytes_used = Counter()
        self.bytes_copied = 0
        self.launches = []  # (card, kernel name)
        self.compiled = set()  # (source, options)
        self.queues = defaultdict(deque)
        self.waits_that_drained = 0
        """How often the host waited for the last launch, and so left a card without work."""
        self.spins = 0
        """How often a thread would have kept its core busy, waiting for a card."""
        self.fails_when = lambda: False
        """Once it says so, every call on a card fails, as after an illegal address."""
        self._has_failed = False
        self.threads = defaultdict(set)
        """By card: those that have made it current, which opens a context there."""
        self.edit_source = lambda source: source
        self._thread = threading.local()
        runtime = SimpleNamespace(
            CUDARuntimeError=CUDARuntimeError,
            getDeviceCount=self._count,
            getDeviceProperties=lambda device: self.cards[device],
            driverGetVersion=lambda: 13000,
            runtimeGetVersion=lambda: 13000,
            memGetInfo=self._memory,
        )
        self.cupy = SimpleNamespace(
            __spec__="found",
            RawKernel=lambda code, name, options: _RawKernel(self, code, name, options),
            zeros=self._zeros,
            get_default_memory_pool=lambda: SimpleNamespace(free_all_blocks=lambda: None),
            cuda=SimpleNamespace(
                Device=lambda device: _Device(self, device),
                runtime=runtime,
                Event=lambda *, block: _Event(self, block),
                get_elapsed_time=_elapsed_milliseconds,
                alloc_pinned_memory=lambda size: _Pinned(b"\x5a" * (size + 64)),
                driver=SimpleNamespace(
                    occupancyMaxActiveBlocksPerMultiprocessor=lambda kernel, *shape: (
                        kernel.resident_blocks(*shape)
                    )
                ),
                nvrtc=SimpleNamespace(
                    getSupportedArchs=lambda: (75, 80, 90, 120), getVersion=lambda: (13, 0)
                ),
            ),
        )

    @property
    def current(self):
        """Any call that needs it opens a context, as in CUDA."""
        self._use(device := getattr(self._thread, "device", 0))
        return device

    def repair(self):
        self.launches.clear()
        self.queues.clear()
        self.fails_when, self._has_failed = lambda: False, False

    def time_when_idle(self):
        return time.perf_counter()

    def spin_until_idle(self):
        queue = self.queues[self.current]
        self.spins += _launched in queue
        while queue:
            queue.popleft()()
        self.raise_any_fault()

    def raise_any_fault(self):
        self._has_failed = self._has_failed or self.fails_when()
        if self._has_failed:
            raise CUDARuntimeError(700)

    def _use(self, device):
        self._thread.device = device
        self.threads[device].add(threading.get_ident())

    def _count(self):
        if not self.cards:
            raise CUDARuntimeError(100)
        return len(self.cards)

    def _memory(self):
        total = self.cards[self.current]["totalGlobalMem"]
        return total - self.bytes_used[self.current], total

    def _zeros(self, shape, dtype):
        size = math.prod(np.atleast_1d(shape).tolist()) * np.dtype(dtype).itemsize
        if size > self._memory()[0]:
            raise MemoryError(f"Out of memory allocating {size:,} bytes")
        spare = np.zeros(size + 2 * _MARGIN, np.uint8)
        start = _MARGIN - spare.ctypes.data % 512
        content = spare[start : start + size].view(dtype).reshape(shape)
        array = DeviceArray(self, content, self.current)
        self.bytes_used[self.current] += size
        weakref.finalize(array, self.bytes_used.subtract, {self.current: size})
        return array


class _Device:
    def __init__(self, machine, device):
        self._machine, self._device = machine, device

    def use(self):
        self._machine._use(self._device)

    def __enter__(self):
        self._before = getattr(self._machine._thread, "device", 0)
        self.use()

    def __exit__(self, *_):
        self._machine._use(self._before)


class _RawKernel:
    def __init__(self, machine, code, name, options):
        self._machine, self._recipe = machine, (machine.edit_source(code), name, options)

    def compile(self):
        self._kernel = self._machine.build(*self._recipe)
        self._machine.compiled.add(self._recipe[::2])
        self.kernel = SimpleNamespace(ptr=self._kernel)

    def __call__(self, grid, block, args, *, shared_mem=0):
        (blocks,), (threads,) = grid, block
        name, device = self._kernel.name, self._machine.current
        for place, argument in enumerate(args):
            if isinstance(argument, np.ndarray):
                raise EmulationError(f"{name}: argument {place} is on the host")
            if isinstance(argument, DeviceArray) and argument._device != device:
                raise EmulationError(f"{name}: argument {place} is on another card")
        self._machine.raise_any_fault()
        self._machine.launches.append((device, name))
        self._machine.queues[device].append(_launched)
        arguments = [getattr(one, "_content", one) for one in args]
        self._kernel.launch(blocks, threads, shared_mem, arguments)
