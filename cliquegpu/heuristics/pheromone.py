"""MAX-MIN pheromone in whole numbers, with evaporation that costs nothing.

Only the ratios of trails matter. So rather than shrink every trail, evaporation grows the `unit`
in which new pheromone and the bounds are measured. When that nears 32 bits, all is shifted down.
"""

import math
from dataclasses import dataclass

import numpy as np

from cliquegpu.backends.cpu_kernel import CpuKernel
from cliquegpu.backends.protocol import Backend, Kernel
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.run import schema
from cliquegpu.run.schema import State
from cliquegpu.system.errors import (
    INT64_MAX,
    OptionError,
    check_real,
)
from cliquegpu.system.machine import require_memory
from cliquegpu_kernels import layout
from cliquegpu_kernels.cuda.heuristics import trails
from cliquegpu_kernels.layout import HIGHEST_LEVEL, LEVEL_PADDING, POWER_BITS, Colony, PackedGraph

_AFTER_SHIFT = 2.0**27

_LAY, _SHIFT, _RATE = TRAIL_KERNELS = tuple(
    Kernel(CpuKernel("heuristics.trails", launch.__name__), (trails.PROGRAM,), launch)
    for launch in (trails.lay_trail, trails.shift_trails, trails.rate_vertices)
)


@dataclass
class AntAlgorithm(Heuristic):
    """The parameters that both ant algorithms have."""

    takes_weights = False

    alpha: float
    """The power to which pheromone is raised for a choice."""
    rho: float
    """The share of pheromone that persists in a cycle."""
    tau_min: float
    tau_max: float

    def __post_init__(self) -> None:
        self.alpha = check_real("alpha", self.alpha, 0, 10)
        self.rho = check_real("rho", self.rho, 0, 1)
        self.tau_min = check_real("tau_min", self.tau_min, 1e-6, 1e6)
        self.tau_max = check_real("tau_max", self.tau_max, 1e-6, 1e6)
        if self.tau_min > self.tau_max:
            raise OptionError(f"tau_min, {self.tau_min:g}, is above tau_max, {self.tau_max:g}")

    def default_walkers(self, graph: PackedGraph) -> int:
        return 30  # as in both papers


class Pheromone:
    def __init__(self, backend: Backend, shape: tuple[int, int], parameters: AntAlgorithm) -> None:
        """`shape` is (n, n) for trails on edges, and (1, n) on vertices. All start at tau_max."""
        require_memory(4 * math.prod(shape), f"pheromone on the edges of {shape[1]:,} vertices")
        shares = np.arange(1 << POWER_BITS) / ((1 << POWER_BITS) - 1)
        powers = np.maximum(np.rint(shares**parameters.alpha * (2**32 - 1)), 1)
        padded = np.zeros(math.prod(shape) + LEVEL_PADDING, np.uint32)
        self.levels = backend.upload(padded[:-LEVEL_PADDING].reshape(shape))
        """A level below `floor` counts as the floor."""
        self.powers = backend.upload(powers.astype(np.uint32))
        """The appeal of each quantised level."""
        self.appeal = backend.upload(np.zeros(shape[1], np.uint32))
        """That of each vertex, as `rate_vertices` last found it."""
        self._backend, self._parameters = backend, parameters
        self._rho = max(parameters.rho, 2.0**-32)  # which leaves nothing of 32 bits
        self._unit = _AFTER_SHIFT / parameters.tau_max
        self.floor = self.ceiling

    @property
    def ceiling(self) -> int:
        return self._in_units(self._parameters.tau_max)

    def lower_to_minimum(self) -> None:
        """Set every trail to tau_min. It works only before any trail is laid."""
        self.floor = self._in_units(self._parameters.tau_min)

    def update(self, members: list[int], best_size: int) -> None:
        """End a cycle: evaporate, reward its best clique, and keep within the bounds."""
        tau_max = self._parameters.tau_max
        self._unit /= self._rho
        if self._unit * tau_max > HIGHEST_LEVEL:
            bits = int(self._unit * tau_max / _AFTER_SHIFT).bit_length() - 1
            self._unit /= 2**bits
            self.floor >>= bits
            self._backend.apply(_SHIFT, self.levels, min(bits, 32))
        self.reward(members, best_size)
        self.floor = max(self.floor, self._in_units(self._parameters.tau_min))

    def colony(self, most_cycles: int, best_size: int, steps_left: int = INT64_MAX) -> Colony:
        """For a launch that may end so many cycles by itself. `catch_up` must follow it."""
        tally, own = np.zeros(layout.TALLY_WORDS, np.int64), self._parameters
        tally[layout.FLOOR], tally[layout.BEST_SIZE] = self.floor, best_size
        tally[layout.MOST_CYCLES], tally[layout.MUST_RETURN] = most_cycles, most_cycles == 0
        tally[layout.STEPS_LEFT] = min(steps_left, INT64_MAX)
        settings = float(self._rho), float(own.tau_min), float(own.tau_max), own.alpha == 2
        return Colony(self.levels, self.powers, tally, np.array([self._unit]), *settings)

    def catch_up(self, colony: Colony) -> int:
        """Returns how many cycles the launch has ended."""
        self._unit, self.floor = colony.unit.item(), colony.tally.item(layout.FLOOR)
        return colony.tally.item(layout.CYCLES_ENDED)

    def reward(self, members: list[int], best_size: int) -> None:
        amount = min(self._in_units(1 / (1 + best_size - len(members))), self.ceiling)
        clique = np.array(members, np.int64)
        self._backend.apply(_LAY, self.levels, clique, self.floor, amount, self.ceiling)

    def rate_vertices(self) -> None:
        self._backend.apply(_RATE, self.levels, self.powers, self.appeal, self.floor, self.ceiling)

    def snapshot(self) -> State:
        arrays = {key: self._backend.download(one) for key, one in schema.TRAILS.of(self).items()}
        return schema.PHEROMONE(unit=self._unit, floor=self.floor, trails=arrays)

    def restore(self, state: State) -> None:
        self._unit, self.floor = state["unit"], state["floor"]
        for key, target in schema.TRAILS.of(self).items():
            self._backend.overwrite(target, state["trails"][key])

    def _in_units(self, level: float) -> int:
        return max(1, round(level * self._unit))
