"""Find maximum cliques. The names in `__all__` are the whole public interface."""

import logging

from cliquegpu.errors import InputError, OptionError
from cliquegpu.formats import read, write
from cliquegpu.graph import Graph
from cliquegpu.maxsat import to_maxsat
from cliquegpu.result import Progress, Result
from cliquegpu.solve import solve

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
