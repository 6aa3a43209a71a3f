"""What NVRTC emits for sm_89, executed behind the real launcher: its results, and its costs."""

import pytest

from cliquegpu_cli import gpu_checks
from emulator.host_build import EmulationError

pytestmark = pytest.mark.machine_code

# A million vertices are for a real card. They take the same variant as the smaller trial.
TRIALS = [one for one in gpu_checks.trials() if one.vertices < max(gpu_checks.ANNEAL_VERTICES)]


def smallest(description, least_vertices=0):
    return next(
        one
        for one in TRIALS
        if one.description == description
        and one.vertices >= least_vertices
        and not one.least_capacity
    )


@pytest.fixture
def compare(executor, monkeypatch):
    def compare(trial, rounds=(1, 20), walkers=2):
        monkeypatch.setattr(gpu_checks, "TRIAL_WALKERS", walkers)
        monkeypatch.setattr(gpu_checks, "TRIAL_ROUNDS", rounds)
        return gpu_checks.first_difference("cuda", trial)

    return compare


@pytest.mark.parametrize("trial", TRIALS, ids=str)
@pytest.mark.slow
def test_every_variant_equals_the_cpu(executor, compare, trial):
    kernels = trial.workload.kernels
    if trial != smallest(trial.description):
        assert compare(trial, (1, 5) if trial.least_capacity else (1, 60), walkers=1) is None
        return
    rounds = (1, 12) if trial.description.startswith("ant") else (1, 100)
    assert compare(trial._replace(vertices=min(trial.vertices, 150)), rounds) is None
    expected = {name for one in kernels for name in trial.workload.program_of(one).kernels}
    launched = {one[1] for one in executor.machine.launches}
    assert expected - {"rate_vertices", "shift_trails"} <= launched
    assert executor.counts.bytes["spills"] == 0


@pytest.mark.parametrize(
    ("trial", "sound", "faulty"),
    [
        (smallest("tabu"), ", 0x2, RZ ;", ", 0x3, RZ ;"),  # the distance of a shuffle
        (smallest("two-stage tabu"), "REDUX.MAX.S32", "REDUX.SUM.S32"),
        (smallest("dls", 6200), "BAR.SYNC.DEFER_BLOCKING 0x0", "NOP"),
        (smallest("anneal"), "ATOMG.E.ADD.STRONG", "ATOMG.E.OR.STRONG"),
        (smallest("anneal"), "BSYNC B0", "EXIT"),
    ],
    ids=["shuffle", "reduction", "barrier", "atomic", "reconvergence"],
)
def test_a_planted_fault_is_caught(executor, compare, monkeypatch, trial, sound, faulty):
    monkeypatch.setattr("machine_code.kernel.MOST_INSTRUCTIONS", 200_000)
    assert compare(trial, (1, 70), walkers=1) is None
    is_own = lambda text: "find_leader" not in text  # noqa: E731
    executor.edit_listing = lambda text: text.replace(sound, faulty) if is_own(text) else text
    try:
        complaint = compare(trial, (1, 70), walkers=1)
    except EmulationError as error:
        complaint = str(error)
    assert complaint
    assert "unknown" not in complaint


@pytest.mark.parametrize("name", ["HMMA.16816.F32", "POPC.SAT"])
def test_an_unknown_instruction_fails_by_name(executor, compare, name):
    executor.edit_listing = lambda text: text.replace(" POPC ", f" {name} ")
    with pytest.raises(EmulationError, match=f"unknown instruction {name}"):
        compare(smallest("dls"))


@pytest.mark.parametrize(
    ("strategy", "vertices", "most_instructions"),
    [
        ("two-stage tabu", 2000, 260),
        ("tabu", 2000, 260),
        ("weighted tabu", 2000, 440),
        ("dls", 2000, 220),
        ("penalised dls", 2000, 250),
        ("two-stage tabu", 20_000, 2200),
        ("tabu", 20_000, 1900),
        ("weighted tabu", 20_000, 4000),
        ("dls", 20_000, 1600),
        ("penalised dls", 20_000, 1600),
    ],
)
def test_a_step_keeps_to_its_budget(executor, strategy, vertices, most_instructions):
    from machine_code.counting import dense_graph, step_cost

    graph = dense_graph(vertices, strategy.startswith("weighted"))
    cost = step_cost(executor, strategy, graph, 100 if vertices == 2000 else 40)
    two_rows = 2 * graph.non_neighbours[0].nbytes
    assert most_instructions / 2 < cost.instructions <= most_instructions
    # A perturbation of dls reads two more rows for each member that it drops.
    assert cost.row_bytes + cost.other_bytes <= (1.5 if strategy == "dls" else 1.1) * two_rows


@pytest.mark.parametrize("is_weighted", [False, True])
def test_a_sweep_reads_its_lists_coalesced_and_moves_few_bytes(executor, is_weighted):
    from machine_code.counting import sweep_cost

    cost = sweep_cost(executor, 3000, is_weighted)
    assert cost.list_bytes > 1000
    assert cost.list_sector_bytes <= 1.25 * cost.least_sector_bytes
    assert cost.bytes <= 2 * cost.needed_bytes
    assert cost.instructions <= 1300 * cost.steps
