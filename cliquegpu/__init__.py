"""Find maximum cliques. The names in `__all__` are the whole public interface."""

import logging

from cliquegpu.api.solve import solve
from cliquegpu.formats import read, write
from cliquegpu.formats.wcnf import to_maxsat
from cliquegpu.graph.graph import Graph
from cliquegpu.run.result import Progress, Result
from cliquegpu.system.errors import InputError, OptionError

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
