import time

import numba
import pytest

from cliquegpu.backends import compiling
from cliquegpu.system import machine
from cliquegpu_cli import compile_ahead


@pytest.mark.parametrize("compiles", [False, True])
def test_helpers_start_only_with_a_compile(compiles, tmp_path, monkeypatch):
    helper = (
        f"import pathlib, time; pathlib.Path({str(tmp_path)!r}, {{!r}}).touch(); time.sleep(999)"
    )
    monkeypatch.setattr(compile_ahead, "_HELPER", helper)
    monkeypatch.setattr(machine, "usable_cores", lambda: 2)
    with compile_ahead.compiling_ahead():  # leaving it must also end the helpers
        if compiles:
            numba.njit(lambda: 1)()
        deadline = time.monotonic() + 60
        while compiles and len(list(tmp_path.iterdir())) < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
    assert {path.name for path in tmp_path.iterdir()} == (
        {"dls", "two-stage tabu"} if compiles else set()
    )


@pytest.mark.parametrize(("strategy", "kernel"), [("dls", "dls"), ("two-stage tabu", "two_stage")])
def test_a_helper_compiles_its_kernel_and_no_other(strategy, kernel, monkeypatch):
    monkeypatch.setattr(compiling, "_compiled", {})
    compile_ahead.compile_walkers(strategy)
    assert [key[0].function for key in compiling._compiled] == [f"advance_{kernel}"]
