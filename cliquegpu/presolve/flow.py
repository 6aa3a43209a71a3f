"""The vertices that the linear relaxation over edges decides."""

from collections.abc import Generator

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.graph.bitmatrix import Flags
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.editor import stage_entries
from cliquegpu.run import costs
from cliquegpu.run.schema import State
from cliquegpu_kernels.cpu.presolve.layout import UNREACHED, Flow

_pair_entries = CpuKernel("presolve.flow", "pair_entries")
_push_flow = CpuKernel("presolve.flow", "push_flow")


def new_flow(graph: Conflicts, saved: State | None = None) -> Flow:
    opposite, inflow = np.zeros((2, len(graph.lists.neighbours)), np.int64)
    excess, heights, queue = np.zeros((3, 2 * graph.size), np.int64)
    excess[::2] = graph.weights
    flow = Flow(*graph.lists, opposite, inflow, graph.weights.copy(), excess, heights, queue)
    if saved:
        inflow[:], flow.room[:], excess[:] = saved["inflow"], saved["room"], saved["excess"]
    _pair_entries(flow)
    return flow


def take_by_flow(flow: Flow) -> Generator[int, None, Flags]:
    """Some heaviest set holds these. Beyond their neighbours, half the weight is a bound."""
    while not _push_flow(flow, stage_entries()):
        yield costs.STAGE_EFFORT
    yield min(10 * costs.ENTRY_COST * len(flow.neighbours), costs.STAGE_EFFORT)
    is_taken: Flags = (flow.heights[::2] == UNREACHED) & (flow.heights[1::2] != UNREACHED)
    return is_taken
