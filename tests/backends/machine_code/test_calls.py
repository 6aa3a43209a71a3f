"""What a kernel takes, refuses and returns."""

import gc
import importlib
import pkgutil
import sys
import threading

import numpy as np
import pytest

import cliquegpu
from cliquegpu.backends.batch import blank_batch
from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.packed import pack_graph
from cliquegpu_kernels.cpu.bounds.layout import Side
from cliquegpu_kernels.cpu.machine_code.sources import kernels_by_module
from cliquegpu_kernels.threads import new_barrier
from helpers import random_matrix

ADD_OVER = CpuKernel("bounds.prices", "add_over")
COLOUR = CpuKernel("exact.colouring", "colouring_bound")
THREE_LONE_VERTICES = pack_graph(bitmatrix.empty(3), None, False)


def rows_to_add():
    starts, entries = np.array([0, 2, 3]), np.array([0, 2, 1], np.int32)
    return [starts, entries, np.array([10, 20, 30]), np.zeros(2, np.int64)]


def read_only(array):
    array.setflags(write=False)
    return array


@pytest.mark.parametrize("change", [np.copy, read_only, lambda one: one.astype(np.longlong)])
def test_a_kernel_takes_the_arrays_that_it_declares(change):
    starts, entries, amounts, sums = rows_to_add()
    assert ADD_OVER(starts, entries, change(amounts), sums) is None
    assert sums.tolist() == [40, 20]


@pytest.mark.parametrize(
    "change",
    [
        lambda one: one.astype(np.int32),
        lambda one: one.astype(np.uint64),
        lambda one: one.astype(np.float64),
        lambda one: one.astype(object),
        lambda one: one.astype(one.dtype.newbyteorder()),
        lambda one: one.repeat(2)[::2],
        lambda one: one[::-1],
        lambda one: np.broadcast_to(one[0], 3),
        lambda one: one[None],
        lambda one: one[0],
        lambda one: one.tolist(),
        lambda one: tuple(one),
        lambda _: None,
    ],
)
def test_any_other_array_is_refused(change):
    starts, entries, amounts, sums = rows_to_add()
    with pytest.raises(TypeError, match=r"add_over takes \(int64\[:\], int32\[:\], int64\[:\], "):
        ADD_OVER(starts, entries, change(amounts), sums)
    assert not sums.any()


@pytest.mark.parametrize("count", [0, 3, 5])
def test_another_number_of_arguments_is_refused(count):
    with pytest.raises(TypeError, match="add_over takes"):
        ADD_OVER(*(2 * rows_to_add())[:count])


@pytest.mark.parametrize("limit", [9, np.int64(9), np.uint8(9), 2**63 - 1])
def test_any_whole_number_that_fits_is_taken(limit):
    assert COLOUR(THREE_LONE_VERTICES, THREE_LONE_VERTICES.non_neighbours[-1], limit) == 1


@pytest.mark.parametrize("limit", [9.0, np.float64(9), 2**63, -(2**63) - 1, "9", None, (9,)])
def test_any_other_number_is_refused(limit):
    with pytest.raises(TypeError, match="colouring_bound takes"):
        COLOUR(THREE_LONE_VERTICES, THREE_LONE_VERTICES.non_neighbours[-1], limit)


@pytest.mark.parametrize(
    "graph",
    [
        list(THREE_LONE_VERTICES),
        THREE_LONE_VERTICES[:2],
        THREE_LONE_VERTICES._replace(weights=np.ones(1)),
        THREE_LONE_VERTICES._replace(
            non_neighbours=np.asfortranarray(THREE_LONE_VERTICES.non_neighbours)
        ),
    ],
)
def test_each_field_of_a_tuple_is_checked(graph):
    with pytest.raises(TypeError, match="colouring_bound takes"):
        COLOUR(graph, THREE_LONE_VERTICES.non_neighbours[-1], 9)


@pytest.mark.parametrize("bits", [0, 1, 31, 32])
def test_trails_shift_as_in_numpy(bits):
    levels = np.random.default_rng(bits).integers(2**32, size=(3, 70), dtype=np.uint32)
    expected = levels.astype(np.int64) >> bits
    CpuKernel("heuristics.trails", "shift_trails")(blank_batch(1, 1, 10, 5), levels, bits)
    assert (levels == expected).all()


def test_a_call_keeps_no_reference():
    arguments = rows_to_add()
    before = [*map(sys.getrefcount, [*arguments, np.ndarray])]
    for _ in range(100):
        ADD_OVER(*arguments)
        with pytest.raises(TypeError):
            ADD_OVER(*arguments[::-1])
    assert [*map(sys.getrefcount, [*arguments, np.ndarray])] == before


def test_a_kernel_drops_the_gil():
    """Its two threads wait for each other within it."""

    def iterate():
        CpuKernel("bounds.prices", "iterate")(side, side, np.zeros(4, np.int64), 0, 1, 2, barrier)

    side = Side(np.zeros(1, np.int64), np.zeros(0, np.int32), *np.zeros((6, 0), np.float32))
    barrier, other = new_barrier(), threading.Thread(target=iterate)
    other.start()
    iterate()
    other.join()
    assert barrier[0] >= 2


def test_the_library_names_exactly_the_kernels_that_are_built():
    for module in pkgutil.walk_packages(cliquegpu.__path__, "cliquegpu."):
        importlib.import_module(module.name)
    named = {one for one in gc.get_objects() if type(one) is CpuKernel}
    built = {(module, name) for module, names in kernels_by_module().items() for name in names}
    assert named == built


LAYOUTS = {
    "with gaps": lambda one: one.repeat(2, axis=-1)[..., ::2],
    "backwards": lambda one: np.flip(np.flip(one).copy()),
    "by columns": np.asfortranarray,
    "read-only": lambda one: read_only(one.copy()),
    "big-endian": lambda one: one.astype(one.dtype.newbyteorder(">")),
    "narrow": lambda one: one.astype(np.uint8),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("size", "density"), [(30, 0.5), (400, 0.01)])
def test_a_users_arrays_may_lie_in_any_way(layout, size, density):
    def answers(matrix, weights, values):
        many = np.stack([matrix] * 2), np.stack([weights] * 2)
        return [
            cliquegpu.solve(matrix, weights=weights).weight,
            cliquegpu.solve(matrix, weights=weights, complement=True, time_limit=100).weight,
            cliquegpu.solve(matrix, weights=weights, algorithm="tabu", steps=999, seed=1).clique,
            cliquegpu.solve(matrix, weights=weights, edge_weights=values).weight,
            [one.weight for one in cliquegpu.solve_many(change(many[0]), weights=change(many[1]))],
            list(cliquegpu.maximal_cliques(matrix, weights=weights, top=3)),
            cliquegpu.count_cliques(matrix, size=3),
        ]

    change, matrix = LAYOUTS[layout], random_matrix(size, density, seed=1)
    weights = np.random.default_rng(1).integers(1, 99, size)
    arrays = matrix.astype(np.int64), weights, matrix * (weights + weights[:, None])
    assert answers(*map(change, arrays)) == answers(*arrays)
