"""What one search keeps on each worker. Dask sends it once, also to workers that join later."""

import contextlib
import pickle
import threading
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

from distributed import WorkerPlugin, get_worker

from cliquegpu.system.errors import InputError


class WorkerState(WorkerPlugin):
    def __init__(self, name: str, content: object) -> None:
        # As bytes, since loading them may import numba, which must not stall the event loop.
        self.name, self._pickled = name, pickle.dumps(content)
        self._version = version("cliquegpu")

    def setup(self, worker: Any) -> None:
        self._loading, self._content = threading.Lock(), None
        self._stops: dict[str, threading.Event] = {}
        self._is_over = False
        self.threads: int = worker.state.nthreads
        self.mailboxes: dict[str, Any] = {}

    def transition(self, key: Any, start: str, finish: str, **_: Any) -> None:
        """Dask cannot stop a task that is running, when it is cancelled or its client is gone."""
        is_dropped = start == "executing" and finish in ("released", "cancelled")
        if is_dropped and str(key).startswith(self.name):
            self._stops.setdefault(key, threading.Event()).set()

    def teardown(self, worker: Any) -> None:
        self.stop_all()

    def content(self) -> Any:
        with self._loading:
            if self._content is None:
                if (own := version("cliquegpu")) != (sent := self._version):
                    raise InputError(f"a worker has cliquegpu {own}, and this machine {sent}")
                self._content = pickle.loads(self._pickled)
            return self._content

    @contextlib.contextmanager
    def running(self, key: str) -> Iterator[threading.Event]:
        """Yields the event that asks this task to stop."""
        stop = self._stops.setdefault(key, threading.Event())
        if self._is_over:
            stop.set()
        try:
            yield stop
        finally:
            self._stops.pop(key, None)

    def stop_all(self) -> None:
        self._is_over = True
        for stop in list(self._stops.values()):
            stop.set()


def worker_state(name: str) -> WorkerState | None:
    """Call it from a task. It returns None once the search has ended."""
    shared: WorkerState | None = get_worker().plugins.get(name)
    return shared
