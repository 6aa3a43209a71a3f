"""Launches the tabu search with edge weights."""

from numpy import int32, int64

from cliquegpu_kernels.cuda.batch import DeviceBatch
from cliquegpu_kernels.cuda.device import DeviceArray
from cliquegpu_kernels.cuda.programs import Program
from cliquegpu_kernels.cuda.waves import windows
from cliquegpu_kernels.layout import TabuSettings

PROGRAMS = {
    size: Program("heuristics/edge_tabu.cu", ("advance",), 128, wide=size == 8) for size in (4, 8)
}
"""By the bytes of a weight."""
SCRATCH_ROWS = 3
_ROWS_IN_A_STEP = 7  # that it reads or writes


def advance(
    batch: DeviceBatch,
    program: Program,
    walkers: int,
    steps: int,
    goal: int,
    settings: TabuSettings,
    matrix: DeviceArray,
) -> None:
    width, number_bytes = matrix.shape[1], matrix.dtype.itemsize
    if not batch.scratch:
        batch.scratch = (batch.gpu.zeros(batch.walkers * SCRATCH_ROWS * width, matrix.dtype.type),)
    most = batch.launch_budget(walkers, _ROWS_IN_A_STEP * width * number_bytes)
    for window in windows(walkers, batch.gpu.wave(program, width), steps, most):
        batch.gpu.launch(
            program,
            "advance",
            -(-window.walkers // program.shape(width).walkers),
            *(matrix, int32(batch.vertices), int32(width), batch.bits, batch.counters),
            *(int32(batch.tiles), int32(batch.rows), *batch.scratch, *window.arguments(walkers)),
            *(int64(goal), int32(settings.tenure), int32(settings.depth)),
        )
