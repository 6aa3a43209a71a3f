"""Large graphs: every piece of work is bounded, and pausing changes nothing."""

import numpy as np
import pytest

from cliquegpu import Graph, solve
from cliquegpu.exact import subgraph
from cliquegpu.exact.maxclq import _KERNEL as MAXCLQ
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.exact.worker import Engine, MatrixWorker, new_signals
from cliquegpu.graph.generators import gnp
from cliquegpu.run.search import Round
from cliquegpu_kernels.cpu.exact import stack
from helpers import packed_graph, to_matrix


def cubic_graph(vertices):
    ring, matching = np.arange(vertices), np.random.default_rng(1).permutation(vertices)
    return Graph.from_edges(
        np.vstack([np.column_stack([ring, np.roll(ring, 1)]), matching.reshape(-1, 2)])
    )


def begun(graph, incumbent=0):
    """A proof with its graph renumbered, and the number of rounds that this took."""
    proof, rounds = Proof(graph, Plan(), seed=1), 0
    proof.hear_of(incumbent)
    while not proof.has_begun:
        assert (proof.is_finished, proof.snapshot()) == (False, None)
        proof.advance(Round(steps_left=0))
        rounds += 1
    return proof, rounds


def test_renumbering_in_stages_gives_the_same_subgraph(monkeypatch):
    graph = packed_graph(gnp(300, 0.6, seed=1).graph)
    whole, rounds = begun(graph)
    monkeypatch.setattr(subgraph, "STAGE_CELLS", 5000)
    staged, more_rounds = begun(graph)
    assert rounds == 1 < 50 < more_rounds
    assert np.array_equal(whole._engine.subgraph.block, staged._engine.subgraph.block)


def test_a_large_node_stops_reasoning_and_counts_what_it_took():
    proof, _ = begun(packed_graph(cubic_graph(3000), complement=True), incumbent=1300)
    proof.advance(Round(steps_left=1))
    assert stack.NODE_EFFORT < proof.total(stack.EFFORT) < 3 * stack.NODE_EFFORT
    assert proof.tree_effort > 50 * 2 * 3000 * 47  # which one colouring alone would count


def test_the_walkers_climb_to_a_clique_of_thousands():
    result = solve(
        cubic_graph(3000), complement=True, algorithm="exact", steps=60, threads=1, seed=1
    )
    assert result.size > 1200


def test_maxclq_pauses_within_a_large_colouring():
    graph = gnp(3500, 0.02, seed=1).graph
    root = begun(packed_graph(graph))[0]._engine.subgraph
    engine = Engine(MAXCLQ, root, 200, 200, uses_maxsat=False)
    worker = MatrixWorker(engine, new_signals(0))
    worker.start(engine.whole_problem())
    worker.allow(2**62, nodes=1)
    assert worker.next_clique() is None
    assert 0 < worker.state[stack.UNCOLOURED] < 3500
    while worker.state[stack.UNCOLOURED]:
        worker.next_clique()
    assert worker.state[stack.NODES] == 1
    matrix = to_matrix(graph)[np.ix_(root.originals, root.originals)]
    colours = worker._stack.by_vertex[0, :3500]
    assert not (matrix & (colours[:, None] == colours)).any()
    assert worker.state[stack.ROOT_BOUND] == colours.max() + 1


def test_maxclq_claims_no_bound_from_a_root_that_it_has_not_finished():
    graph, planted = gnp(3500, 0.02, seed=1, plant=20)
    seen = []
    result = solve(graph, algorithm="maxclq", steps=1, progress=seen.append)
    assert min(one.upper_bound for one in (result, *seen)) >= len(planted)


@pytest.mark.parametrize("order", ["degeneracy", "colour"])
def test_a_run_stopped_while_it_renumbers_goes_on(tmp_path, monkeypatch, order):
    monkeypatch.setattr(subgraph, "STAGE_CELLS", 20_000)
    graph, file = gnp(90, 0.5, seed=3).graph, tmp_path / "run"
    options = {"all_cliques": True, "params": {"order": order}, "checkpoint": file}
    whole = solve(graph, all_cliques=True)
    solve(graph, steps=50, **options)
    for _ in range(2):  # a round each, which is too few to renumber
        assert solve(graph, time_limit=1e-9, resume=file, **options).stop_reason == "time_limit"
    assert solve(graph, time_limit=100, resume=file, **options).cliques == whole.cliques
