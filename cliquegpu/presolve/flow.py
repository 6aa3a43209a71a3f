"""The vertices that the linear relaxation over edges decides."""

from collections.abc import Generator

import numpy as np

from cliquegpu.backends.compiling import CpuKernel
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import STAGE_WORK
from cliquegpu_kernels.cpu.presolve.layout import UNREACHED, Flow

_pair_entries = CpuKernel("presolve.flow", "pair_entries")
_push_flow = CpuKernel("presolve.flow", "push_flow")


def take_by_flow(graph: Conflicts) -> Generator[int, None, Flags]:
    """Some heaviest set holds these. Beyond their neighbours, half the weight is a bound."""
    entries = len(graph.lists.neighbours)
    opposite, inflow = np.zeros((2, entries), np.int64)
    excess, heights, queue = np.zeros((3, 2 * graph.size), np.int64)
    excess[::2] = graph.weights
    flow = Flow(*graph.lists, opposite, inflow, graph.weights.copy(), excess, heights, queue)
    _pair_entries(flow)
    while not _push_flow(flow, STAGE_WORK):
        yield STAGE_WORK
    yield min(10 * entries, STAGE_WORK)
    is_taken: Flags = (heights[::2] == UNREACHED) & (heights[1::2] != UNREACHED)
    return is_taken
