import numpy as np
import pytest

from cliquegpu import solve
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.graph.generators import gnp, model_rb
from cliquegpu.graph.graph import storage_of
from cliquegpu.heuristics.strategies import Score, Strategy
from cliquegpu.routes import techniques
from cliquegpu.routes.portfolio import shares_by_score
from cliquegpu.routes.router import Auto
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.loop import Loop
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Round
from cliquegpu.system.interrupt import immediate_interrupt
from helpers import (
    benchmark_graph,
    ctrl_c,
    heaviest_clique_weight,
    needs_shared,
    packed_graph,
    random_matrix,
    to_graph,
    to_matrix,
)


def efforts(graph, steps):
    """Each part's share of a run."""
    job = Job(Problem(storage_of(graph)), Limits(steps=steps), seed=1, walkers=8, threads=1)
    search = Auto().start(job)
    Loop(job.limits).run(lambda: search)
    spent = search.part.scheduler.spent
    return {name: effort / sum(spent.values()) for name, effort in spent.items()}


def test_it_proves_what_brute_force_finds():
    strategies = set()
    for seed in range(300):
        random = np.random.default_rng(seed)
        matrix = random_matrix(random.integers(0, 22), 0.8 * random.random(), seed)
        weights = random.integers(0, 9, len(matrix)) if seed % 2 else None
        given = ~matrix & ~np.eye(len(matrix), dtype=bool) if seed % 3 == 0 else matrix
        result = solve(to_graph(given, weights), complement=seed % 3 == 0, seed=seed)
        assert result.weight == result.upper_bound == heaviest_clique_weight(matrix, weights)
        assert (result.optimal, result.stop_reason, result.algorithm) == (True, "optimal", "auto")
        strategies.add(result.strategy)
    assert strategies == {"greedy", "reduction", "exact"}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("max_weight", [None, 50])
def test_walkers_and_proof_together_agree_with_exact(max_weight, threads):
    strategies = set()
    for seed in range(6):
        graph = gnp(130, 0.85, seed=seed, max_weight=max_weight).graph
        result = solve(graph, threads=threads, seed=seed, time_limit=100)
        assert result.optimal
        assert result.weight == solve(graph, algorithm="exact", params={"walk": False}).weight
        strategies.add(result.strategy)
    assert ("tabu" if max_weight else "two-stage tabu") in strategies


@pytest.mark.parametrize("steps", [1, 30, 3_000, 400_000])
@pytest.mark.parametrize("max_weight", [None, 50])
def test_steps_fix_the_result_on_any_number_of_threads(steps, max_weight):
    graph = gnp(300, 0.93, seed=1, max_weight=max_weight).graph
    one, other = (solve(graph, steps=steps, seed=5, walkers=9, threads=n) for n in (1, 3))
    assert one.steps == other.steps == steps
    for key in ("clique", "strategy", "upper_bound", "stop_reason"):
        assert getattr(one, key) == getattr(other, key)


@pytest.mark.parametrize("limit", [{"time_limit": 0.2}, {"target": 56}])
def test_a_run_on_one_thread_replays_by_its_steps(limit):
    graph = gnp(600, 0.9, seed=2).graph
    timed = solve(graph, threads=1, seed=3, **limit)
    assert solve(graph, steps=timed.steps, walkers=timed.walkers, seed=3).clique == timed.clique


def test_the_bound_holds_and_never_rises():
    graph, seen = gnp(170, 0.85, seed=3).graph, []
    early = solve(graph, steps=2000, seed=1)
    result = solve(graph, seed=1, time_limit=100, progress=seen.append)
    bounds = [progress.upper_bound for progress in seen]
    assert bounds == sorted(bounds, reverse=True)
    assert early.upper_bound > result.weight == bounds[-1] < bounds[0]


def test_effort_goes_to_tabu_where_no_proof_is_in_sight():
    spent = efforts(gnp(1500, 0.9, seed=1).graph, 4_000_000)
    assert spent["two-stage tabu"] > 0.4
    assert spent["branch and bound"] < 0.35  # while it chooses its order
    assert min(spent.values()) > 0


def test_effort_goes_to_a_proof_within_reach():
    assert efforts(gnp(300, 0.7, seed=1).graph, 2_000_000)["branch and bound"] > 0.45


def test_without_a_proof_the_walkers_still_run_under_a_valid_bound(no_proof):
    graph = gnp(60, 0.8, seed=1).graph
    result, optimum = solve(graph, steps=50_000, seed=1), solve(graph, algorithm="maxclq").size
    assert (result.size, result.stop_reason) == (optimum, "steps")
    assert optimum < result.upper_bound < 30


