"""Find maximum cliques. The names in `__all__` are the whole public interface."""

import importlib
import logging
from typing import TYPE_CHECKING

from cliquegpu.formats import read, write
from cliquegpu.formats.wcnf import to_maxsat
from cliquegpu.graph.graph import Graph
from cliquegpu.run.result import Progress, Result
from cliquegpu.system.errors import InputError, OptionError
from cliquegpu.system.notices import DefaultHandler

# The searches load at their first use, so that reading a file need not wait for them.
_LAZY = {
    "solve": "solve",
    "solve_many": "many",
    "maximal_cliques": "maximal",
    "cliques": "sized",
    "count_cliques": "sized",
}

if TYPE_CHECKING:
    from cliquegpu.api.many import solve_many
    from cliquegpu.api.maximal import maximal_cliques
    from cliquegpu.api.sized import cliques, count_cliques
    from cliquegpu.api.solve import solve

    __version__: str
else:

    def __getattr__(name):
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("cliquegpu")
        if name not in _LAZY:
            raise AttributeError(f"module 'cliquegpu' has no attribute {name!r}")
        return getattr(importlib.import_module(f"cliquegpu.api.{_LAZY[name]}"), name)

    def __dir__():
        return sorted({*globals(), *__all__, "__version__"})


__all__ = [
    "Graph",
    "InputError",
    "OptionError",
    "Progress",
    "Result",
    "cliques",
    "count_cliques",
    "maximal_cliques",
    "read",
    "solve",
    "solve_many",
    "to_maxsat",
    "write",
]

logging.getLogger(__name__).addHandler(DefaultHandler())
