"""Searches on dask.distributed. Nothing imports Dask until a cluster is asked for.

`connection.py`, `islands.py` and `coordinator.py` run in the caller's process, and hold all that a
result or a checkpoint needs. `worker_state.py` and the two kinds of task run on the workers.
"""

import contextlib
import functools
import importlib.util

from cliquegpu.routes.router import start_by_table
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.search import Start
from cliquegpu.system.errors import InputError


def require_dask() -> None:
    if importlib.util.find_spec("distributed") is None:
        raise InputError("a cluster needs Dask; pip install 'cliquegpu[cluster]'")


def on_cluster(algorithm: Algorithm, client: object, resources: contextlib.ExitStack) -> Start:
    """How to start the algorithm on the client's workers, until `resources` are closed."""
    require_dask()
    from cliquegpu.cluster.connection import Connection
    from cliquegpu.cluster.coordinator import ClusterProof
    from cliquegpu.cluster.islands import Islands

    connection = resources.enter_context(contextlib.closing(Connection(client)))
    if algorithm.is_exact:
        new_proof = functools.partial(ClusterProof, connection)
        return functools.partial(start_by_table, new_proof=new_proof)
    return functools.partial(Islands, connection, algorithm)
