"""The algorithms, by name."""

import dataclasses
from collections.abc import Mapping
from typing import Literal, TypeAlias

from cliquegpu.exact.maxclq import MaxClq
from cliquegpu.heuristics.anneal import Anneal
from cliquegpu.heuristics.ant import AntClique
from cliquegpu.heuristics.cdls import CollaborativeDls
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.dynamic_ant import DynamicAntClique
from cliquegpu.heuristics.kls import Kls
from cliquegpu.heuristics.lbs import Lbs
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.routes.router import Auto, Exact
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.system.errors import OptionError

AlgorithmName: TypeAlias = Literal[
    "auto", "dls", "cdls", "ant", "dynamic-ant", "kls", "lbs", "tabu", "anneal", "maxclq", "exact"
]
"""For an editor to complete."""

_TABLE: list[type[Algorithm]] = [
    Auto,
    Dls,
    CollaborativeDls,
    AntClique,
    DynamicAntClique,
    Kls,
    Lbs,
    Tabu,
    Anneal,
    MaxClq,
    Exact,
]
ALGORITHMS = {algorithm.name: algorithm for algorithm in _TABLE}


def parameters_of(name: str) -> list[str]:
    if name not in ALGORITHMS:
        raise OptionError(f"unknown algorithm {name!r}; choose from {', '.join(ALGORITHMS)}")
    # To give auto a penalty delay is to ask for dls.
    return [field.name for field in dataclasses.fields(Dls if name == "auto" else ALGORITHMS[name])]


def choose_algorithm(name: str, params: Mapping[str, object], lists_all: bool) -> Algorithm:
    name = "exact" if name == "auto" and lists_all else name
    name = "dls" if name == "auto" and "penalty_delay" in params else name
    known, algorithm = parameters_of(name), ALGORITHMS[name]
    if lists_all and not algorithm.is_exact:
        raise OptionError(f"{name} is a heuristic and cannot list all cliques; use exact")
    for param in params:
        if param not in known:
            others = ", ".join(known) or "none"
            raise OptionError(f"{algorithm.name} has no parameter {param!r}; it takes {others}")
    return algorithm(**params)
