"""A cluster's islands take their workers' cards."""

import pytest

from cliquegpu import solve
from cliquegpu.graph.generators import gnp


@pytest.mark.emulated
def test_islands_run_on_a_gpu_where_there_is_one(client, machine):
    graph = gnp(90, 0.8, seed=1).graph
    options = {"algorithm": "dls", "walkers": 4, "steps": 400, "seed": 1, "client": client}
    on_cards, on_cores = solve(graph, **options), solve(graph, device="cpu", **options)
    assert (on_cards.device, on_cores.device) == ("cuda:0", "cpu")
    assert (on_cards.size, on_cards.steps) == (on_cores.size, 400)
    assert machine.launches
