"""`auto` with a card beside the CPU."""

import pytest

from cliquegpu import InputError, solve
from cliquegpu.backends.gpu import GpuBackend
from cliquegpu.graph.generators import gnp
from cliquegpu.run import policy
from cliquegpu_kernels.cuda.batch import DeviceBatch
from cliquegpu_kernels.cuda.installation import GpuError


@pytest.fixture(autouse=True)
def _short_time_slices(monkeypatch):
    """The emulator is slow."""
    monkeypatch.setattr(policy, "FIRST_TURN", 1)
    monkeypatch.setattr(policy, "OPENING_EFFORT", 0)


@pytest.mark.usefixtures("any_card")
@pytest.mark.parametrize("max_weight", [None, 99])
def test_steps_give_the_same_result_on_either_device(max_weight):
    graph = gnp(200, 0.9, seed=1, max_weight=max_weight).graph
    gpu, cpu = (solve(graph, device=one, walkers=3, steps=2500, seed=1) for one in ("cuda", "cpu"))
    assert gpu.device == "cuda:0"
    assert gpu.strategy.startswith(("tabu", "two-stage", "dls"))
    assert (gpu.clique, gpu.strategy, gpu.upper_bound) == (
        cpu.clique,
        cpu.strategy,
        cpu.upper_bound,
    )


@pytest.mark.usefixtures("any_card")
def test_the_cpu_proves_while_the_card_walks(monkeypatch):
    rounds, advance = [], GpuBackend.advance
    monkeypatch.setattr(GpuBackend, "advance", lambda *given: rounds.append(advance(*given)))
    graph = gnp(160, 0.85, seed=1).graph
    result = solve(graph, walkers=2, time_limit=100, seed=1)
    assert (result.device, result.stop_reason) == ("cuda:0", "optimal")
    assert result.size == solve(graph, algorithm="exact").size
    assert rounds


@pytest.mark.usefixtures("machine")
def test_a_card_that_fails_beside_the_cpu_ends_the_run(monkeypatch):
    def fail(*_):
        raise GpuError("it fell off the bus")

    monkeypatch.setattr(DeviceBatch, "launch_budget", fail)
    with pytest.raises(InputError, match="cuda:0: it fell off the bus"):
        solve(gnp(400, 0.9, seed=1).graph, walkers=2, time_limit=1000)
