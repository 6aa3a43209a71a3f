"""The kernels that only `auto` runs, checked after every round against plain matrices."""

import numpy as np
import pytest

from cliquegpu.backends.batch import pack_graph
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.heuristics.kick import Kick
from cliquegpu.heuristics.repair import Repair
from cliquegpu_kernels import layout
from cliquegpu_kernels.cpu.heuristics.kick import MEMBER
from helpers import heaviest_clique_weight, is_clique, random_matrix, to_graph
from oracles.dls import numbers, rows_of


def start(algorithm, matrix, weights=None, threads=1):
    backend = CpuBackend(3, threads, algorithm.workload(len(matrix)).family)
    return algorithm.start(backend, pack_graph(to_graph(matrix), weights, False), seed=1)


def non_neighbours_in(matrix):
    return (~matrix & ~np.eye(len(matrix), dtype=bool)).astype(int)


def with_classes(sizes, density, seed):
    """A matrix whose vertices form runs of independent sets, and those runs."""
    colours = np.repeat(np.arange(len(sizes)), sizes)
    matrix = random_matrix(len(colours), density, seed) & (colours[:, None] != colours)
    return matrix, np.split(np.arange(len(colours)), np.cumsum(sizes)[:-1])


@pytest.mark.parametrize("sizes", [[1], [1, 1, 2], [64, 64, 3], [5, 64, 63, 1] * 4, [3] * 90])
@pytest.mark.parametrize("density", [0, 0.6, 0.95, 1])
def test_repair_counts_its_conflicts_and_keeps_only_cliques(sizes, density):
    matrix, classes = with_classes(sizes, density, seed=len(sizes))
    schedule, non_neighbours = start(Repair(classes), matrix), non_neighbours_in(matrix)
    batch = schedule.backend.state()
    for turns in [len(sizes), *[1] * 20, 4200]:
        schedule.run_round(turns, 2**62)
        for index, counters in enumerate(batch.counters):
            rows = rows_of(batch, index, len(matrix))
            members = rows[layout.MEMBERS]
            assert [members[one].sum() for one in classes] == [1] * len(classes)
            assert (numbers(rows[layout.MISSES :]) == non_neighbours @ members).all()
            assert 2 * counters["conflicts"] == members @ non_neighbours @ members
            assert counters["best_weight"] == counters["best_size"] == rows[layout.BEST].sum()
            assert counters["best_size"] >= len(sizes) - counters["conflicts"]
            assert is_clique(matrix, np.flatnonzero(rows[layout.BEST]) + 1)


def test_repair_finds_a_hidden_solution_whatever_the_numbering():
    matrix, classes = with_classes([12] * 25, 0.82, seed=1)
    hidden = np.arange(0, 300, 12)
    matrix[np.ix_(hidden, hidden)] = ~np.eye(25, dtype=bool)
    order = np.random.default_rng(1).permutation(300)
    schedule = start(
        Repair([order.argsort()[one] for one in classes]), matrix[np.ix_(order, order)]
    )
    schedule.run_round(20_000, 2**62)
    assert len(schedule.best_clique()) == 25
    assert is_clique(matrix, order[schedule.best_clique()] + 1)


@pytest.mark.parametrize("vertices", [1, 2, 64, 513])
@pytest.mark.parametrize("density", [0.5, 0.98, 1])
def test_kicks_keep_a_clique_and_its_miss_counts(vertices, density):
    matrix = random_matrix(vertices, density, seed=vertices)
    weights = np.random.default_rng(1).integers(1, 2**50, vertices)
    schedule = start(Kick(), matrix, weights)
    batch = schedule.backend.state()
    for turns in [*[1] * 20, 3000]:
        schedule.run_round(turns, 2**62)
        for index, counters in enumerate(batch.counters):
            rows = rows_of(batch, index, vertices)
            members, best = rows[layout.MEMBERS] > 0, rows[layout.BEST] > 0
            misses = non_neighbours_in(matrix) @ members
            assert not misses[members].any()
            assert (schedule.annealing.misses[index] == np.where(members, MEMBER, misses)).all()
            assert counters["weight"] == weights[members].sum() <= counters["best_weight"]
            assert counters["best_weight"] == weights[best].sum()
            assert is_clique(matrix, np.flatnonzero(best) + 1)


def test_kicks_find_the_optimum_of_small_graphs():
    for seed in range(30):
        matrix = random_matrix(14, 0.8, seed)
        weights = np.random.default_rng(seed).integers(1, 30, 14) if seed % 2 else None
        schedule = start(Kick(), matrix, weights)
        schedule.run_round(20_000, 2**62)
        assert schedule.leader().weight == heaviest_clique_weight(matrix, weights)


@pytest.mark.parametrize("kind", ["kick", "repair"])
def test_neither_threads_nor_rounds_change_a_walk(kind):
    matrix, classes = with_classes([7] * 30, 0.9, seed=2)
    algorithm = Kick() if kind == "kick" else Repair(classes)
    one, other = start(algorithm, matrix), start(algorithm, matrix, threads=2)
    one.run_round(500, 2**62)
    for turns in (1, 99, 400):
        other.run_round(turns, 2**62)
    assert (one.backend.state().bits == other.backend.state().bits).all()
