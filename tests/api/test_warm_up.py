"""The searches in plain Python, and the compiling that goes on beside them."""

import ast
import gc
import itertools
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
import psutil
import pytest

import cliquegpu
from cliquegpu.api import precompile, tiny_searches, warm_up
from cliquegpu.backends import compiling
from cliquegpu.exact import plain
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import storage_of
from cliquegpu.heuristics.plain import PlainGreedy, PlainWalker
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Round
from helpers import (
    FIXTURES,
    as_lists,
    assert_same_state,
    graph_of_fixture,
    heaviest_clique_weight,
    is_clique,
    random_matrix,
    to_graph,
)
from oracles.independent_sets import as_conflicts, weight_of_set, weights_for
from processes import COMMAND

HARD = gnp(300, 0.9, seed=1).graph


@pytest.fixture
def new_process(monkeypatch):
    monkeypatch.setattr("cliquegpu.api.solve.start_warm", warm_up.start_warm)
    monkeypatch.setattr(compiling, "_compiled", {})


@pytest.fixture
def slow_helpers(new_process, monkeypatch, tmp_path):
    """They run until the file that is returned exists."""
    code = f"import os, time\nwhile not os.path.exists({str(tmp_path / 'go')!r}): time.sleep(0.01)"
    monkeypatch.setattr(precompile, "_HELPER", code)
    monkeypatch.setattr(
        precompile.Group, "is_cached", property(lambda _: (tmp_path / "go").exists())
    )
    monkeypatch.setattr(precompile, "_LONGEST_WAIT", 0)  # for another test's helpers
    return tmp_path / "go"


@pytest.mark.parametrize("seed", range(60))
def test_the_plain_searches_match_brute_force(seed, monkeypatch):
    monkeypatch.setattr(plain, "_ROUND_WORK", 10)
    rng = np.random.default_rng(seed)
    matrix = random_matrix(int(rng.integers(1, 15)), rng.random(), seed)
    weights = rng.integers(0, 9, len(matrix)) if seed % 3 else np.ones(len(matrix), np.int64)
    problem = Problem(storage_of(to_graph(matrix)), weights, complement=bool(seed % 2))
    searched = ~matrix & ~np.eye(len(matrix), dtype=bool) if problem.complement else matrix
    best = heaviest_clique_weight(searched, weights)
    proof, walker = plain.PlainProof(problem), PlainWalker(problem, seed)
    while proof.upper_bound > proof.incumbent:
        proof.advance(Round())
    while walker.incumbent < best and walker.steps < 50_000:
        walker.advance(Round())
    assert proof.upper_bound == best <= plain.plain_bound(problem.pack())
    for found in (proof.best, walker.best):
        assert is_clique(searched, [member + 1 for member in found.members])
        assert found.weight == weights[found.members].sum() == best


def test_a_small_graph_is_proved_without_numba():
    code = (
        "import sys, cliquegpu; from cliquegpu.graph.generators import gnp;"
        "result = cliquegpu.solve(gnp(60, 0.5, seed=1).graph);"
        "print([result.size, result.optimal, result.steps > 0, 'numba' in sys.modules])"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    size = cliquegpu.solve(gnp(60, 0.5, seed=1).graph).size
    assert ast.literal_eval(printed) == [size, True, True, False]


def test_waiting_shows_cliques_and_spends_none_of_the_time_limit(slow_helpers):
    began, waiting = time.monotonic(), []

    def watch(progress):
        waiting.extend([progress.size] * (progress.steps == 0))
        if time.monotonic() - began > 0.7:
            slow_helpers.touch()

    result = cliquegpu.solve(HARD, time_limit=0.3, progress=watch)
    assert (result.stop_reason, result.size >= max(waiting) > 30) == ("time_limit", True)
    assert result.steps > 0
    assert precompile.PROOF.last_kernel.is_loaded


NETWORK = as_lists(gnp(300, 0.1, seed=1, plant=12).graph)


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (NETWORK, {}),
        (NETWORK, {"complement": True}),
        (HARD, {"threads": 1}),
        (HARD, {"checkpoint": "run"}),
    ],
)
def test_every_route_answers_while_it_waits(graph, options, slow_helpers, monkeypatch, caplog):
    def watch(progress):
        sizes.append(progress.size)
        if "compiling the kernels" in caplog.text:
            assert not compiling.loaded_kernels()
            raise StopIteration

    monkeypatch.chdir(slow_helpers.parent)
    compiling.announce.cache_clear()
    sizes = []
    with caplog.at_level("INFO", "cliquegpu"):
        result = cliquegpu.solve(graph, progress=watch, **options)
    assert (result.stop_reason, result.route) == ("interrupted", ["warm-up"])
    assert result.upper_bound >= result.size >= sizes[0] > 2


