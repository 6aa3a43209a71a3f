"""The calls that cliquegpu makes to CuPy, served by the emulator. Any other call fails."""

import math
import threading
import weakref
from collections import Counter, defaultdict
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
        self._machine.bytes_copied += arr.nbytes
        self._content[...] = arr

    def get(self):
        if not self._content.flags.c_contiguous:
            raise EmulationError("this copy would make CuPy compile a kernel")
        self._check_current()
        self._machine.bytes_copied += self._content.nbytes
        return self._content.copy()

    def _check_current(self):
        if self._machine.current != self._device:
            raise EmulationError("CuPy would switch to this array's card and back")


class Machine:
    """Some cards. `cupy` is the module through which they are reached."""

    def __init__(self, build=HostKernel):
        """`build` makes a kernel of its source, its name and the compiler's options."""
        self.build = build
        self.cards = [card()]
        self.bytes_used = Counter()
        self.bytes_copied = 0
        self.launches = []  # (card, kernel name)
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
        self.kernel = SimpleNamespace(ptr=self._kernel)

    def __call__(self, grid, block, args, *, shared_mem=0):
        (blocks,), (threads,) = grid, block
        name, device = self._kernel.name, self._machine.current
        for place, argument in enumerate(args):
            if isinstance(argument, np.ndarray):
                raise EmulationError(f"{name}: argument {place} is on the host")
            if isinstance(argument, DeviceArray) and argument._device != device:
                raise EmulationError(f"{name}: argument {place} is on another card")
        self._machine.launches.append((device, name))
        arguments = [getattr(one, "_content", one) for one in args]
        self._kernel.launch(blocks, threads, shared_mem, arguments)
