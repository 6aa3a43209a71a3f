"""Compiles the CPU's kernels ahead of a search, so that no search's clock includes a compile."""

import contextlib
import functools
import logging
from collections.abc import Iterator

from cliquegpu.backends.batch import pack_graph
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.graph import Graph
from cliquegpu.system.interrupt import insistent_interrupt
from cliquegpu_kernels.cpu.exact.colouring import colouring_bound
from cliquegpu_kernels.cpu.jit import has_disk_cache, on_first_compile
from cliquegpu_kernels.layout import PackedGraph

_log = logging.getLogger(__name__)


@contextlib.contextmanager
def compiling() -> Iterator[PackedGraph]:
    """Yield an empty graph to call kernels on. If they are not cached, the user is told."""
    with insistent_interrupt(), on_first_compile(_announce):
        yield pack_graph(Graph(bitmatrix.empty(0)), None, complement=False)


@functools.cache  # once is enough for a process
def _announce() -> None:
    if has_disk_cache(colouring_bound):
        _log.info("compiling the kernels; later runs skip this")
    else:
        _log.warning("compiling the kernels; set NUMBA_CACHE_DIR to a writable folder to keep them")
