"""Which device runs, what the user is told, and what crosses the bus."""

import builtins
import itertools
import logging
import multiprocessing
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cliquegpu import InputError, solve
from cliquegpu.backends.gpu import GpuBackend
from cliquegpu.backends.protocol import Workload
from cliquegpu.graph.generators import gnp
from cliquegpu.heuristics.dls import Dls
from cliquegpu_kernels.cuda import batch, installation
from emulator.stand_in import CUDARuntimeError, card
from helpers import packed_graph

pytestmark = pytest.mark.emulated

GRAPH = gnp(40, 0.5, seed=1).graph
SMALL = {"algorithm": "dls", "walkers": 2, "steps": 40, "seed": 1}


def raising(error):
    def fail(*_):
        raise error

    return fail


def no_driver(machine, patch):
    patch.setattr(installation, "has_driver", lambda: False)


def old_driver(machine, patch):
    machine.cupy.cuda.runtime.getDeviceCount = raising(CUDARuntimeError(35))
    machine.cupy.cuda.runtime.driverGetVersion = lambda: 12040


def wedged_driver(machine, patch):
    machine.cupy.cuda.runtime.getDeviceCount = raising(CUDARuntimeError(999))


def no_card(machine, patch):
    machine.cards.clear()


def old_card(machine, patch):
    machine.cards = [card("GTX 1080", capability=(6, 1))]


def no_nvrtc(machine, patch):
    machine.cupy.cuda.nvrtc.getSupportedArchs = raising(RuntimeError("no libnvrtc.so.13"))


def newer_nvrtc(machine, patch):
    machine.cupy.cuda.runtime.runtimeGetVersion = lambda: 12090
    machine.cupy.cuda.runtime.driverGetVersion = lambda: 12040


def failing_compile(machine, patch):
    machine.cupy.RawKernel = raising(RuntimeError("Failed to find\nCUDA headers"))


def read_only_cache(machine, patch):
    machine.cupy.RawKernel = raising(PermissionError(13, "Permission denied"))


def broken_install(machine, patch):
    real = builtins.__import__
    broken = raising(ImportError("=========\nundefined symbol\n========="))
    patch.setattr(builtins, "__import__", lambda *a: (broken if a[0] == "cupy" else real)(*a))


def wrong_answers(machine, patch):
    machine.edit_source = lambda source: source.replace("leader[2] = ", "leader[2] = 1 + ")


def full_card(machine, patch):
    machine.bytes_used[0] = machine.cards[0]["totalGlobalMem"] - 1000


@pytest.mark.parametrize(
    ("trouble", "error", "message"),
    [
        (no_driver, InputError, "no NVIDIA driver .* install one"),
        (old_driver, InputError, r"for CUDA 12, too old .* update the driver, or .*\[cuda12\]"),
        (wedged_driver, InputError, "CUDA does not start .*999.* nvidia-smi"),
        (no_card, InputError, "finds no GPU; check .* CUDA_VISIBLE_DEVICES"),
        (old_card, InputError, r"GTX 1080 has compute capability 6.1, .* 7.5; .*\[cuda12\]"),
        (no_nvrtc, InputError, r"NVRTC.* is missing \(no libnvrtc.so.13\); .*\[cuda13\]"),
        (newer_nvrtc, InputError, "driver for 12, .* NVRTC 13; pip uninstall -y nvidia-cuda-nvrtc"),
        (failing_compile, InputError, r"compiling [\w/]+.cu failed \(Failed to find CUDA headers"),
        (read_only_cache, InputError, "Permission denied; CUPY_CACHE_DIR"),
        (broken_install, InputError, r"CuPy does not load \(undefined symbol\); uninstall"),
        (wrong_answers, InputError, "a trial run gave a wrong result"),
        (full_card, MemoryError, "MB of memory on cuda:0, and 1.0 kB is free; use the CPU"),
    ],
)
def test_cuda_names_the_trouble_and_auto_falls_back(
    machine, monkeypatch, caplog, trouble, error, message
):
    trouble(machine, monkeypatch)
    with pytest.raises(error, match=message) as refusal:
        solve(GRAPH, device="cuda", **SMALL)
    assert solve(GRAPH, **SMALL).device == "cpu"
    (notice,) = [record for record in caplog.records if record.levelno == logging.WARNING]
    assert str(refusal.value) in notice.getMessage()
    assert "\n" not in notice.getMessage()


