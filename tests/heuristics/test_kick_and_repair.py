"""The kernels that only `auto` runs, against their oracles and against plain matrices."""

import numpy as np
import pytest

from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.heuristics.kick import Kick
from cliquegpu.heuristics.repair import Repair
from cliquegpu_kernels import layout
from cliquegpu_kernels.cpu.heuristics.kick_layout import MEMBER
from helpers import heaviest_clique_weight, is_clique, packed_graph, random_matrix, to_graph
from oracles.dls import numbers, rows_of, vertex_set
from oracles.kick import NaiveKick
from oracles.repair import NaiveRepair


def start(algorithm, matrix, weights=None, threads=1):
    backend = CpuBackend(3, threads)
    return algorithm.create_walkers(backend, packed_graph(to_graph(matrix), weights, False), seed=1)


def non_neighbours_in(matrix):
    return (~matrix & ~np.eye(len(matrix), dtype=bool)).astype(int)


def with_classes(sizes, density, seed):
    """A matrix whose vertices form runs of independent sets, and those runs."""
    colours = np.repeat(np.arange(len(sizes)), sizes)
    matrix = random_matrix(len(colours), density, seed) & (colours[:, None] != colours)
    return matrix, np.split(np.arange(len(colours)), np.cumsum(sizes)[:-1])


def follow(search, oracles, rounds):
    """Compare the kernel with the oracles after each round. Returns the kinds of move made."""
    batch = search.backend.state()
    for turns in rounds:
        search.run_round(turns, 2**62)
        for index, naive in enumerate(oracles):
            for _ in range(turns):
                naive.step()
            rows, counters = rows_of(batch, index, len(naive.weights)), batch.counters[index]
            assert vertex_set(rows[layout.MEMBERS]) == naive.clique
            assert vertex_set(rows[layout.BEST]) == naive.best
            assert counters["best_step"] == naive.best_step
            assert int(counters["random"]) % 2**64 == naive.random
    return set().union(*(naive.moves for naive in oracles))


def follow_repair(sizes, density, rounds):
    matrix, classes = with_classes(sizes, density, seed=len(sizes))
    search = start(Repair(classes), matrix)
    states = search.backend.state().counters["random"]
    return follow(search, [NaiveRepair(matrix, one, classes) for one in states], rounds)


def follow_kick(vertices, density, is_weighted, rounds):
    matrix = random_matrix(vertices, density, seed=vertices)
    weights = np.random.default_rng(1).integers(1, 60 if is_weighted else 2, vertices)
    search = start(Kick(), matrix, weights)
    heat = search.annealing.hottest, search.annealing.cooling
    states = search.backend.state().counters["random"]
    return follow(search, [NaiveKick(matrix, weights, one, *heat) for one in states], rounds)


@pytest.mark.parametrize("sizes", [[1], [1, 1, 2], [64, 64, 3], [5, 64, 63, 1] * 4, [3] * 90])
@pytest.mark.parametrize("density", [0, 0.6, 0.95, 1])
def test_every_move_of_repair(sizes, density):
    assert follow_repair(sizes, density, [1] * 120 + [80])


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("vertices", [1, 2, 64, 65, 513])
@pytest.mark.parametrize("density", [0.5, 0.98, 1])
def test_every_move_of_kick(vertices, density, is_weighted):
    assert follow_kick(vertices, density, is_weighted, [1] * 40 + [100])


def test_all_kinds_of_move_are_compared():
    assert follow_repair([5] * 12, 0.5, [4200]) == {"fill", "older", "newer", "jolt"}
    assert follow_kick(50, 0.85, True, [1500]) == {"gain", "level", "loss", "undo", "refill"}


@pytest.mark.parametrize("sizes", [[1], [1, 1, 2], [64, 64, 3], [5, 64, 63, 1] * 4, [3] * 90])
@pytest.mark.parametrize("density", [0, 0.6, 0.95, 1])
def test_repair_counts_its_conflicts_and_keeps_only_cliques(sizes, density):
    matrix, classes = with_classes(sizes, density, seed=len(sizes))
    search, non_neighbours = start(Repair(classes), matrix), non_neighbours_in(matrix)
    batch = search.backend.state()
    for turns in [len(sizes), *[1] * 20, 4200]:
        search.run_round(turns, 2**62)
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
    search = start(Repair([order.argsort()[one] for one in classes]), matrix[np.ix_(order, order)])
    search.run_round(20_000, 2**62)
    assert len(search.members_of(search.leader())) == 25
    assert is_clique(matrix, order[search.members_of(search.leader())] + 1)


@pytest.mark.parametrize("vertices", [1, 2, 64, 513])
@pytest.mark.parametrize("density", [0.5, 0.98, 1])
def test_kicks_keep_a_clique_and_its_miss_counts(vertices, density):
    matrix = random_matrix(vertices, density, seed=vertices)
    weights = np.random.default_rng(1).integers(1, 2**50, vertices)
    search = start(Kick(), matrix, weights)
    batch = search.backend.state()
    for turns in [*[1] * 20, 3000]:
        search.run_round(turns, 2**62)
        for index, counters in enumerate(batch.counters):
            rows = rows_of(batch, index, vertices)
            members, best = rows[layout.MEMBERS] > 0, rows[layout.BEST] > 0
            misses = non_neighbours_in(matrix) @ members
            assert not misses[members].any()
            assert (search.annealing.misses[index] == np.where(members, MEMBER, misses)).all()
            assert counters["weight"] == weights[members].sum() <= counters["best_weight"]
            assert counters["best_weight"] == weights[best].sum()
            assert is_clique(matrix, np.flatnonzero(best) + 1)


def test_kicks_find_the_optimum_of_small_graphs():
    for seed in range(30):
        matrix = random_matrix(14, 0.8, seed)
        weights = np.random.default_rng(seed).integers(1, 30, 14) if seed % 2 else None
        search = start(Kick(), matrix, weights)
        search.run_round(20_000, 2**62)
        assert search.leader().weight == heaviest_clique_weight(matrix, weights)


@pytest.mark.parametrize("kind", ["kick", "repair"])
def test_neither_threads_nor_rounds_change_a_walk(kind):
    matrix, classes = with_classes([7] * 30, 0.9, seed=2)
    algorithm = Kick() if kind == "kick" else Repair(classes)
    one, other = start(algorithm, matrix), start(algorithm, matrix, threads=2)
    one.run_round(500, 2**62)
    for turns in (1, 99, 400):
        other.run_round(turns, 2**62)
    assert (one.backend.state().bits == other.backend.state().bits).all()
