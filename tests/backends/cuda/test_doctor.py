"""`cliquegpu doctor`, cut down to the emulator's pace."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from cliquegpu_cli import gpu_checks as doctor
from cliquegpu_cli import step_rates
from cliquegpu_cli.main import app
from cliquegpu_kernels.cuda import installation, programs
from emulator.stand_in import card

pytestmark = pytest.mark.emulated


@pytest.fixture
def run_doctor(machine, monkeypatch):
    monkeypatch.setattr(doctor, "TRIAL_WALKERS", 3)
    monkeypatch.setattr(doctor, "TRIAL_ROUNDS", (90, 5))
    monkeypatch.setattr(doctor, "ANNEAL_VERTICES", [3000])
    monkeypatch.setattr(step_rates, "SECONDS", 0.01)
    monkeypatch.setattr(step_rates, "DENSE_VERTICES", [200])
    monkeypatch.setattr(step_rates, "SPARSE_VERTICES", 2000)
    return lambda *options: CliRunner().invoke(app, ["doctor", *options], catch_exceptions=False)


@pytest.mark.slow
def test_a_sound_card_runs_every_kernel_and_gets_a_rate(machine, run_doctor):
    result = run_doctor()
    assert result.exit_code == 0
    assert (
        "cuda:0: Emulated GPU, compute capability 8.0, 1 multiprocessors, 1.1 GB" in result.stdout
    )
    assert result.stdout.count("equals the CPU") == len(doctor.trials())
    assert result.stdout.count("million steps a second") == 8
    launched = {name for _, name in machine.launches}
    assert launched == {name for program in doctor.all_programs() for name in program.kernels}


def test_the_trials_reach_every_variant():
    reached = {
        trial.workload.program_of(kernel)
        for trial in doctor.trials()
        for kernel in trial.workload.kernels
    }
    assert reached | {programs.LEADER} == set(doctor.all_programs())
    sources = Path(programs.__file__).parent
    files = {path.relative_to(sources).as_posix() for path in sources.rglob("*.cu")}
    assert {program.file for program in doctor.all_programs()} == files


def test_a_card_that_differs_fails_and_the_others_are_still_checked(
    machine, run_doctor, monkeypatch
):
    smallest = [one for one in doctor.trials() if one.vertices == 424]
    monkeypatch.setattr(doctor, "trials", lambda: smallest)
    machine.cards = [card("Old", capability=(6, 1)), card("Faulty")]
    machine.edit_source = lambda source: source.replace("+ total_size / 2)", "+ total_size)")
    result = run_doctor()
    assert result.exit_code == 1
    assert "FAILED: cuda:0: the Old has compute capability 6.1" in result.stdout
    assert "  dls, 424 weighted vertices: equals the CPU" in result.stdout
    assert "  cdls with penalties, 424 weighted vertices: DIFFERS in " in result.stdout
    assert "cuda:0, cuda:1 failed" in result.stderr


def test_json_has_the_versions_cards_comparisons_and_rates(machine, run_doctor, monkeypatch):
    smallest = doctor.trials()[:1]
    monkeypatch.setattr(doctor, "trials", lambda: smallest)
    machine.cards = [card("Sound"), card("Old", capability=(6, 1))]
    result = run_doctor("--json")
    report = json.loads(result.stdout)
    assert result.exit_code == 1
    assert {"cliquegpu", "python", "numba", "nvrtc", "cuda_driver"} <= set(report["versions"])
    sound, old = report["gpus"]
    assert sound["comparisons"] == [{"trial": str(smallest[0]), "difference": None}]
    assert min(sound["steps_per_second"], report["cpu"]["steps_per_second"]) > 0
    assert [one["search"] for one in sound["rates"]] == [
        "dls",
        "two-stage tabu",
        "weighted tabu",
        "anneal",
    ]
    assert (sound["passed"], old["passed"], old["capability"]) == (True, False, 6.1)
    assert "compute capability 6.1" in old["error"]


@pytest.mark.parametrize(("options", "status"), [((), 0), (("--device", "cuda"), 1)])
def test_without_a_gpu_it_says_why(run_doctor, monkeypatch, options, status):
    monkeypatch.setattr(installation, "has_driver", lambda: False)
    result = run_doctor(*options)
    assert result.exit_code == status
    assert "there is no NVIDIA driver" in result.output
