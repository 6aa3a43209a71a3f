"""Fills the kernel cache ahead of need, in helper processes, since numba compiles on one thread.

A kernel is compiled for the arguments that it is called with, so each group has a tiny search.
"""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from cliquegpu.api import tiny_searches
from cliquegpu.backends import compiling
from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.exact.worker import EXPLORE
from cliquegpu.heuristics.two_stage import MOST_UNROLLED_TILES
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import ROUND_SECONDS
from cliquegpu.system.errors import InputError
from cliquegpu.system.machine import usable_cores
from cliquegpu_kernels.layout import tiles_for

_HELPER = "from cliquegpu.api.tiny_searches import {0}; {0}(*{1})"
_LONGEST_WAIT = 120  # seconds, for another process's helper; that process may be suspended
_cached: set[CpuKernel] = set()  # a look at the disk would slow each small search


class Group(NamedTuple):
    search: Callable[..., None]
    last_kernel: CpuKernel | None = None
    """The one that the search compiles last, which stands for all of them."""
    arguments: tuple[int, ...] = ()

    @property
    def is_cached(self) -> bool:
        kernel = self.last_kernel
        if kernel and kernel not in _cached and (kernel.is_loaded or kernel.is_cached):
            _cached.add(kernel)
        return kernel in _cached


PROOF = Group(tiny_searches.proof, EXPLORE)
DLS = Group(tiny_searches.dls, CpuKernel("heuristics.dls", "advance_dls"))
TABU = {
    False: Group(tiny_searches.two_stage, CpuKernel("heuristics.two_stage", "advance_two_stage")),
    True: Group(
        tiny_searches.weighted_tabu, CpuKernel("heuristics.weighted_tabu", "advance_weighted_tabu")
    ),
}
"""By whether the graph has weights."""
PRESOLVE = (
    Group(tiny_searches.rules, CpuKernel("presolve.editable", "lift")),
    Group(tiny_searches.flow_and_tables, CpuKernel("presolve.elimination", "solve_by_tables")),
)
LISTS = (
    Group(tiny_searches.lists, CpuKernel("heuristics.anneal", "advance_anneal", variant=1)),
    Group(tiny_searches.chains, CpuKernel("heuristics.chains", "advance_chains")),
    Group(tiny_searches.prices, CpuKernel("heuristics.kick", "advance_focused_kick")),
)
ROOTS = Group(tiny_searches.roots, CpuKernel("exact.roots", "prove_roots"))


def unrolled_tabu(problem: Problem) -> list[Group]:
    """The copy that a long two-stage search would otherwise stop to compile."""
    tiles = tiles_for(problem.vertex_count)
    is_needed = tiles <= MOST_UNROLLED_TILES and not problem.is_weighted
    return [Group(tiny_searches.unrolled_two_stage, None, (tiles,))] * is_needed


class Helpers:
    """One process for each search. What they fail to compile is compiled at its first use.

    Processes that share a cache take a lock for each search, and so wait for each other's helpers.
    """

    def __init__(self, groups: Sequence[Group], at_once: int) -> None:
        self._waiting = list(groups) if groups and _can_start_helpers() else []
        self._running: dict[subprocess.Popen[bytes], contextlib.ExitStack] = {}
        self._at_once, self._deadline = at_once, time.monotonic() + _LONGEST_WAIT

    def are_busy(self) -> bool:
        """It also starts those whose turn has come."""
        for process in [one for one in self._running if one.poll() is not None]:
            self._running.pop(process).close()
        for group in self._waiting.copy():
            if len(self._running) < self._at_once and self._is_taken_up(group):
                self._waiting.remove(group)
        return bool(self._running or self._waiting)

    def add(self, groups: Sequence[Group]) -> None:
        self._waiting += groups

    def close(self) -> None:
        while self._running:
            process, lock = self._running.popitem()
            with lock:
                process.kill()
                process.wait()

    def _is_taken_up(self, group: Group) -> bool:
        import filelock

        with contextlib.ExitStack() as lock:
            try:
                path = f"{EXPLORE.cache_folder}/{group.search.__name__}.lock"
                lock.enter_context(filelock.FileLock(path, timeout=0, thread_local=False))
            except filelock.Timeout:
                if time.monotonic() < self._deadline:
                    return False
            except (OSError, NotImplementedError):
                pass  # without locks, the work may only be done twice
            if not group.is_cached:
                with contextlib.suppress(OSError):
                    process = _start_helper(group)
                    self._running[process] = lock.pop_all()
        return True


def fill_cache() -> int:
    """Compile every kernel of the CPU. Returns how many there are."""
    if (folder := EXPLORE.cache_folder) is None:
        raise InputError("no folder can hold the kernels; set NUMBA_CACHE_DIR to a writable one")
    with contextlib.closing(Helpers([*map(Group, tiny_searches.ALL)], usable_cores())) as helpers:
        while helpers.are_busy():
            time.sleep(ROUND_SECONDS)
    for search in tiny_searches.ALL:  # loading them shows that they are whole
        search()
    if not all(kernel.is_cached for kernel in compiling.loaded_kernels()):
        raise InputError(f"{folder}: not all kernels could be kept")
    return len(compiling.loaded_kernels())


def _can_start_helpers() -> bool:
    """In an application that embeds Python, the executable may be the application itself."""
    is_python = Path(sys.executable or "").name.lower().startswith(("python", "pypy"))
    return is_python and not hasattr(sys, "frozen") and EXPLORE.cache_folder is not None


def _start_helper(group: Group) -> subprocess.Popen[bytes]:
    # It must import what this process has imported, and nothing from the folder where it stands.
    command, null = (
        [sys.executable, "-P", "-c", _HELPER.format(group.search.__name__, group.arguments)],
        subprocess.DEVNULL,
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))}
    return subprocess.Popen(command, stdin=null, stdout=null, stderr=null, env=environment)
