"""What benchmarks share: relabelled graphs, timed processes, and the report."""

import csv
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cliquegpu
from cliquegpu.formats.weight_choice import choose_weights
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import adjacency_of

COMMAND = [sys.executable, "-m", "cliquegpu_cli"]
Timed = Callable[[], tuple[float, object]]


class Finished(NamedTuple):
    seconds: float
    stdout: str
    stderr: str


def relabelled(path: Path, seed: int, weights: str | None = None) -> cliquegpu.Graph:
    """The graph with its vertices shuffled, so that no figure depends on their order."""
    graph = cliquegpu.read(path)
    chosen = choose_weights(graph, weights)
    order = np.random.default_rng(seed).permutation(graph.vertex_count)
    matrix = bitmatrix.empty(graph.vertex_count)
    bitmatrix.copy_submatrix(adjacency_of(graph), order, matrix)
    return cliquegpu.Graph(matrix, None if chosen is None else chosen[order])


def expected_rows(folder: Path) -> list[dict[str, str]]:
    with (folder / "expected.tsv").open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def run(*command: object, **environment: str) -> Finished:
    started = time.perf_counter()
    finished = subprocess.run(
        [str(word) for word in command],
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        check=True,
    )
    return Finished(time.perf_counter() - started, finished.stdout, finished.stderr)


def peak_megabytes(*command: object) -> float:
    # A child inherits its parent's peak, so a small process in between does the measuring.
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return int(run(sys.executable, "-c", measure, *command).stdout) * bytes_per_unit / 1e6


def timed(work: Callable[[], object]) -> Timed:
    def measure() -> tuple[float, object]:
        started = time.perf_counter()
        answer = work()
        return time.perf_counter() - started, answer

    return measure


def speed_ups(ours: Timed, theirs: Timed, runs: int) -> list[float]:
    ours()  # loads the kernels
    samples = []
    for _ in range(runs):
        (our_seconds, our_answer), (their_seconds, their_answer) = ours(), theirs()
        assert our_answer == their_answer
        samples.append(their_seconds / our_seconds)
    return samples


class Report:
    """Prints each figure as the median of its samples, with their range and its target."""

    def __init__(self) -> None:
        self.missed = 0

    def add(
        self,
        name: str,
        samples: Sequence[float],
        at_least: float | None = None,
        under: float | None = None,
    ) -> None:
        median = statistics.median(samples)
        line = f"{name:<58} {median:7.3g}  ({min(samples):.3g} to {max(samples):.3g})"
        if at_least is not None or under is not None:
            met = (at_least is None or median >= at_least) and (under is None or median < under)
            target = f"under {under}" if at_least is None else f"at least {at_least}"
            line += f"  target {target}: {'met' if met else 'MISSED'}"
            self.missed += not met
        print(line, flush=True)
