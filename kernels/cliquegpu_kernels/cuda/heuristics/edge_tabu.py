"""Launches the tabu search with edge weights."""

from numpy import int32, int64

from cliquegpu_kernels.cuda.batch import DeviceBatch
from cliquegpu_kernels.cuda.device import DeviceArray
from cliquegpu_kernels.cuda.programs import Program
from cliquegpu_kernels.layout import TabuSettings

PROGRAM = Program("heuristics/edge_tabu.cu", ("advance_narrow", "advance_wide"), 128)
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
    for taken in range(0, steps, most):
        batch.gpu.launch(
            program,
            program.kernels[number_bytes == 8],
            -(-walkers // program.shape(width).walkers),
            *(matrix, int32(batch.vertices), int32(width), batch.bits, batch.counters),
            *(int32(batch.tiles), int32(batch.rows), *batch.scratch, int32(walkers)),
            *(int32(min(most, steps - taken)), int64(goal)),
            *(int32(settings.tenure), int32(settings.depth)),
        )
