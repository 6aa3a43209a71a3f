"""Collaborative DLS by Castillo and Flores: walkers that pool their penalties."""

import logging
from dataclasses import dataclass
from typing import ClassVar

from cliquegpu.backends.protocol import Backend, Workload
from cliquegpu.heuristics.dls import KERNELS, Dls, DlsWalkers, merging_workload
from cliquegpu.heuristics.walkers import Walkers
from cliquegpu.system.errors import (
    check_integer,
)
from cliquegpu_kernels.layout import PackedGraph

_log = logging.getLogger(__name__)


@dataclass
class CollaborativeDls(Dls):
    name = "cdls"
    trials: ClassVar = {"with penalties": {"penalty_delay": 9, "merge_interval": 18}}

    merge_interval: int = 10_000
    """Steps of each walker between two merges."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.merge_interval = check_integer("merge_interval", self.merge_interval, 1)

    def workload(self, graph: PackedGraph) -> Workload:
        return merging_workload(graph, KERNELS, self.penalty_delay)

    def create_walkers(self, backend: Backend, graph: PackedGraph, seed: int) -> Walkers:
        if self.penalty_delay == 1:
            _log.info("at penalty_delay=1 there are no penalties to merge, so cdls equals dls")
        return DlsWalkers(backend, graph, seed, self.penalty_delay, self.merge_interval)
