"""The Dask client behind `--scheduler`."""

import asyncio
import contextlib
import logging
import signal
from collections.abc import Iterator
from multiprocessing import resource_tracker
from typing import Any

from cliquegpu import InputError
from cliquegpu.cluster import require_dask
from cliquegpu.system.machine import usable_cores

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 2
_LOOPBACK = "127.0.0.1"
# It would serve only a dashboard, and take its time from the workers' cores.
_LESS_MONITORING = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
}


@contextlib.contextmanager
def connected(address: str, threads: int | None) -> Iterator[Any]:
    """For "local", to a new cluster with a worker for each of the `threads`."""
    require_dask()
    from distributed import Client

    # The search says in one line what these would say in tracebacks.
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado", "asyncio"):
            logger = logging.getLogger(name)
            logger.handlers, logger.propagate = [logging.NullHandler()], False
    with contextlib.ExitStack() as cleanup:
        target = cleanup.enter_context(_local_cluster(threads)) if address == "local" else address
        try:
            client: Any = Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            yield client
        finally:
            # The scheduler may be gone, which the search has reported.
            with contextlib.suppress(Exception, asyncio.CancelledError):
                client.close(timeout=_CLOSE_SECONDS)


@contextlib.contextmanager
def _local_cluster(threads: int | None) -> Iterator[Any]:
    import dask
    from distributed import LocalCluster

    with dask.config.set(_LESS_MONITORING), contextlib.ExitStack() as cleanup:
        with _ctrl_c_held_back():
            cluster: Any = LocalCluster(
                n_workers=threads or usable_cores(),
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=None,  # a search checks its own
                silence_logs=logging.CRITICAL,
            )
            cleanup.enter_context(cluster)
        yield cluster


@contextlib.contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Workers inherit this. A terminal signals them too, but they must live to hand in walkers."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # its start would let the signal through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
