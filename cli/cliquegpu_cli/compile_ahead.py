"""Shortens a first run, by compiling in other processes. numba compiles on one thread only."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator

_HELPER = "from cliquegpu_cli.compile_ahead import compile_walkers; compile_walkers({!r})"


@contextlib.contextmanager
def compiling_ahead() -> Iterator[None]:
    """If the block has to compile, helpers meanwhile cache the kernels that `auto` needs last."""
    from cliquegpu.system.machine import usable_cores
    from cliquegpu_kernels.cpu.exact.colouring import colouring_bound
    from cliquegpu_kernels.cpu.jit import has_disk_cache, on_first_compile

    def start_helpers() -> None:
        if not has_disk_cache(colouring_bound) or usable_cores() == 1:
            return
        for strategy in ("two-stage tabu", "dls"):
            # -P: a folder named cliquegpu where the user stands must not be imported.
            command, null = (
                [sys.executable, "-P", "-c", _HELPER.format(strategy)],
                subprocess.DEVNULL,
            )
            with contextlib.suppress(OSError):  # then this process compiles it
                helper = subprocess.Popen(command, stdin=null, stdout=null, stderr=null)
                cleanup.enter_context(helper)
                cleanup.callback(helper.terminate)

    with contextlib.ExitStack() as cleanup, on_first_compile(start_helpers):
        yield


def compile_walkers(strategy: str) -> None:
    """Take one step on a graph of one vertex, and compile nothing else."""
    from cliquegpu.backends.cpu import CpuBackend
    from cliquegpu.graph import bitmatrix
    from cliquegpu.portfolio.strategies import first_strategies
    from cliquegpu.run.problem import Problem

    graph = Problem(bitmatrix.empty(1)).pack()
    strategies = first_strategies(graph, clique_size=1, needs_tabu=False)
    heuristic = next(one.heuristic for one in strategies if one.name == strategy)
    heuristic.create_walkers(CpuBackend(1, 1), graph, 0).run_round(1, 1)
