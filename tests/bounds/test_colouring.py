import numpy as np
import pytest

from cliquegpu.bounds.covers import colouring_bound
from helpers import packed_graph, random_matrix, to_graph


@pytest.mark.parametrize("vertices", [0, 1, 64, 65, 200, 513])
@pytest.mark.parametrize("density", [0, 0.3, 0.9, 1])
def test_bound_equals_a_naive_first_fit_colouring(vertices, density):
    matrix = random_matrix(vertices, density, seed=vertices)
    weights = np.random.default_rng(0).integers(0, 1000, vertices)
    colours = np.full(vertices, -1)
    for vertex in range(vertices):
        colours[vertex] = min(set(range(vertices)) - set(colours[matrix[vertex]].tolist()))
    classes = set(colours.tolist())

    graph = to_graph(matrix)
    assert colouring_bound(packed_graph(graph, None, complement=False)) == len(classes)
    heaviest = sum(weights[colours == colour].max() for colour in classes)
    assert colouring_bound(packed_graph(graph, weights, complement=False)) == heaviest
