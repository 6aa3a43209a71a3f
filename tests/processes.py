"""Real processes of the command line."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time

COMMAND = [sys.executable, "-m", "cliquegpu_cli"]


@contextlib.contextmanager
def running(*arguments, command=(*COMMAND, "run", "--json", "--device", "cpu"), **options):
    """In a process group of its own, of which nothing outlives the block."""
    with subprocess.Popen(
        [*command, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        **options,
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


def ending_of(process):
    """Its status, its result and what it said."""
    output, said = process.communicate(timeout=240)
    assert "Traceback" not in said, said
    assert output, said
    return process.returncode, json.loads(output), said


def wait_until(condition, process=None):
    """Patient enough for a busy machine."""
    deadline = time.monotonic() + 240
    while not (answer := condition()):
        assert time.monotonic() < deadline
        assert process is None or process.poll() is None, process.communicate()
        time.sleep(0.002)
    return answer


def busy_threads(client):
    """Of a Dask cluster."""
    return sum(client.run(lambda dask_worker: dask_worker.state.executing_count).values())
