"""Find maximum cliques. The names in `__all__` are the whole public interface."""

import logging
from typing import TYPE_CHECKING

from cliquegpu.formats import read, write
from cliquegpu.formats.wcnf import to_maxsat
from cliquegpu.graph.graph import Graph
from cliquegpu.run.result import Progress, Result
from cliquegpu.system.errors import InputError, OptionError

if TYPE_CHECKING:
    from cliquegpu.api.solve import solve
else:
    # The searches load at the first use of `solve`, so that reading a file need not wait for them.
    def __getattr__(name):
        if name != "solve":
            raise AttributeError(f"module 'cliquegpu' has no attribute {name!r}")
        from cliquegpu.api.solve import solve

        return solve

    def __dir__():
        return sorted({*globals(), *__all__})


__all__ = [
    "Graph",
    "InputError",
    "OptionError",
    "Progress",
    "Result",
    "read",
    "solve",
    "to_maxsat",
    "write",
]

# Notices go to this logger, and stay silent until the application configures logging.
logging.getLogger(__name__).addHandler(logging.NullHandler())