def test_a_resume_that_ends_while_it_waits_keeps_the_saved_search(slow_helpers, tmp_path):
    def stop(progress):
        if next(calls) > 2:
            raise StopIteration

    stored, file, calls = (
        FIXTURES / "version4-components-auto.ckpt",
        tmp_path / "run",
        itertools.count(),
    )
    graph = graph_of_fixture(stored)
    cliquegpu.solve(
        graph, complement=True, resume=stored, checkpoint=file, time_limit=9, progress=stop
    )
    before, after = read_checkpoint(stored), read_checkpoint(file)
    assert after["best"]["route"] == ["presolve", "warm-up"]
    assert_same_state(before["state"], after["state"])


@pytest.mark.parametrize("is_hopeless", [True, False])
def test_the_best_walkers_start_before_the_other_kernels_are_ready(
    is_hopeless, slow_helpers, monkeypatch
):
    def is_cached(group):
        return group is precompile.TABU[False] and len(seen) > 3

    def watch(progress):
        seen.append(progress.search_seconds)
        if len(seen) > 8:
            raise StopIteration

    monkeypatch.setattr(precompile.Group, "is_cached", property(is_cached))
    graph, seen = gnp(*((1500, 0.9) if is_hopeless else (500, 0.5)), seed=1).graph, []
    cliquegpu.solve(graph, progress=watch, threads=2)
    assert precompile.TABU[False].last_kernel.is_loaded == is_hopeless
    assert not precompile.PROOF.last_kernel.is_loaded


@pytest.mark.parametrize("seed", range(10))
def test_the_plain_greedy_set_is_independent_and_maximal(seed):
    graph = as_conflicts(nx.gnp_random_graph(60, 0.01 + seed / 60, seed), weights_for(60, seed))
    greedy = PlainGreedy(*graph)
    while not greedy.stop_reason:
        greedy.advance(Round())
    members = np.array(greedy.best.members)
    assert weight_of_set(graph, members) == greedy.best.weight
    assert {*members, *graph.lists.entries(members)[1]} >= {*graph.weights.nonzero()[0]}


def test_a_target_that_is_met_while_waiting_ends_the_run_and_the_helpers(slow_helpers):
    def hide_cliques_until_helpers_run(walker, round):
        if set(psutil.Process().children()) - before:
            advance(walker, round)

    before, advance = set(psutil.Process().children()), PlainWalker.advance
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PlainWalker, "advance", hide_cliques_until_helpers_run)
        result = cliquegpu.solve(gnp(400, 0.9, seed=1).graph, target=45)
    assert (result.stop_reason, result.strategy) == ("target", "plain tabu")
    assert 45 <= result.size < result.upper_bound < 200
    assert set(psutil.Process().children()) == before


@pytest.mark.parametrize("options", [{"threads": 1}, {"steps": 1000}])
def test_a_run_that_must_repeat_does_without(new_process, options):
    graph = gnp(40, 0.5, seed=1).graph
    assert cliquegpu.solve(graph).strategy == "plain exact"
    assert not cliquegpu.solve(graph, **options).strategy.startswith("plain")


@pytest.mark.parametrize(
    "group",
    [
        precompile.PROOF,
        precompile.DLS,
        *precompile.TABU.values(),
        *precompile.PRESOLVE,
        *precompile.LISTS,
        precompile.ROOTS,
    ],
)
def test_a_group_ends_with_the_kernel_that_stands_for_it(group, new_process):
    group.search()
    assert [*compiling._compiled][-1][0] == group.last_kernel


def test_the_tiny_searches_reach_every_kernel(new_process, monkeypatch):
    monkeypatch.setattr("cliquegpu.heuristics.two_stage.MOST_UNROLLED_TILES", 1)
    tiny_searches.regions.load_kernels.cache_clear()
    for search in tiny_searches.ALL:
        search()
    known = {one for one in gc.get_objects() if type(one) is compiling.CpuKernel}
    assert not [one for one in known - compiling.loaded_kernels() if one.cache_folder]
    assert len(known) > 30


def test_doctor_fills_the_cache_in_helpers(tmp_path):
    code = (
        "from cliquegpu.api import tiny_searches as tiny; tiny.ALL = [tiny.dls];"
        "from cliquegpu_cli.main import main; main()"
    )
    finished = subprocess.run(
        [COMMAND[0], "-c", code, "doctor", "--compile", "--json"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert json.loads(finished.stdout)["cached_kernels"] == 1
    assert "compiling" not in finished.stderr  # the process itself had only to load it
    assert [path.name.split("-")[0] for path in Path(tmp_path).rglob("*.nbc")] == ["advance_dls"]


def test_processes_that_share_a_cache_wait_for_one_helper(slow_helpers, monkeypatch, tmp_path):
    monkeypatch.setattr(compiling.CpuKernel, "cache_folder", tmp_path)
    monkeypatch.setattr(precompile, "_LONGEST_WAIT", 100)
    before = set(psutil.Process().children())
    first, second = (precompile.Helpers([precompile.PROOF], at_once=1) for _ in range(2))
    assert (first.are_busy(), second.are_busy()) == (True, True)
    assert len(set(psutil.Process().children()) - before) == 1
    first.close()
    monkeypatch.setattr(precompile.Group, "is_cached", True)
    assert not second.are_busy()
