"""Times each kernel's machine code beside what numba makes of its source for this very processor.

Real searches supply the arguments. A call is repeated from the same state with either code, and
both must leave the same arrays.
"""

import functools
import importlib
import itertools
import math
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from unittest import mock

import numpy as np

import cliquegpu
from benchmarks.graphs import AbsentError, Instance, Named
from benchmarks.libraries import small_matrices
from benchmarks.sides import Run, Side
from cliquegpu.backends import cpu_kernel
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu_kernels.cpu.machine_code.sources import kernels_by_module

ALL = [CpuKernel(module, name) for module, names in kernels_by_module().items() for name in names]
_SEEDS = 2
_REPEATS = 3  # of a call; the fastest counts
_MOST_SECONDS = 1.0  # of repeating, for one kernel in one search

_HEURISTICS = ("tabu", "dls", "ant", "dynamic-ant", "kls", "lbs")
_SEARCHES = [
    *((Named("gnp 2000 0.9"), {"algorithm": name, "steps": 1e6}) for name in _HEURISTICS),
    (Named("gnp 1000 0.9"), {"algorithm": "cdls", "steps": 1e6, "params": {"penalty_delay": 2}}),
    (Named("gnp 2000 0.9"), {"steps": 4e6}),
    (Named("gnp 1000 0.9 200"), {"algorithm": "tabu", "steps": 2e6}),
    (Named("gnp 200 0.85"), {"algorithm": "exact"}),
    (Named("gnp 200 0.8 200"), {"algorithm": "exact"}),
    (Named("gnp 150 0.85"), {"algorithm": "maxclq"}),
    (Named("gnp 150 0.75", edge_weights="mod200"), {"edge_weights": "file"}),
    (Named("gnp 6000 0.03"), {}),
    (Named("hard/Promedas_60"), {}),
    (Named("hard/vc-exact_153"), {}),
    (Named("benchmark/frb50-23-1"), {"steps": 1e7}),
    (Named("power-law 100000"), {}),
    (Named("bipartite 50000"), {}),
    (Named("family/reg3-10k"), {"algorithm": "dls", "steps": 1e5}),
    *(
        (Named(name), {"steps": 3e6})
        for name in (
            *("benchmark/frb45-21-1", "benchmark/MANN_a45", "applications/in101"),
            *("family/er10k", "family/labels-20k", "family/kings100", "family/routes-6k"),
            *("applications/mesh-fandisk", "applications/kidney-084", "applications/Grids_11"),
            *("applications/ref-60-500-3", "hard/vc-exact_175", "family/sat1300"),
        )
    ),
]


def side(kernel: CpuKernel, code: str) -> Side:
    """`code` is "shipped" or "numba"."""

    def seconds(run: Run) -> dict[str, float]:
        if kernel not in (found := _measured(run.instance.folder, run.instance.seed)):
            raise AbsentError(f"no search has called {kernel.function}")
        return {"seconds": found[kernel][code]}

    return seconds


@functools.cache
def _measured(graphs: Path, seed: int) -> dict[CpuKernel, Counter]:
    codes = {kernel: {"shipped": kernel.load(), "numba": _by_numba(kernel)} for kernel in ALL}
    return seconds_by_kernel(codes, graphs, seed)


def _by_numba(kernel: CpuKernel) -> Callable:
    import numba

    from cliquegpu_kernels.cpu.jit import OPTIONS
    from cliquegpu_kernels.cpu.machine_code.signatures import signatures_of

    module = importlib.import_module(f"cliquegpu_kernels.cpu.{kernel.module}")
    source = getattr(module, kernel.function).py_func
    return numba.njit(signatures_of(source), nogil=True, **OPTIONS)(source)


def seconds_by_kernel(
    codes: Mapping[CpuKernel, Mapping[str, Callable]], graphs: Path, seed: int
) -> dict[CpuKernel, Counter]:
    seconds: dict[CpuKernel, Counter] = defaultdict(Counter)

    def call(kernel: CpuKernel, *arguments: object) -> object:
        if spent[kernel] < _MOST_SECONDS:
            started = time.perf_counter()
            seconds[kernel].update(_fastest(kernel, codes[kernel], arguments))
            spent[kernel] += time.perf_counter() - started
        return next(iter(codes[kernel].values()))(*arguments)

    repeating = {kernel: functools.partial(call, kernel) for kernel in codes}
    with (
        mock.patch.dict(cpu_kernel._loaded, repeating),
        mock.patch("os.sched_getaffinity", return_value={0}, create=True),  # threads would race
    ):
        for search in (one for more in range(_SEEDS) for one in _searches(graphs, seed + more)):
            spent: Counter = Counter()
            search()
    return seconds


def _fastest(kernel: CpuKernel, codes: Mapping[str, Callable], arguments: tuple) -> dict:
    """It leaves the arguments as they were."""
    arrays = [array for array in _arrays_in(arguments) if array.flags.writeable]
    before, seconds = [array.copy() for array in arrays], dict.fromkeys(codes, math.inf)
    outcomes = set()
    for repeat, name in itertools.product(range(_REPEATS), codes):
        started = time.perf_counter()
        returned = codes[name](*arguments)
        seconds[name] = min(seconds[name], time.perf_counter() - started)
        if not repeat:
            outcomes.add((returned, *(hash(array.tobytes()) for array in arrays)))
        for array, copy in zip(arrays, before, strict=True):
            array[...] = copy
    if len(outcomes) > 1:
        sys.exit(f"WRONG: the codes of {kernel.function} differ in what they do")
    return seconds


def _arrays_in(given: object) -> Iterator[np.ndarray]:
    if isinstance(given, np.ndarray):
        yield given
    elif isinstance(given, tuple):
        for one in given:
            yield from _arrays_in(one)


def _searches(graphs: Path, seed: int) -> Iterator[Callable[[], object]]:
    with tempfile.TemporaryDirectory() as scratch:
        for named, options in _SEARCHES:
            instance = Instance(named, graphs, seed, Path(scratch))
            alike = {"complement": instance.complement, "seed": seed, "device": "cpu"}
            yield functools.partial(
                cliquegpu.solve, instance.graph, time_limit=12, **alike, **options
            )
        instance = Instance(Named("gnp 300 0.45"), graphs, seed, Path(scratch))
        yield lambda: sum(1 for _ in cliquegpu.maximal_cliques(instance.graph))
        yield lambda: sum(1 for _ in cliquegpu.cliques(instance.graph, size=7))
        yield lambda: cliquegpu.count_cliques(instance.graph)
        yield lambda: cliquegpu.solve_many(small_matrices(Run(instance, {}, {})))