def test_without_cupy_auto_is_silent_and_cuda_names_the_extras(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert solve(GRAPH, **SMALL).device == "cpu"
    assert not caplog.records
    with pytest.raises(InputError, match=r"CuPy is not installed; .*cuda13.*cuda12"):
        solve(GRAPH, device="cuda")


def test_auto_takes_a_working_card_and_cpu_leaves_it_alone(machine):
    assert solve(GRAPH, device="cpu", **SMALL).device == "cpu"
    assert not machine.launches
    assert solve(GRAPH, **SMALL).device == "cuda:0"


def test_a_card_is_chosen_by_number_and_its_memory_given_back(machine):
    machine.cards = [card("First"), card("Second")]
    assert solve(GRAPH, device="cuda:1", **SMALL).device == "cuda:1"
    assert {index for index, _ in machine.launches} == {1}
    assert (set(machine.threads), machine.bytes_used) == ({1}, {1: 0})
    with pytest.raises(InputError, match=r"cuda:2: .* cuda:0 \(First\), cuda:1 \(Second\)"):
        solve(GRAPH, device="cuda:2")


def test_a_newer_nvrtc_that_the_driver_can_follow_costs_a_warning(machine, caplog):
    machine.cupy.cuda.runtime.runtimeGetVersion = lambda: 12090
    assert solve(GRAPH, **SMALL).device == "cuda:0"
    assert "loads NVRTC 13" in caplog.text


def test_each_card_has_one_thread_whoever_calls(machine):
    machine.cards = [card(), card()]
    with ThreadPoolExecutor(3) as pool:
        devices = ["cuda:all", "cuda:1", "cuda:1,0"]
        list(pool.map(lambda device: solve(GRAPH, device=device, **SMALL), devices))
    assert [len(machine.threads[index]) for index in (0, 1)] == [1, 1]
    assert machine.threads[0] != machine.threads[1]


def test_default_walkers_fill_the_card_within_its_memory_and_the_step_limit(machine):
    def walkers(**card_options):
        steps = card_options.pop("steps", None)
        machine.cards = [card(multiprocessors=100, **card_options)]
        return GpuBackend([0], None, Workload(2000, steps=steps)).walkers

    assert walkers() == 3200
    assert walkers(steps=10**7) == 1000
    assert walkers(steps=1000) == 64
    assert 1000 < walkers(memory=40 * 10**6) < 1500
    assert GpuBackend([0], None, Dls().workload(packed_graph(GRAPH))).walkers == 3200


def test_as_many_walkers_fit_as_the_refusal_offers(machine):
    machine.cards = [card(memory=(32 << 20) + 50_000)]
    with pytest.raises(MemoryError, match="use at most 42 walkers"):
        solve(GRAPH, device="cuda", algorithm="dls", walkers=43, steps=43)
    assert solve(GRAPH, device="cuda", algorithm="dls", walkers=42, steps=42).walkers == 42


def solve_until(machine, failure):
    def fail_from_now_on(_):
        machine.cupy.zeros = raising(failure)

    params = {"penalty_delay": 2, "merge_interval": 5}
    return solve(GRAPH, params=params, progress=fail_from_now_on, **SMALL | {"algorithm": "cdls"})


def test_a_failure_during_the_search_is_explained(machine, caplog):
    solve_until(machine, CUDARuntimeError(702))
    assert re.search(r"without the GPU: cuda:0: allocating memory failed .*702", caplog.text)


def test_a_card_that_runs_out_of_memory_leaves_its_best_clique(machine, caplog):
    result = solve_until(machine, MemoryError("Out of memory"))
    assert (result.stop_reason, result.size > 1) == ("memory", True)
    assert "cuda:0 ran out of memory" in caplog.text


def test_only_a_few_numbers_and_the_best_clique_cross_the_bus_in_a_round(machine):
    copied = []
    params = {"penalty_delay": 2, "merge_interval": 4}
    solve(
        GRAPH,
        params=params,
        progress=lambda _: copied.append(machine.bytes_copied),
        **SMALL | {"algorithm": "cdls"},
    )
    assert "spread_means" in {name for _, name in machine.launches}
    most = max(after - before for before, after in itertools.pairwise(copied))
    assert 0 < most <= 64 + batch.TILE_BYTES


def test_a_long_round_is_cut_into_bounded_launches(machine, monkeypatch):
    monkeypatch.setattr(batch, "LAUNCH_BYTES", 4 * batch.FILLING_WARPS * 256)  # four moves
    packed = packed_graph(GRAPH)
    backend = GpuBackend([0], 1, Dls().workload(packed))
    walkers = Dls().create_walkers(backend, packed, 1)
    machine.launches.clear()
    walkers.run_round(200, 2**62)
    assert backend.state().counters["steps"] == 200
    assert len(machine.launches) > 200 / 4  # more, since drops count as moves too


def test_importing_and_searching_on_the_cpu_load_no_cupy():
    code = (
        "import io, sys, cliquegpu;"
        "cliquegpu.solve(cliquegpu.read(io.BytesIO(b'p edge 1 0')), device='cpu');"
        "sys.exit('cupy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_after_a_gpu_search_takes_the_cpu(machine):
    def search_in_child():
        with pytest.raises(InputError, match="spawn"):
            solve(graph, device="cuda", **options)
        sys.exit(solve(graph, **options).device != "cpu")

    graph, options = np.ones((3, 3)), {"algorithm": "dls", "walkers": 2, "steps": 20}
    assert solve(graph, **options).device == "cuda:0"
    child = multiprocessing.get_context("fork").Process(target=search_in_child, daemon=True)
    child.start()
    child.join(200)
    assert child.exitcode == 0
