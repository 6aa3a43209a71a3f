"""Walkers of `anneal` on a GPU, and the launches of anneal.cu."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy import int32, int64, uint32
from numpy.typing import NDArray

from cliquegpu_kernels.cpu.heuristics import cooling_layout as layout
from cliquegpu_kernels.cpu.heuristics.cooling_layout import Bytes, SweepWalker
from cliquegpu_kernels.cuda.device import Gpu
from cliquegpu_kernels.cuda.programs import LANES, Program

PROGRAM = Program("heuristics/anneal.cu", ("anneal",), 256)
LAUNCH_PHASES = 2000  # at some 20 microseconds each
LAUNCH_STEPS = 100_000  # for each multiprocessor; about a tenth of a second on a slow card
_STEP_LIMIT, _EFFORT_LIMIT, _CONTROL_WORDS = layout.TALLY_WORDS, layout.TALLY_WORDS + 1, 18


def bytes_needed(vertices: int, entries: int) -> tuple[int, int]:
    """By the graph, and at most by a walker: a gain, two flags and a bit for each vertex."""
    return 4 * entries + 12 * vertices, 7 * vertices


class DeviceSweeps:
    """The tallies stay with the walkers on the host, and everything else moves to the card."""

    def __init__(self, gpu: Gpu, walkers: Sequence[SweepWalker]) -> None:
        first, self._gpu, self._tallies = walkers[0], gpu, [one.tally for one in walkers]
        vertices, longest = len(first.best), int(np.diff(first.phases).max())
        self._rows = {
            name: gpu.upload(np.array([getattr(one, name) for one in walkers]).view(uint32))
            for name in ("is_member", "best")
        }
        self._controls = gpu.zeros((len(walkers), _CONTROL_WORDS), int64)
        mean_degree = -(-len(first.neighbours) // vertices)
        self._arguments = (
            *(gpu.upload(first.starts), gpu.upload(first.neighbours), gpu.upload(first.grades)),
            *(int32(len(first.grades) > 1), gpu.upload(first.phases), int32(len(first.phases) - 1)),
            *(int32(vertices), int32(len(walkers))),
            gpu.upload(np.array([_raised(one.gains) for one in walkers]).view(uint32)),
            *(int32(8 * first.gains.itemsize), *self._rows.values()),
            *(gpu.zeros((len(walkers), vertices // layout.LANES), np.uint64), self._controls),
            int32(min(max(1 << max(mean_degree - 1, 0).bit_length(), 4), LANES)),
        )
        shape = PROGRAM.shape(vertices)
        resident = -(-gpu.resident_blocks(PROGRAM, shape) // len(walkers))
        self._blocks = len(walkers) * min(-(-longest // shape.walkers), resident)
        phase_cost = len(walkers) * longest * -(-max(mean_degree, 1) // LANES)
        fitting = LAUNCH_STEPS * gpu.card.multiprocessors // phase_cost
        self._most_phases = max(min(LAUNCH_PHASES, fitting), 1)

    def advance(self, steps: Sequence[int], effort: int, temperature: int, may_pause: bool) -> None:
        """Each walker takes its `steps`, or stops after the phase in which it passes `effort`."""
        controls = np.zeros((len(steps), _CONTROL_WORDS), int64)
        tallies, limits = controls[:, :_STEP_LIMIT], controls[:, _STEP_LIMIT : _EFFORT_LIMIT + 1]
        tallies[:] = self._tallies
        controls[:, _STEP_LIMIT] = tallies[:, layout.STEPS] + steps
        controls[:, _EFFORT_LIMIT] = tallies[:, layout.EFFORT] + effort
        while (tallies[:, [layout.STEPS, layout.EFFORT]] < limits).all(axis=1).any():
            self._gpu.overwrite(self._controls, controls)
            last = int64(temperature), int32(self._most_phases)
            self._gpu.launch(PROGRAM, "anneal", self._blocks, *self._arguments, *last)
            tallies[:] = self._gpu.download(self._controls)[:, :_STEP_LIMIT]
            if may_pause:
                break
        for own, tally in zip(self._tallies, tallies, strict=True):
            own[:] = tally

    def flags(self, name: str, walker: int) -> Bytes:
        """Its `is_member` or its `best`."""
        return self._gpu.download(self._rows[name][walker]).view(np.uint8)


def _raised(parts: NDArray[Any]) -> NDArray[Any]:
    """The sums of the threads' parts, raised by half their range, as numbers without a sign."""
    gains = parts.sum(axis=0, dtype=parts.dtype)
    raised: NDArray[Any] = gains ^ gains.dtype.type(np.iinfo(gains.dtype).min)
    return raised
