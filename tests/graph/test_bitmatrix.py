"""Work on packed bits by blocks, against the same on plain matrices."""

import numpy as np
import pytest

import cliquegpu
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import adjacency_of, storage_of
from cliquegpu.inputs.formats import graph6
from helpers import random_matrix, to_graph

any_size = pytest.mark.parametrize("size", [0, 1, 63, 64, 65, 200, 1023, 1024, 1025, 2100])


def packed(flags):
    matrix = bitmatrix.empty(len(flags))
    matrix.view(np.uint8)[:, : -(-len(flags) // 8)] = bitmatrix.pack(flags)
    return matrix


@any_size
@pytest.mark.parametrize("part", [np.tril, np.triu, np.array])
def test_symmetrising(size, part):
    flags = part(np.random.default_rng(size).random((size, size)) < 0.3)
    matrix = packed(flags)
    assert bitmatrix.symmetrise(matrix) == (flags != flags.T).any()
    assert np.array_equal(matrix, packed(flags | flags.T))
    assert not bitmatrix.symmetrise(matrix)


@any_size
@pytest.mark.parametrize("share", [0.1, 1])
def test_a_submatrix_in_any_order(size, share):
    flags = random_matrix(size, 0.5, seed=size)
    chosen = np.random.default_rng(1).permutation(size)[: int(share * size)]
    target = bitmatrix.empty(len(chosen))
    bitmatrix.copy_submatrix(packed(flags), chosen, target)
    assert np.array_equal(target, packed(flags[np.ix_(chosen, chosen)]))


@pytest.mark.parametrize("format", ["dimacs-binary", "graph6"])
@pytest.mark.parametrize(
    ("density", "plant", "is_sparse"), [(0.001, 0, True), (0.001, 1200, True), (0.04, 0, False)]
)
def test_a_large_triangle_becomes_whichever_storage_is_smaller(
    tmp_path, format, density, plant, is_sparse
):
    matrix = adjacency_of(gnp(8300, density, seed=1).graph).copy()
    matrix[:plant, : plant // 64] |= packed(~np.eye(plant, dtype=bool))[:, : plant // 64]
    bitmatrix.symmetrise(matrix)
    cliquegpu.write(cliquegpu.Graph(matrix), tmp_path / "graph", format=format)
    graph = cliquegpu.read(tmp_path / "graph")
    assert isinstance(storage_of(graph), Lists) == is_sparse
    assert np.array_equal(adjacency_of(graph), matrix)


def test_graph6_may_be_longer_than_any_line_of_text(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("cliquegpu.inputs.source.MAX_LINE", 1000)
    monkeypatch.setattr(graph6, "MAX_LINE", 1000)
    graph, file = to_graph(random_matrix(2000, 0.5, seed=1)), tmp_path / "graph"
    cliquegpu.write(graph, file, format="graph6")
    whole = file.read_bytes()
    for content in (whole, whole.removeprefix(b">>graph6<<").strip(), whole * 2):
        file.write_bytes(content)
        assert np.array_equal(adjacency_of(cliquegpu.read(file)), adjacency_of(graph))
    assert caplog.text.count("several graphs") == 1
    for content in (whole[:-5], whole[:-1] + b"??\n"):
        file.write_bytes(content)
        with pytest.raises(cliquegpu.InputError, match="cut off"):
            cliquegpu.read(file)
