"""Steps a second on a GPU, beside all the CPU's cores. It needs no file.

    python benchmarks/gpu_rates.py [--device cuda:1] [GRAPH...]

Without graphs of your own, it generates one for each way in which threads serve a walker.
"""

import argparse
import functools
import itertools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import cliquegpu
from cliquegpu.backends.devices import gpu_indices
from cliquegpu.graph.generators import gnp, keller
from cliquegpu_kernels.cuda.device import Gpu
from cliquegpu_kernels.cuda.installation import GpuError
from harness import Report, relabelled


class Case(NamedTuple):
    name: str
    build: Callable[[], cliquegpu.Graph]
    penalty_delay: int = 1


def _random(vertices: int, density: float, penalty_delay: int = 1) -> Case:
    name = f"G({vertices}, {density}), delay {penalty_delay}"
    return Case(name, lambda: gnp(vertices, density, seed=1).graph, penalty_delay)


CASES = [
    _random(2000, 0.9),
    _random(1000, 0.9),
    _random(800, 0.65, penalty_delay=45),
    Case("keller6", lambda: keller(6)),
    _random(8000, 0.9),
    _random(20000, 0.9),
]


def measure(case: Case, device: str, seconds: float, runs: int, report: Report) -> None:
    graph = case.build()

    def search(on: str, seed: int) -> tuple[cliquegpu.Result, list[float]]:
        ends: list[float] = []
        result = cliquegpu.solve(
            graph,
            algorithm="dls",
            params={"penalty_delay": case.penalty_delay},
            device=on,
            time_limit=seconds,
            seed=seed,
            progress=lambda progress: ends.append(progress.search_seconds),
        )
        return result, ends

    rates, ratios, sizes, longest = [], [], [], []
    for seed in range(runs):
        (on_gpu, ends), (on_cpu, _) = search(device, seed), search("cpu", seed)
        rates.append(on_gpu.steps / on_gpu.search_seconds / 1e6)
        ratios.append(rates[-1] * 1e6 * on_cpu.search_seconds / on_cpu.steps)
        sizes.append(on_gpu.size)
        longest.append(max((end - start for start, end in itertools.pairwise(ends)), default=0))
    print(f"{case.name}: {on_gpu.walkers:,} walkers")
    report.add("  million steps a second", rates)
    report.add("  times the CPU", ratios)
    report.add("  clique size", sizes)
    report.add("  longest round, in seconds", longest, under=0.5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graphs", nargs="*", type=Path)
    parser.add_argument("--device", default="cuda")
    parser.add_argument("--seconds", type=float, default=3.0, help="for each search")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    own = [Case(path.name, functools.partial(relabelled, path, 1)) for path in arguments.graphs]
    report = Report()
    try:
        print(*(Gpu(index).card for index in gpu_indices(arguments.device)))
        for case in own or CASES:
            measure(case, arguments.device, arguments.seconds, arguments.runs, report)
    except (GpuError, ValueError, MemoryError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
