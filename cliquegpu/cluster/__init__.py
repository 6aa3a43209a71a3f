"""Searches on dask.distributed. Nothing imports Dask until a cluster is asked for.

`link.py`, `archipelago.py` and `crew.py` run in the caller's process, and hold all that a result
or a checkpoint needs. `resident.py`, `island.py` and `errand.py` run on the workers.
"""

import importlib.util
from typing import TYPE_CHECKING

from cliquegpu.system.errors import InputError

if TYPE_CHECKING:
    from cliquegpu.cluster.connection import Link


def require_dask() -> None:
    if importlib.util.find_spec("distributed") is None:
        raise InputError("a cluster needs Dask; pip install 'cliquegpu[cluster]'")


def link_to(client: object) -> "Link":
    require_dask()
    from cliquegpu.cluster.connection import Link

    return Link(client)
