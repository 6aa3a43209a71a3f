"""Sides that time a call in Python, each from its own library's graph. `answer` must agree."""

import functools
import importlib
import sys
import time
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import numpy as np

import cliquegpu
from benchmarks.graphs import AbsentError
from benchmarks.sides import Run, Side


def timed(prepare: Callable[[Run], object], call: Callable[[object], int]) -> Side:
    def side(run: Run) -> dict[str, float]:
        given, started = prepare(run), time.perf_counter()
        answer = call(given)
        return {"seconds": time.perf_counter() - started, "answer": answer}

    return side


def module(name: str):
    try:
        return importlib.import_module(name)
    except ImportError:
        raise AbsentError(f"{name} is not installed") from None


def graph(run: Run) -> cliquegpu.Graph:
    return run.instance.graph


def in_igraph(run: Run):
    return module("igraph").Graph(run.instance.size, run.instance.edges)


def in_networkx(run: Run):
    (network := module("networkx").empty_graph(run.instance.size)).add_edges_from(
        run.instance.edges.tolist()
    )
    return network


def small_matrices(run: Run) -> np.ndarray:
    draws = np.random.default_rng(run.instance.seed).random((30_000, 30, 30), np.float32)
    return (upper := np.triu(draws < 0.5, 1)) | upper.swapaxes(1, 2)


def small_igraphs(run: Run) -> list:
    return [module("igraph").Graph(30, np.argwhere(np.triu(one))) for one in small_matrices(run)]


def points(run: Run) -> tuple[np.ndarray, float]:
    """A million in the plane, and the radius that gives a mean degree of 10."""
    module("scipy.spatial")
    return np.random.default_rng(run.instance.seed).random((10**6, 2)), (10 / np.pi / 10**6) ** 0.5


def close_pairs(given: tuple[np.ndarray, float]) -> int:
    tree = module("scipy.spatial").cKDTree(given[0])
    return len(tree.query_pairs(given[1], output_type="ndarray"))


def count_instructions(strategy: str, vertices: int, run: Run) -> dict[str, float]:
    """Of a step on a card, by executing the machine code for sm_89 in software."""
    from cliquegpu_kernels.cuda import installation

    counting, stand_in, kernel = _interpreter()
    machine = stand_in.Machine(executor := kernel.Executor())
    machine.cards = [stand_in.card(memory=8 << 30)]
    with (
        mock.patch.dict(sys.modules, cupy=machine.cupy),
        mock.patch.object(installation, "has_driver", return_value=True),
    ):
        dense = counting.dense_graph(vertices, strategy.startswith("weighted"))
        return {"instructions": counting.step_cost(executor, strategy, dense, 200).instructions}


@functools.cache
def _interpreter() -> list:
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    return [*map(module, ("machine_code.counting", "emulator.stand_in", "machine_code.kernel"))]
