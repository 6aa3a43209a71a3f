"""The Dask client behind `--scheduler`."""

import asyncio
import contextlib
import importlib.util
import logging
import signal
from collections.abc import Iterator
from multiprocessing import resource_tracker
from typing import Any

from cliquegpu import InputError
from cliquegpu.backends.devices import OWN_GPU_VARIABLE, gpu_indices, names_gpu
from cliquegpu.cluster import require_dask
from cliquegpu.system.machine import divide, usable_cores

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 2
_LOOPBACK = "127.0.0.1"
_SETTINGS = {
    # The pages of the dashboard would need no credentials.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # Monitoring would serve only those pages, and take its time from the workers' cores.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
}


@contextlib.contextmanager
def connected(address: str, threads: int | None, device: str) -> Iterator[tuple[Any, str]]:
    """Yields the client, and the device as its workers must be told it."""
    require_dask()
    from distributed import Client

    # The search says in one line what these would say in tracebacks.
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado", "asyncio"):
            logger = logging.getLogger(name)
            logger.handlers, logger.propagate = [logging.NullHandler()], False
    with contextlib.ExitStack() as cleanup:
        target = address
        if address == "local":
            workers = local_workers(threads or usable_cores(), device)
            target = cleanup.enter_context(_local_cluster(workers))
            device = "cuda" if names_gpu(device) else device
        try:
            client: Any = Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            yield client, device
        finally:
            # The scheduler may be gone, which the search has reported.
            with contextlib.suppress(Exception, asyncio.CancelledError):
                client.close(timeout=_CLOSE_SECONDS)


def local_workers(threads: int, device: str) -> list[dict[str, object]]:
    """Dask's options for each: one for a card, or else one for a thread."""
    cards = gpu_indices(device) if names_gpu(device) else []
    if device == "auto":
        with contextlib.suppress(InputError):  # each worker will say why it runs on the CPU
            cards = gpu_indices("cuda:all")
    if not cards:
        return [{"nthreads": 1}] * threads
    return [
        {"nthreads": max(share, 1), "env": {OWN_GPU_VARIABLE: str(card)}}
        for card, share in zip(cards, divide(threads, [1] * len(cards)), strict=True)
    ]


@contextlib.contextmanager
def _local_cluster(workers: list[dict[str, object]]) -> Iterator[Any]:
    import dask
    from distributed import LocalCluster

    if importlib.util.find_spec("cryptography") is None:
        raise InputError(
            "a local cluster needs the package cryptography, to keep other users out; "
            "pip install 'cliquegpu[cluster]' brings it"
        )
    with dask.config.set(_SETTINGS), contextlib.ExitStack() as cleanup:
        with _ctrl_c_held_back():
            cluster: Any = LocalCluster(
                n_workers=0,
                host=_LOOPBACK,
                security=True,  # temporary TLS credentials, which stay in memory
                dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=None,  # a search checks its own
                silence_logs=logging.CRITICAL,
            )
            cleanup.enter_context(cluster)
            common = cluster.new_spec
            for name, own in enumerate(workers):
                cluster.worker_spec[name] = common | {"options": common["options"] | own}
            cluster.sync(cluster._correct_state)  # `scale` would not wait, nor raise an error
        yield cluster


@contextlib.contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Workers inherit this. A terminal signals them too, but they must live to hand in walkers."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # its start would let the signal through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGHUP])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
