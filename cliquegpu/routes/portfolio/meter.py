"""What a unit of one part's work costs on this graph."""

from cliquegpu.routes import policy


class Meter:
    """It starts from an estimate, and follows the measurements if it is given any."""

    def __init__(self, estimate: float) -> None:
        self.cost = estimate
        self._effort, self._units = policy.ESTIMATE_WEIGHT, policy.ESTIMATE_WEIGHT / estimate

    def measure(self, units: int, effort: float) -> None:
        self._effort = policy.METER_MEMORY * self._effort + effort
        self._units = policy.METER_MEMORY * self._units + units
        self.cost = self._effort / max(self._units, 1)
