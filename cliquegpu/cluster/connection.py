"""One search's use of a Dask client. No call waits long for the cluster, which may be gone."""

import contextlib
import itertools
import logging
import math
import pickle
import queue
import statistics
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import dask
from distributed import Client, KilledWorker

from cliquegpu.cluster.worker_state import WorkerState
from cliquegpu.run.search import ROUND_SECONDS
from cliquegpu.system.errors import InputError, OptionError

SILENCE_SECONDS = 60.0  # after which a scheduler counts as lost
POLL_SECONDS = 0.25
_POLL_PATIENCE = 10  # large clusters and large cliques are polled less often
_REMEMBERED_POLLS = 3
_LATE_SECONDS = 1.0
_CENSUS_SECONDS = 0.5
_CLOSING_SECONDS = 2.0
_NOTICE_SECONDS = 3.0
# Saved walkers go in their task, so that Dask can send them again when it retries.
_NO_SIZE_WARNING = {"distributed.admin.large-graph-warning-threshold": "1TB"}

Answer = Callable[[Any], None]

_log = logging.getLogger(__name__)


class Connection:
    """Answers are functions, which `listen` calls on its caller's thread."""

    def __init__(self, client: Any) -> None:
        if not isinstance(client, Client) or client.asynchronous:
            raise OptionError(f"client must be a blocking distributed.Client, not {client!r}")
        if client.status != "running":
            raise InputError(f"the Dask client is {client.status}")
        self._client: Any = client
        self.name = f"cliquegpu-{uuid.uuid4().hex}"
        self.workers: dict[str, int] = {}
        """Threads by address."""
        self.is_lost = self.is_ready = self.has_counted = self._is_installed = False
        self._inbox: queue.SimpleQueue[tuple[Answer, Any, BaseException | None]] = (
            queue.SimpleQueue()
        )
        self._tasks: dict[str, Any] = {}
        self._numbers = itertools.count()
        self._is_counting = False
        self._counted_at = self._had_workers_at = self._watched_at = time.perf_counter()
        self._silence = 0.0
        self._poll: tuple[Callable[..., bytes], Callable[[], object], Answer] | None = None
        self._poll_due = 0.0
        self._asked_at: dict[str, float] = {}  # of the workers that have yet to answer
        self._latencies: dict[str, deque[float]] = {}

    def install(self, content: object) -> None:
        """Send this to every worker, the first time only. Tasks must wait for `is_ready`."""
        if not self._is_installed:
            self._is_installed, shared = True, WorkerState(self.name, content)
            self._call(lambda: self._register(shared), self._set_ready)

    def submit(
        self, task: Callable[..., bytes], message: object, answer: Answer, worker: str | None = None
    ) -> str:
        """Run `task(name, key, pickled message)`, on `worker` while that lives. Returns the key."""
        key = f"{self.name}-{next(self._numbers)}"
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}

        def deliver(reply: bytes) -> None:
            if key in self._tasks:
                self.release(key)
                answer(pickle.loads(reply))

        def fetch(future: Any) -> None:
            if key in self._tasks:
                self._call(future.result, deliver, lambda: key in self._tasks)

        try:
            with dask.config.set(_NO_SIZE_WARNING):
                future = self._client.submit(
                    task, self.name, key, pickle.dumps(message), key=key, **place
                )
        except Exception:  # the type depends on how far the client has got with closing
            if self._client.status == "running":
                raise
            self._lose("the connection to the scheduler broke")
        else:
            self._tasks[key] = future
            future.add_done_callback(fetch)
        return key

    def release(self, key: str) -> None:
        """Forget a task, and cancel it if it has not ended."""
        if future := self._tasks.pop(key, None):
            future.release()

    def poll(
        self, function: Callable[..., bytes], message: Callable[[], object], answer: Answer
    ) -> None:
        """From now on, `listen` has each worker run a quick `function(name, pickled message)`.

        Each is asked on its own, at intervals, so that a slow one delays only its own answers.
        """
        self._poll, self._poll_due = (function, message, answer), 0.0

    @property
    def late_workers(self) -> set[str]:
        """Those whose answers take far longer than is usual."""
        long_ago = time.perf_counter() - max(_LATE_SECONDS, self._poll_pause)
        return {worker for worker, asked_at in self._asked_at.items() if asked_at < long_ago}

    @property
    def _poll_pause(self) -> float:
        """By the quickest of the latest answers, so that a stall does not lengthen it."""
        latencies = [min(latest) for one, latest in self._latencies.items() if one in self.workers]
        return max(POLL_SECONDS, _POLL_PATIENCE * statistics.median_low(latencies or [0]))

    def _ask(
        self, worker: str, function: Callable[..., bytes], pickled: bytes, answer: Answer
    ) -> None:
        self._asked_at[worker] = time.perf_counter()

        def call() -> Any:
            return self._client.run(
                function, self.name, pickled, workers=[worker], on_error="ignore"
            )

        def deliver(replies: dict[str, bytes]) -> None:
            latest = self._latencies.setdefault(worker, deque([0.0], maxlen=_REMEMBERED_POLLS))
            latest.append(time.perf_counter() - self._asked_at.pop(worker))
            for reply in replies.values():
                answer(pickle.loads(reply))

        self._call(call, deliver)

    def listen(self) -> float:
        """Wait up to a round for the cluster, and hand on its answers. Returns the time taken."""
        started = time.perf_counter()
        self._keep_watch()
        if self._poll and self.is_ready and started >= self._poll_due:
            function, message, answer = self._poll
            pickled, self._poll_due = pickle.dumps(message()), started + self._poll_pause
            for worker in self.workers.keys() - self._asked_at.keys():
                self._ask(worker, function, pickled, answer)
        with contextlib.suppress(queue.Empty):
            self._hand_on(*self._inbox.get(timeout=ROUND_SECONDS))
            for _ in range(self._inbox.qsize()):
                self._hand_on(*self._inbox.get_nowait())
        return time.perf_counter() - started

    def listen_while(self, is_pending: Callable[[], object], seconds: float = math.inf) -> None:
        while is_pending() and seconds > 0 and not self.is_lost:
            seconds -= self.listen()

    def close(self) -> None:
        for key in list(self._tasks):
            self.release(key)
        if self._is_installed and self._client.status == "running":
            leaving = self._call(lambda: self._client.unregister_worker_plugin(self.name), _ignore)
            leaving.join(_CLOSING_SECONDS)

    def _call(
        self,
        call: Callable[[], Any],
        answer: Answer,
        is_wanted: Callable[[], bool] = lambda: True,
    ) -> threading.Thread:
        def call_and_post() -> None:
            try:
                self._inbox.put((answer, call(), None))
            except BaseException as error:  # a cancelled future may raise one that is no Exception
                if is_wanted():
                    self._inbox.put((answer, None, error))

        # A daemon, since a call to a scheduler that hangs never returns.
        thread = threading.Thread(target=call_and_post, name="cliquegpu", daemon=True)
        thread.start()
        return thread

    def _hand_on(self, answer: Answer, reply: Any, error: BaseException | None) -> None:
        if error is None:
            answer(reply)
        elif isinstance(error, KilledWorker):
            self._lose("Dask gave up on a task, since each worker that it tried died")
        elif isinstance(error, OSError | CancelledError) or self._client.status != "running":
            self._lose("the connection to the scheduler broke")
        elif "ModuleNotFoundError" in repr(error):  # Dask passes some errors on as text
            raise InputError(f"the scheduler and every worker need cliquegpu installed: {error}")
        else:
            raise error

    def _keep_watch(self) -> None:
        now = time.perf_counter()
        if self._client.status != "running":
            self._lose("the connection to the scheduler broke")
        elif self._is_counting:
            # In rounds and not by the clock, which runs on while this process is suspended.
            self._silence += min(now - self._watched_at, 2 * ROUND_SECONDS)
            if self._silence > SILENCE_SECONDS:
                self._lose(f"the scheduler has not answered for {SILENCE_SECONDS:.0f} s")
        elif not self.has_counted or now > self._counted_at + _CENSUS_SECONDS:
            self._is_counting, self._silence = True, 0.0
            self._call(
                self._client.nthreads if self.has_counted else self._first_census, self._take_census
            )
        self._watched_at = now

    def _first_census(self) -> Any:
        """A task would kill a worker that cannot import it, so try a harmless call first."""
        self._client.run_on_scheduler(_ignore, None)
        for reply in self._client.run(_ignore, None, on_error="return").values():
            if isinstance(reply, Exception) and not isinstance(reply, OSError):
                raise reply
        return self._client.nthreads()

    def _register(self, shared: WorkerState) -> None:
        try:
            self._client.register_plugin(shared, self.name)
        except OSError:  # a worker may have died just then
            self._client.register_plugin(shared, self.name)

    def _take_census(self, workers: dict[str, int]) -> None:
        self.workers, self._counted_at = workers, time.perf_counter()
        self._is_counting, self.has_counted = False, True
        if workers:
            self._had_workers_at = self._counted_at
        elif self._counted_at > self._had_workers_at + _NOTICE_SECONDS:
            self._had_workers_at = float("inf")
            _log.warning("the cluster has no workers; waiting for one")

    def _set_ready(self, _: object) -> None:
        self.is_ready = True

    def _lose(self, cause: str) -> None:
        if not self.is_lost:
            _log.warning("%s; stopping with the best clique so far", cause)
        self.is_lost = True


def _ignore(_: object) -> None:
    pass