def test_the_bonus_follows_the_scores():
    def scores(*rows):
        return [Score(best, hits, effort, trials) for best, hits, effort, trials in rows]

    def leading(scores, favoured, best):
        parts = {at: Strategy("", 0 if flag else 99) for at, flag in enumerate(favoured)}
        for part, score in zip(parts.values(), scores, strict=True):
            part.score = score
        is_stalled = any(score.has_stalled_at(best) for score in scores)
        shares = shares_by_score(parts, best, 0, is_stalled)
        assert sum(shares.values()) == pytest.approx(1)
        return [at for at, share in shares.items() if share > 1 / len(parts) / 2 + 1e-9]

    ahead = scores((9, 5, 10, [8]), (10, 1, 99, [10]), (10, 1, 50, [9]))
    assert leading(ahead, [False] * 3, best=10) == [2]
    assert leading(ahead, [True, False, False], best=10) == [0, 2]
    assert leading(ahead, [False, True, False], best=10) == [1]
    stalled = scores((9, 5, 10, [8]), (10, 3, 10, [10] * 3))
    assert leading(stalled, [False] * 2, best=10) == [0, 1]
    assert leading(stalled, [False] * 2, best=11) == [1]


@pytest.mark.parametrize("max_weight", [None, 30])
def test_the_estimate_of_a_proof_has_the_right_order_of_magnitude(max_weight):
    graph = gnp(200, 0.7, seed=1, max_weight=max_weight).graph
    proof = Proof(packed_graph(graph, graph.weights, False), Plan(), 1)
    proof.hear_of(solve(graph, algorithm="exact").weight)
    proof.advance(Round(steps_left=0))
    estimate, _ = proof.estimate_effort(ceiling=1e30)
    while not proof.is_finished:
        proof.advance(Round())
    assert proof.tree_effort / 10 < estimate < proof.tree_effort * 10


def test_a_penalty_delay_asks_for_dls():
    graph, options = gnp(90, 0.6, seed=1).graph, {"steps": 5000, "seed": 1}
    auto, dls = (
        solve(graph, algorithm=name, params={"penalty_delay": 4}, **options)
        for name in ("auto", "dls")
    )
    assert (auto.algorithm, auto.strategy, auto.clique) == ("dls", "dls", dls.clique)


def test_ctrl_c_during_a_compile_returns_the_clique_so_far(monkeypatch):
    def compile_forever(*_, **__):
        with immediate_interrupt():
            ctrl_c()
            pytest.fail("the compile went on")

    monkeypatch.setattr(techniques, "Proof", compile_forever)
    result = solve(gnp(100, 0.9, seed=1).graph)
    assert (result.stop_reason, result.strategy) == ("interrupted", "greedy")
    assert result.upper_bound > result.size > 20


@needs_shared
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "size", "strategies"),
    [
        ("MANN_a81", 1100, "kick"),
        ("brock400_2", 29, "dls with"),
        (
            "frb45-21-1",
            45,
            ("repair", "two-stage tabu"),
        ),  # they race, and the next test shows the shares
    ],
)
def test_each_family_falls_to_the_strategies_made_for_it(name, size, strategies, seed):
    matrix = to_matrix(benchmark_graph(name))
    order = np.random.default_rng(1).permutation(len(matrix))
    graph = to_graph(matrix[np.ix_(order, order)])
    result = solve(graph, target=size, steps=10**8, seed=seed, walkers=16)
    assert result.size == size
    assert result.strategy.startswith(strategies)


def test_repair_gets_a_bonus_where_the_colouring_is_tight():
    spent = efforts(model_rb(56, seed=1).graph, 6_000_000)
    assert spent["repair"] > 2 * spent["dls"]


def test_chains_join_on_a_weighted_graph_with_few_non_edges(tmp_path, monkeypatch, no_proof):
    monkeypatch.setattr("cliquegpu.routes.matrix.CHAINS_FROM", 0)
    graph, file = gnp(200, 0.9, seed=1, max_weight=50).graph, tmp_path / "run"
    one, two = (solve(graph, steps=300_000, seed=1, threads=at, checkpoint=file) for at in (1, 2))
    before = read_checkpoint(file)["state"]["parts"]["chains"]
    assert one.clique == two.clique
    assert before["score"]["best"] > 0.95 * one.weight
    solve(graph, steps=900_000, resume=file, checkpoint=file)
    after = read_checkpoint(file)["state"]["parts"]["chains"]
    assert (after["schedule"]["tallies"][:, 1] > before["schedule"]["tallies"][:, 1]).all()
