"""What a reader does with the value of an edge: compare it, keep it as a weight, or ignore it."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cliquegpu.graph.edge_weights import OWN, require_own
from cliquegpu.inputs.threshold import Threshold

_log = logging.getLogger(__name__)


def note_edge_values(name: str) -> None:
    _log.warning(
        "%s: ignored the weights or other values on its edges; run --edge-weights counts them", name
    )


class ValueUse(NamedTuple):
    """An edge has one value, which serves both purposes."""

    threshold: Threshold | None = None
    weights: str | None = None
    """OWN, or the name of the attribute or column."""
    on_ignored: Callable[[str], object] = note_edge_values
    """It gets the name of an input whose values serve neither purpose."""
    keeps_all: bool = False
    """Whether the graph keeps its values, as edge weights may be asked of it later."""

    @property
    def is_needed(self) -> bool:
        return self.threshold is not None or self.weights is not None

    @property
    def name(self) -> str | None:
        """None stands for the value that the format or the table's header points to."""
        return None if self.weights == OWN else self.weights

    @property
    def is_kept(self) -> bool:
        return self.keeps_all or self.weights is not None

    @property
    def option(self) -> str:
        if self.weights or not self.threshold:
            return "--edge-weights"
        return "--at-most" if self.threshold.at_least is None else "--threshold"

    def are_edges(self, entries: Any) -> Any:
        """In a matrix."""
        return entries != 0 if self.threshold is None else self.threshold.admits(entries)

    def kept(self, values: Any, chosen: Any = ...) -> Any:
        """What `EdgeSet.add` takes beside the `chosen` edges."""
        return np.asarray(values)[chosen] if self.is_kept and values is not None else None

    def require_no_name(self, source: str) -> None:
        require_own(source, self.weights or OWN)

    def note_threshold(self, source: str, kept: int, count: int, value: str) -> None:
        _log.info(
            "%s: kept the %d of %d edges with %s in %s", source, kept, count, self.threshold, value
        )


def note_times(name: str) -> None:
    _log.warning("%s: dropped its times: a clique may join edges that never exist together", name)


def note_edge_weights(source: str, value: str) -> None:
    _log.info("%s: took the weights of its edges from %s", source, value)


IGNORED = ValueUse()
