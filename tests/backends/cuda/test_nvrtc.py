"""The real CuPy and NVRTC, as far as they go without a card."""

import inspect
import re
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

cupy = pytest.importorskip("cupy", reason="needs the extra cuda12 or cuda13")

from cliquegpu.graph.generators import gnp  # noqa: E402
from cliquegpu.heuristics.dls import KERNELS, Dls  # noqa: E402
from cliquegpu.heuristics.tabu import Tabu  # noqa: E402
from cliquegpu.heuristics.two_stage import TwoStageTabu, settings_for  # noqa: E402
from cliquegpu_cli.gpu_checks import all_programs  # noqa: E402
from cliquegpu_kernels.cuda import installation, programs  # noqa: E402
from emulator import stand_in  # noqa: E402
from helpers import packed_graph  # noqa: E402
from machine_code.compiler import Compiled, compile_source  # noqa: E402

every_program = pytest.mark.parametrize(
    "program", all_programs(), ids=lambda one: " ".join([one.file, *one.options[2:]])
)


def compile_for(program, architecture):
    return compile_source(program.source, program.options, architecture)


def resident_warps(program, compiled, architecture, vertices):
    shape = program.shape(vertices)
    blocks = compiled.resident_blocks(architecture, shape.threads, shape.shared_bytes)
    return blocks * shape.threads // 32


@every_program
def test_every_variant_compiles_for_an_old_card(program):
    if 52 not in cupy.cuda.nvrtc.getSupportedArchs():
        pytest.skip("needs the extra cuda12")
    entries = re.findall(r"entry function '(\w+)' for 'sm_52'", compile_for(program, 52).log)
    assert sorted(entries) == sorted(program.kernels)


@pytest.mark.slow
@every_program
def test_every_variant_compiles_cleanly_and_keeps_to_registers(program):
    architectures = [120] if program.spills else [75, 80, 90, 120]  # one that spills is slow
    with ThreadPoolExecutor() as pool:
        results = pool.map(lambda architecture: compile_for(program, architecture), architectures)
    for architecture, compiled in zip(architectures, results, strict=True):
        entries = re.findall(rf"entry function '(\w+)' for 'sm_{architecture}'", compiled.log)
        assert sorted(entries) == sorted(program.kernels)
        assert "warning" not in compiled.log
        assert (compiled.local_bytes > 0) == program.spills, compiled.log
        warps = resident_warps(program, compiled, architecture, program.most_vertices)
        assert warps >= (16 if program.slice_words <= 2 else 8), compiled.log
        assert compiled.shared_bytes + program.shape(program.most_vertices).shared_bytes <= 48 << 10


@pytest.mark.slow
def test_an_h100_holds_all_walkers_of_the_main_job_at_once():
    graph = packed_graph(gnp(2000, 0.9, seed=1).graph)
    heuristics = Tabu(), TwoStageTabu(settings_for(graph)), Dls(), Dls(25)
    for program in {one.workload(graph).programs[0] for one in heuristics}:
        assert 132 * resident_warps(program, compile_for(program, 90), 90, 2000) >= 4096


def test_occupancy_follows_registers_and_shared_memory():
    program = KERNELS[False].programs[0]
    assert resident_warps(program, Compiled(b"", "Used 64 registers"), 80, 100) == 32
    assert resident_warps(program, Compiled(b"", "Used 65 registers"), 80, 100) == 28
    assert (
        resident_warps(program, Compiled(b"", "Used 32 registers, 19000 bytes smem"), 75, 100) == 12
    )


def test_the_stand_in_offers_only_what_cupy_has():
    def compare(fake, real):
        for name, member in vars(fake).items():
            if isinstance(member, SimpleNamespace):
                compare(member, getattr(real, name))
            elif name != "__spec__":
                assert callable(getattr(real, name))

    compare(stand_in.Machine().cupy, cupy)
    assert list(inspect.signature(cupy.zeros).parameters)[:2] == ["shape", "dtype"]
    assert all(hasattr(cupy.ndarray, name) for name in ("get", "set", "size", "__getitem__"))
    assert "out=None, blocking=True" in cupy.ndarray.get.__doc__
    assert "block" in inspect.signature(cupy.cuda.Event.__init__).parameters
    assert all(callable(getattr(cupy.cuda.Event, name)) for name in ("record", "synchronize"))
    assert callable(cupy.cuda.Device.use)
    assert hasattr(cupy.get_default_memory_pool(), "free_all_blocks")
    program = programs.LEADER
    kernel = cupy.RawKernel(program.source, "find_leader", program.options)
    assert (kernel.code, kernel.name) == (program.source, "find_leader")
    assert (kernel.options, kernel.backend) == (program.options, "nvrtc")
    assert callable(kernel.compile)
    assert hasattr(cupy.RawKernel, "kernel")
    assert hasattr(cupy.cuda.function.Function, "ptr")
    assert "shared_mem" in cupy.RawKernel.__call__.__doc__
    assert cupy.cuda.runtime.CUDARuntimeError(100).status == 100
    assert "cudaErrorNoDevice" in str(cupy.cuda.runtime.CUDARuntimeError(100))
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)


def test_cupy_loads_the_nvrtc_of_its_own_cuda():
    assert cupy.cuda.nvrtc.getVersion()[0] == cupy.cuda.runtime.runtimeGetVersion() // 1000


def test_the_real_cupy_without_a_driver_gets_a_remedy(monkeypatch):
    if installation.has_driver():
        pytest.skip("this machine has a driver")
    monkeypatch.setattr(installation, "has_driver", lambda: True)
    with pytest.raises(installation.GpuError, match="update the driver"):
        installation.list_cards()
