"""Signals, kills and a full disk, with real processes."""

import os
import random
import resource
import signal
import time

import pytest

from cliquegpu import solve, write
from cliquegpu.inputs.solution import read_solution
from cliquegpu.run.checkpoint_file import read_checkpoint
from helpers import is_clique, random_matrix, to_graph
from processes import ending_of, running, wait_until

MATRIX = random_matrix(500, 0.9, seed=1)
GRAPH = to_graph(MATRIX)
OPTIONS = {"algorithm": "cdls", "params": {"penalty_delay": 9}, "walkers": 300, "seed": 1}
FLAGS = ["g.b", "-a", "cdls", "-p", "penalty_delay=9", "--walkers", 300, "--seed", 1]
SAVING = ["--checkpoint", "run.ckpt", "--time-limit", 200]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(GRAPH, "g.b")
    solve(GRAPH, steps=1, **OPTIONS)  # so that no process below has to compile


def assert_resumes_as_an_unbroken_run():
    steps = read_checkpoint("run.ckpt")["best"]["steps"] + 100_001
    resumed, whole = (
        solve(GRAPH, resume="run.ckpt", steps=steps),
        solve(GRAPH, steps=steps, **OPTIONS),
    )
    assert (resumed.clique, resumed.steps) == (whole.clique, steps)


def drafts():
    return [name for name in os.listdir() if name.endswith(".tmp")]  # noqa: PTH208


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_saves_the_run_and_prints_the_result(number, status, tmp_path):
    def ignore_ctrl_c():  # as a batch job does
        signal.signal(signal.SIGINT, signal.SIG_IGN)

    setup = ignore_ctrl_c if number == signal.SIGTERM else None
    with running(*FLAGS, *SAVING, "-o", "best.sol", preexec_fn=setup) as process:
        wait_until((tmp_path / "best.sol").exists, process)
        process.send_signal(number)
        ending, result, _ = ending_of(process)
    assert (ending, result["stop_reason"]) == (status, "interrupted")
    assert read_checkpoint("run.ckpt")["state"]["steps"] == result["steps"]
    assert_resumes_as_an_unbroken_run()


def test_kills_at_random_moments_and_within_writes_leave_a_checkpoint_that_loads():
    solve(GRAPH, steps=300, checkpoint="run.ckpt", **OPTIONS)
    pauses, steps, hits = random.Random(1), 300, 0
    for kill in range(40):
        with running(
            "g.b", *SAVING, "--resume", "run.ckpt", "--checkpoint-interval", 1e-9
        ) as process:
            wait_until(lambda: read_checkpoint("run.ckpt")["state"]["steps"] > steps, process)  # noqa: B023
            time.sleep(pauses.random() / 20)
            while kill % 2 and not drafts():
                assert process.poll() is None
            process.kill()
        hits += bool(drafts())
        assert len(drafts()) <= 1  # each run clears away those of earlier ones
        steps = read_checkpoint("run.ckpt")["state"]["steps"]
        if hits and kill >= 3:
            break
    assert hits
    assert_resumes_as_an_unbroken_run()


def test_a_kill_before_the_first_interval_loses_neither_the_settings_nor_the_clique():
    with running(*FLAGS, *SAVING, "-o", "best.json") as process:
        line = next(line for line in process.stderr if "best size" in line)
        process.kill()
    clique = read_solution("best.json").vertices
    assert is_clique(MATRIX, clique)
    assert len(clique) >= int(line.split("best size ")[1].split(",")[0])
    assert (
        solve(GRAPH, resume="run.ckpt", steps=999).clique
        == solve(GRAPH, steps=999, **OPTIONS).clique
    )


def test_a_full_disk_keeps_the_previous_checkpoint_and_the_result_is_printed(tmp_path):
    solve(GRAPH, steps=3000, checkpoint="run.ckpt", **OPTIONS)
    before = (tmp_path / "run.ckpt").read_bytes()

    def leave_little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2,) * 2)

    flags = ["--checkpoint", "run.ckpt", "--resume", "run.ckpt", "--checkpoint-interval", 1e-9]
    with running("g.b", *flags, "--steps", 200_000, preexec_fn=leave_little_room) as process:
        status, result, said = ending_of(process)
    assert (status, result["steps"]) == (1, 200_000)
    assert "error: run.ckpt: the last checkpoint was not saved" in said
    assert (tmp_path / "run.ckpt").read_bytes() == before
    assert not drafts()


@pytest.mark.parametrize(
    ("cause", "spoil"),
    [
        ("damaged", lambda whole: whole[:-99]),
        ("format version 10", lambda whole: whole.replace(b"checkpoint 9", b"checkpoint 10", 1)),
        ("another graph", lambda whole: whole),
    ],
    ids=["damaged", "newer", "foreign"],
)
def test_a_refusal_is_one_line_and_leaves_the_file(tmp_path, cause, spoil):
    solve(to_graph(MATRIX[1:, 1:]), steps=300, checkpoint="run.ckpt", **OPTIONS)
    file = tmp_path / "run.ckpt"
    file.write_bytes(before := spoil(file.read_bytes()))
    with running("g.b", *SAVING, "--resume", "run.ckpt") as process:
        output, said = process.communicate(timeout=240)
    (line,) = said.splitlines()
    assert cause in line
    assert (process.returncode, output, file.read_bytes()) == (1, "", before)
