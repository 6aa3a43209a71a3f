"""The algorithms, by name."""

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar, Protocol

from cliquegpu.errors import OptionError
from cliquegpu.search.cdls import CollaborativeDls
from cliquegpu.search.dls import Dls
from cliquegpu.search.exact import Exact
from cliquegpu.search.job import Job, Outcome
from cliquegpu.search.maxclq import MaxClq


class Algorithm(Protocol):
    """A dataclass of parameters that validates itself."""

    name: ClassVar[str]
    is_exact: ClassVar[bool]
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def run(self, job: Job) -> Outcome: ...


ALGORITHMS: dict[str, type[Algorithm]] = {
    "auto": Dls,
    "dls": Dls,
    "cdls": CollaborativeDls,
    "maxclq": MaxClq,
    "exact": Exact,
}


def choose_algorithm(name: str, params: Mapping[str, object], lists_all: bool) -> Algorithm:
    if name not in ALGORITHMS:
        raise OptionError(f"unknown algorithm {name!r}; choose from {', '.join(ALGORITHMS)}")
    algorithm = ALGORITHMS["exact" if name == "auto" and lists_all else name]
    if lists_all and not algorithm.is_exact:
        raise OptionError(f"{name} is a heuristic and cannot list all cliques; use exact")
    known = [field.name for field in dataclasses.fields(algorithm)]
    for param in params:
        if param not in known:
            raise OptionError(
                f"{algorithm.name} has no parameter {param!r}; it takes {', '.join(known)}"
            )
    return algorithm(**params)
