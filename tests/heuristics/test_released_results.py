"""A named heuristic returns what the first release did, for the same seed, walkers and steps."""

import json

import numpy as np
import pytest

from cliquegpu import solve
from helpers import FIXTURES, as_lists, to_graph

RUNS = json.loads((FIXTURES / "heuristic-results.json").read_text())


def stable_graph(vertices, percent, storage):
    """From a bit generator's raw stream, which NumPy keeps the same in every version."""
    draws = np.random.PCG64(vertices).random_raw((vertices, vertices)) % 100
    lower = np.tril(draws < percent, -1)
    graph = to_graph(lower | lower.T)
    return as_lists(graph) if storage == "lists" else graph


@pytest.mark.parametrize("algorithm", sorted({run["options"]["algorithm"] for run in RUNS}))
def test_the_clique_and_the_steps_are_as_recorded(algorithm):
    for run in (run for run in RUNS if run["options"]["algorithm"] == algorithm):
        result = solve(stable_graph(*run["graph"]), **run["options"])
        assert {key: getattr(result, key) for key in run["result"]} == run["result"], run["options"]
