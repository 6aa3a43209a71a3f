"""What a reader does with the value of an edge: compare it, keep it as a weight, or ignore it."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cliquegpu.graph.threshold import Threshold
from cliquegpu.system.errors import InputError

OWN = "file"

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

    @property
    def is_needed(self) -> bool:
        return self.threshold is not None or self.weights is not None

    @property
    def name(self) -> str | None:
        """None stands for the value that the format or the table's header points to."""
        return None if self.weights == OWN else self.weights

    @property
    def option(self) -> str:
        return "--edge-weights" if self.weights else "--threshold"

    @property
    def purpose(self) -> str:
        return "for --edge-weights" if self.weights else "to compare with the threshold"

    def are_edges(self, entries: Any) -> Any:
        """In a matrix."""
        return entries != 0 if self.threshold is None else self.threshold.admits(entries)

    def kept(self, values: Any, chosen: Any = ...) -> Any:
        """What `EdgeSet.add` takes beside the `chosen` edges."""
        return None if self.weights is None else np.asarray(values)[chosen]

    def require_no_name(self, source: str) -> None:
        if self.name is not None:
            raise InputError(
                f"{source}: its edges have no attribute {self.name!r:.60}; "
                "for their plain values, the edge weights are called file"
            )


IGNORED = ValueUse()
