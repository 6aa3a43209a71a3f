"""Find maximum cliques. The names in `__all__` are the whole public interface."""

import importlib
import logging
from typing import TYPE_CHECKING

from cliquegpu.run.result import Progress, Result
from cliquegpu.system.errors import InputError, OptionError
from cliquegpu.system.notices import DefaultHandler

__version__ = "0.4.0"

# These load at their first use, so that a command waits only for what it needs.
_LAZY = {
    "Graph": "api.graph",
    "read": "api.files",
    "write": "api.files",
    "to_maxsat": "inputs.wcnf",
    "solve": "api.solve",
    "solve_many": "api.many",
    "maximal_cliques": "api.maximal",
    "cliques": "api.sized",
    "count_cliques": "api.sized",
}

if TYPE_CHECKING:
    from cliquegpu.api.files import read, write
    from cliquegpu.api.graph import Graph
    from cliquegpu.api.many import solve_many
    from cliquegpu.api.maximal import maximal_cliques
    from cliquegpu.api.sized import cliques, count_cliques
    from cliquegpu.api.solve import solve
    from cliquegpu.inputs.wcnf import to_maxsat
else:

    def __getattr__(name):
        if name not in _LAZY:
            raise AttributeError(f"module 'cliquegpu' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"cliquegpu.{_LAZY[name]}"), name)
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})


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
