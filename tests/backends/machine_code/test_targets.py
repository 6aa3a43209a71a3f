"""The code for each kind of processor."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from cliquegpu.system.machine import usable_cores
from cliquegpu_kernels.cpu.machine_code import builder, loader, sources
from cliquegpu_kernels.cpu.machine_code.targets import ARM, X86_64, shipped_targets
from processes import COMMAND

TESTS = Path(__file__).parents[2]
ELF_MACHINE, AARCH64 = slice(18, 20), (183).to_bytes(2, "little")

EVERY_ROUTE = """
import sys
import cliquegpu
from cliquegpu.api.algorithms import ALGORITHMS
from cliquegpu.graph.generators import gnp

dense, sparse = gnp(200, 0.7, 1).graph, gnp(9000, 0.0006, 1).graph
runs = [(dense, {"algorithm": name}) for name in ALGORITHMS] + [(dense, {"edge_weights": "mod200"})]
runs += [(sparse, {"algorithm": name, "complement": True}) for name in ("auto", "dls", "anneal")]
for graph, options in [*runs, (sparse, {})]:
    cliquegpu.solve(graph, steps=3000, **options)
cliquegpu.count_cliques(dense, size=3), next(cliquegpu.maximal_cliques(dense))
cliquegpu.solve_many([{1: [2], 2: []}] * 2)
print("llvmlite" in sys.modules, "numba" in sys.modules)
"""


def run(*command, **environment):
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_no_route_compiles_or_imports_numba():
    finished = run(sys.executable, "-c", EVERY_ROUTE)
    assert (finished.stdout, "compil" in finished.stderr) == ("True False\n", False), finished


@pytest.mark.parametrize("target", shipped_targets(), ids=lambda one: one.name)
def test_named_heuristics_keep_their_results_with_each_set_of_instructions(target):
    if target not in loader.usable_targets():
        pytest.skip(f"this processor cannot run {target.name}")
    tests = TESTS / "heuristics" / "test_released_results.py"
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", tests]
    finished = run(*command, CLIQUEGPU_INSTRUCTIONS=target.name)
    assert (finished.returncode, " passed" in finished.stdout) == (0, True), finished.stdout


def test_kernels_match_the_oracle_without_any_cpu_extension(tmp_path):
    tests = [TESTS / "heuristics" / "test_dls.py", "-k", "boundaries or merge"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--noconftest"]
    finished = run(*command, *tests, CLIQUEGPU_INSTRUCTIONS="baseline", NUMBA_CACHE_DIR=tmp_path)
    assert (finished.returncode, " passed" in finished.stdout) == (0, True), finished.stdout


@pytest.mark.parametrize(
    ("lacking", "best"),
    [
        (None, "avx512"),
        ("avx512vpopcntdq", "v3"),
        ("avx512bw", "v3"),
        ("bmi2", "v2"),
        ("avx", "v2"),
        ("popcnt", "baseline"),
    ],
)
def test_a_processor_gets_the_fastest_code_that_it_can_run(lacking, best, monkeypatch):
    features = {feature: feature != lacking for feature in X86_64[0].features}
    monkeypatch.setattr(loader, "shipped_targets", lambda: X86_64)
    monkeypatch.setattr(loader.llvm, "get_host_cpu_features", lambda: features)
    assert loader.usable_targets()[0].name == best


def test_code_that_the_processor_cannot_run_is_refused(tmp_path):
    (tmp_path / "graph").write_text("p edge 2 1\ne 1 2\n")
    finished = run(*COMMAND, "run", tmp_path / "graph", CLIQUEGPU_INSTRUCTIONS="arm")
    assert finished.stderr.startswith("cliquegpu: error: CLIQUEGPU_INSTRUCTIONS is arm, but this")
    assert finished.returncode == 1


@pytest.mark.slow
def test_every_kernel_compiles_for_arm():
    kernels = sources.kernels_by_module()
    made = builder.build(list(kernels), [ARM], usable_cores())
    for module, names in kernels.items():
        assert made[module, ARM][ELF_MACHINE] == AARCH64
        assert all(name.encode() in made[module, ARM] for name in names)
