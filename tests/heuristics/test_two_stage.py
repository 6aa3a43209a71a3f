"""The two-stage tabu search against its oracle, and against brute force."""

import numpy as np
import pytest

from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.heuristics import two_stage
from cliquegpu.heuristics.two_stage import TwoStageTabu, settings_for
from cliquegpu_kernels import layout
from cliquegpu_kernels.layout import TabuSettings
from helpers import (
    clique_with_outsiders,
    heaviest_clique_weight,
    packed_graph,
    random_matrix,
    to_graph,
)
from oracles.dls import rows_of, vertex_set
from oracles.two_stage import NaiveTwoStage


def start(matrix, heuristic, seed=1):
    return heuristic.create_walkers(CpuBackend(2, 1), packed_graph(to_graph(matrix)), seed)


def follow(matrix, rounds, tenure=6, member_tenure=4, depth=10**6):
    """Compare the kernel with the oracle after each round. Returns the kinds of move made."""
    settings, vertices = TabuSettings(tenure, member_tenure, depth), len(matrix)
    walkers = start(matrix, TwoStageTabu(settings), seed=vertices)
    batch, ones = walkers.backend.state(), np.ones(vertices, int)
    oracles = [NaiveTwoStage(matrix, ones, one, settings) for one in batch.counters["random"]]
    for turns in rounds:
        walkers.run_round(turns, 2**62)
        for index, naive in enumerate(oracles):
            for _ in range(turns):
                naive.step()
            rows = rows_of(batch, index, vertices)
            assert vertex_set(rows[layout.MEMBERS]) == naive.clique
            assert vertex_set(rows[layout.AVAILABLE] == 0) == naive.tabu()
            assert vertex_set(rows[layout.BEST]) == naive.best
            assert batch.counters["best_step"][index] == naive.best_step
    return set().union(*(naive.moves for naive in oracles))


@pytest.mark.parametrize("vertices", [1, 2, 3, 63, 64, 65, 511, 512, 513, 4096, 4097, 4700])
def test_every_move_around_word_and_flag_boundaries(vertices):
    assert follow(random_matrix(vertices, 0.7, seed=vertices), [1] * 60)


@pytest.mark.parametrize("tenure", [0, 1, 31])
@pytest.mark.parametrize("density", [0, 0.1, 0.95, 1])
def test_any_density_and_tenure(density, tenure):
    assert follow(random_matrix(40, density, seed=5), [1, 9, 140], tenure, tenure, depth=50)


def test_all_kinds_of_move_are_compared():
    moves = follow(random_matrix(50, 0.5, seed=2), [100] * 7, 31, 0, depth=300)
    assert moves == {"add", "swap", "far swap", "jolt", "restart"}


def test_outsiders_that_miss_hundreds_of_members():
    assert "swap" in follow(clique_with_outsiders(350, seed=3), [7, 100, 300, 300])


def test_it_finds_the_optimum_of_small_graphs():
    for seed in range(60):
        matrix = random_matrix(1 + seed % 19, np.random.default_rng(seed).random(), seed)
        walkers = start(matrix, TwoStageTabu(settings_for(packed_graph(to_graph(matrix)))), seed)
        walkers.run_round(10_000, 2**62)
        assert walkers.leader().weight == heaviest_clique_weight(matrix)


@pytest.mark.parametrize("tiles", range(1, layout.MOST_UNROLLED_TILES + 2))
def test_the_kernel_for_each_length_of_row_makes_the_same_moves(tiles):
    assert "swap" in follow(random_matrix(512 * tiles - 9, 0.7, seed=4), [10, 1, 100])


@pytest.mark.parametrize("vertices", [50, 1100])
def test_the_kernel_for_any_length_of_row_makes_the_same_moves(vertices, monkeypatch):
    monkeypatch.setattr(two_stage, "MOST_UNROLLED_TILES", 0)
    assert "swap" in follow(random_matrix(vertices, 0.7, seed=4), [10, 1, 300])
