import sys

import pytest

from cliquegpu_kernels.cuda import card_threads, installation
from emulator import host_build, stand_in


@pytest.fixture(autouse=True)
def _hide_cupy():
    """Overrides the fixture of that name: these tests are about CuPy."""


@pytest.fixture(autouse=True)
def _no_compile_outlasts_its_test(monkeypatch):
    """It names `monkeypatch`, so that the wait comes before the stand-in is taken away."""
    yield
    card_threads.stop_compiling()


@pytest.fixture
def card_at_once(monkeypatch):
    """The cores do not search alone first."""
    monkeypatch.setattr("cliquegpu.routes.matrix.OPENING_EFFORT", 0)
    monkeypatch.setattr("cliquegpu.backends.devices.GPU_AFTER", 0)


@pytest.fixture
def machine(monkeypatch):
    """Puts an emulated card behind `import cupy`."""
    if not host_build.IS_SUPPORTED:
        pytest.skip("the warp emulator needs Linux and g++")
    machine = stand_in.Machine()
    monkeypatch.setitem(sys.modules, "cupy", machine.cupy)
    monkeypatch.setattr(installation, "has_driver", lambda: True)
    return machine


@pytest.fixture
def executor(monkeypatch):
    """Puts a card behind `import cupy` that runs NVRTC's machine code on the interpreter."""
    for needed in ("cupy", "nvidia.cu13"):
        pytest.importorskip(needed, reason="needs the extras dev and cuda13")
    from machine_code import compiler, kernel

    if sys.platform != "linux" or compiler.VERSION[0] != 13:
        pytest.skip("needs Linux, and the extra cuda13")
    executor = kernel.Executor()
    executor.machine = stand_in.Machine(executor)
    monkeypatch.setitem(sys.modules, "cupy", executor.machine.cupy)
    monkeypatch.setattr(installation, "has_driver", lambda: True)
    return executor


@pytest.fixture(
    params=[pytest.param(kind, marks=getattr(pytest.mark, kind)) for kind in ("emulated", "gpu")]
)
def any_card(request):
    """Runs a test on the emulator, and again on a real card."""
    if request.param == "emulated":
        request.getfixturevalue("machine")
    else:
        request.getfixturevalue("real_card")


@pytest.fixture
def real_card(request):
    """Without one, a test skips, unless the marker gpu was asked for by name."""
    try:
        installation.list_cards()
    except installation.GpuError as error:
        cause = f"needs a GPU: {error}"
    else:
        return
    if "gpu" in request.config.getoption("markexpr"):
        pytest.fail(cause, pytrace=False)
    pytest.skip(cause)
