"""The algorithms, by name."""

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar, Protocol

from cliquegpu.backends.protocol import Backend
from cliquegpu.errors import OptionError
from cliquegpu.search.cdls import CollaborativeDls
from cliquegpu.search.dls import Dls
from cliquegpu.search.driver import Schedule
from cliquegpu_kernels.layout import PackedGraph


class Algorithm(Protocol):
    """A dataclass of parameters that validates itself."""

    name: ClassVar[str]
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def has_penalties(self) -> bool: ...

    def start(self, backend: Backend, graph: PackedGraph, seed: int) -> Schedule:
        """Load fresh walkers into the back end, and say how to advance them."""


ALGORITHMS: dict[str, type[Algorithm]] = {"auto": Dls, "dls": Dls, "cdls": CollaborativeDls}


def choose_algorithm(name: str, params: Mapping[str, object]) -> Algorithm:
    if name not in ALGORITHMS:
        raise OptionError(f"unknown algorithm {name!r}; choose from {', '.join(ALGORITHMS)}")
    algorithm = ALGORITHMS[name]
    known = [field.name for field in dataclasses.fields(algorithm)]
    for param in params:
        if param not in known:
            raise OptionError(
                f"{algorithm.name} has no parameter {param!r}; it takes {', '.join(known)}"
            )
    return algorithm(**params)
