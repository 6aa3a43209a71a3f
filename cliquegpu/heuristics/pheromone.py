"""MAX-MIN pheromone in whole numbers, with evaporation that costs nothing.

Only the ratios of trails matter. So rather than shrink every trail, evaporation grows the `unit`
in which new pheromone and the bounds are measured. When that nears 32 bits, all is shifted down.
"""

from dataclasses import dataclass

import numpy as np

from cliquegpu.backends.protocol import Backend
from cliquegpu.run.job import State
from cliquegpu.system.errors import OptionError, check_real
from cliquegpu_kernels.layout import POWER_BITS, Trails

_HIGHEST, _AFTER_SHIFT = 2.0**31, 2.0**27


@dataclass
class TrailParameters:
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


class Pheromone:
    def __init__(self, backend: Backend, rows: int, parameters: TrailParameters) -> None:
        """Every trail starts at tau_max."""
        shares = np.arange(1 << POWER_BITS) / ((1 << POWER_BITS) - 1)
        powers = np.maximum(np.rint(shares**parameters.alpha * (2**32 - 1)), 1)
        self.colony = backend.found_colony(rows, powers.astype(np.uint32))
        self._parameters = parameters
        self._unit = _AFTER_SHIFT / parameters.tau_max
        self.floor = self.ceiling

    @property
    def ceiling(self) -> int:
        return self._in_units(self._parameters.tau_max)

    def lower_to_minimum(self) -> None:
        """Before any trail is laid."""
        self.floor = self._in_units(self._parameters.tau_min)

    def update(self, members: list[int], best_size: int) -> None:
        """End a cycle: evaporate, reward its best clique, and keep within the bounds."""
        tau_max = self._parameters.tau_max
        self._unit /= max(self._parameters.rho, 2.0**-32)  # which leaves nothing of 32 bits
        if self._unit * tau_max > _HIGHEST:
            bits = int(self._unit * tau_max / _AFTER_SHIFT).bit_length() - 1
            self._unit /= 2**bits
            self.floor >>= bits
            self.colony.shift_trails(min(bits, 32))
        self.reward(members, best_size)
        self.floor = max(self.floor, self._in_units(self._parameters.tau_min))

    def reward(self, members: list[int], best_size: int) -> None:
        amount = min(self._in_units(1 / (1 + best_size - len(members))), self.ceiling)
        self.colony.lay_trail(members, self.floor, amount, self.ceiling)

    def snapshot(self) -> State:
        return {"unit": self._unit, "floor": self.floor, "trails": self.colony.download()._asdict()}

    def restore(self, state: State) -> None:
        self._unit, self.floor = state["unit"], state["floor"]
        self.colony.overwrite(Trails(**state["trails"]))

    def _in_units(self, level: float) -> int:
        return max(1, round(level * self._unit))
