"""Hosts that refuse, lack or share what a run would like to have."""

import errno
import os
import subprocess
import sys
import threading

import highspy
import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.bounds import linear_program
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu_kernels.threads import ThreadPool
from helpers import heaviest_clique_weight, to_graph
from processes import COMMAND

HARD = gnp(300, 0.9, seed=1).graph


def test_a_checkpoint_is_replaced_where_chmod_is_refused(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "chmod", refuse)
    solve(HARD, algorithm="dls", steps=6400, walkers=2, checkpoint=tmp_path / "run")
    assert read_checkpoint(tmp_path / "run")["best"]["steps"] == 6400


@pytest.fixture
def auction(tiny_rounds, monkeypatch):
    """Bids on sets of items, with a proof that tries its relaxation at once."""
    monkeypatch.setattr("cliquegpu.routes.matrix.SHORTEST_TURN", 50)
    monkeypatch.setattr("cliquegpu.routes.techniques._share_of_a_root", lambda _: 0.9999)
    monkeypatch.setattr("cliquegpu.routes.matrix.WEIGHTED_TREE_ALONE", -(10**6))
    monkeypatch.setattr("cliquegpu.bounds.rows.Constraints.has_large_sets", lambda _: True)
    monkeypatch.setattr("cliquegpu.routes.classify._has_few_conflicts", lambda *_: False)
    random = np.random.default_rng(1)
    items, weights = random.random((45, 20)) < 0.2, random.integers(50, 99, 45)
    matrix = ~(items @ items.T) & ~np.eye(45, dtype=bool)
    return to_graph(matrix, weights), heaviest_clique_weight(matrix, weights)


def test_the_users_own_highs_keeps_its_threads(auction, monkeypatch):
    def own_run(threads):
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        return highs.run()

    def record(program):
        statuses.append(program._highs.getModelStatus())
        return solution(program)

    def in_turn():
        weights = solve(auction[0], algorithm="exact").weight, own_run(4)
        return *weights, solve(auction[0], algorithm="exact").weight

    statuses, solution = [], linear_program.LinearProgram.solution
    monkeypatch.setattr(linear_program.LinearProgram, "solution", record)
    with ThreadPool(1) as user:
        assert user.submit(in_turn).result() == (auction[1], highspy.HighsStatus.kOk, auction[1])
    assert statuses
    assert highspy.HighsModelStatus.kNotset not in statuses


def test_a_proof_goes_on_without_highspy(auction, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "highspy", None)
    monkeypatch.setattr(
        "cliquegpu.bounds.relaxation.has_solver", linear_program.has_solver.__wrapped__
    )
    result = solve(auction[0], algorithm="exact")
    assert (result.weight, result.optimal) == (auction[1], True)
    assert "going on without the linear relaxation" in caplog.text


def test_a_search_outlives_the_main_thread():
    code = """
import threading
def search():
    threading.main_thread().join()
    import cliquegpu
    from cliquegpu.graph.generators import gnp
    graph = gnp(200, 0.9, seed=1).graph
    print(cliquegpu.solve(graph, time_limit=0.3, threads=2, device="cpu").size > 30)
    print(len(cliquegpu.solve_many([graph] * 2, steps=100, threads=2, device="cpu")))
threading.Thread(target=search).start()
"""
    finished = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (finished.stdout.split(), finished.stderr) == (["True", "2"], "")


def test_a_pool_makes_do_with_the_threads_that_it_gets(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    with ThreadPool(3) as pool:
        pool.submit(int).result()
        monkeypatch.setattr(threading.Thread, "start", refuse)
        assert pool.run_all(abs, [-1, -2, -3, -4]) == [1, 2, 3, 4]


def test_a_lack_of_memory_in_a_search_leaves_its_best_clique(monkeypatch, caplog, tmp_path):
    def advance_once(walkers, round):
        if walkers.steps:
            raise MemoryError("no room for this")
        advance(walkers, round)

    advance = Walkers.advance
    monkeypatch.setattr(Walkers, "advance", advance_once)
    result = solve(HARD, algorithm="tabu", checkpoint=tmp_path / "run")
    assert (result.stop_reason, result.optimal, result.size > 0) == ("memory", False, True)
    assert "no room for this" in caplog.text
    assert read_checkpoint(tmp_path / "run")["best"]["weight"] == result.size


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_set_of_millions_is_printed_though_its_proof_does_not_fit(tmp_path):
    (tmp_path / "g.clq").write_text("p edge 12000000 1\ne 1 2\n")
    limited = [
        "sh",
        "-c",
        'ulimit -v 3000000 && exec "$@"',
        "sh",
        *COMMAND,
        "run",
        "--threads",
        "2",
    ]
    finished = subprocess.run(
        [*limited, "--complement", "--device", "cpu", tmp_path / "g.clq"],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
    )
    assert finished.stdout.startswith(b"size: 11999999\n"), finished.stderr
