import signal
import sys

import pytest


@pytest.fixture(autouse=True)
def _ctrl_c_as_in_a_terminal():
    """Background jobs start with Ctrl-C ignored, and their children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True)
def _hide_cupy(monkeypatch):
    """Outside tests/cuda, `auto` means the CPU on every machine."""
    monkeypatch.setitem(sys.modules, "cupy", None)
