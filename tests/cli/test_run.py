import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from cliquegpu import Progress, write
from cliquegpu.api.progress import progress_display
from helpers import is_clique, random_matrix, to_graph
from processes import COMMAND

HARD = random_matrix(500, 0.9, seed=1)


def test_json_has_the_documented_keys(cli):
    record = json.loads(cli("run g.clq --json --seed 5 --walkers 3 -a cdls").stdout)
    assert record.pop("search_seconds") >= record.pop("seconds_to_best") > 0
    assert record.pop("steps") >= 3
    assert record == {
        "cliques": None,
        "cover": None,
        "cover_weight": None,
        "edge_weighted": False,
        "statistics": {},
        "route": ["walkers"],
        "format_version": 1,
        "clique": [2, 3, 4],
        "size": 3,
        "weight": 3,
        "optimal": True,
        "upper_bound": 3,
        "vertices": 5,
        "edges": 5,
        "complement": False,
        "algorithm": "cdls",
        "strategy": "cdls",
        "device": "cpu",
        "walkers": 3,
        "seed": 5,
        "stop_reason": "optimal",
    }


def test_standard_input_and_plain_output(cli):
    result = cli("run - --steps 1e4 -p penalty_delay=3", stdin=Path("g.clq").read_bytes())
    assert result.exit_code == 0
    assert result.stdout.startswith("size: 3\nclique: 2 3 4\noptimal: yes\n")


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("run absent.clq", 1, "absent.clq: No such file or directory"),
        ("run .", 1, ".: Is a directory"),
        ("run -", 1, "is empty"),
        ("run g.clq -a dls --walkers 1000000000000", 1, "would need 1.0 PB"),
        ("run g.clq --device cuda:999", 1, "cuda:999: "),
        ("run g.clq -o absent/best.sol", 1, "absent/best.sol: No such file or directory"),
        ("run g.clq -o ./g.clq", 2, "would overwrite an input"),
        ("run g.clq --checkpoint absent/run", 1, "absent/run: No such file or directory"),
        ("run g.clq --checkpoint g.clq", 2, "would overwrite an input"),
        ("run g.clq --checkpoint both -o ./both", 2, "given for two outputs"),
        ("run g.clq --checkpoint-interval 5", 2, "needs a checkpoint file"),
        ("run g.clq --resume absent", 1, "absent: No such file or directory"),
        ("run g.clq --resume g.clq", 1, "g.clq: is not a checkpoint"),
        ("run g.clq --scheduler nonsense://", 1, "no Dask scheduler answers at nonsense://"),
        ("run g.clq -a magic", 2, "unknown algorithm"),
        ("run g.clq -p penalty_delay", 2, "takes NAME=VALUE"),
        ("run g.clq -p penalty_delay=soon", 2, "penalty_delay must be a whole number"),
        ("run g.clq --steps many", 2, "steps must be a whole number"),
        ("run g.clq --time-limit 0", 2, "time limit must be above 0"),
    ],
)
def test_errors_are_one_line_and_a_status(cli, command, status, message):
    result = cli(command)
    (line,) = result.stderr.splitlines()
    assert message in line
    assert (result.exit_code, result.stdout) == (status, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_the_result_is_printed_though_the_disk_is_full(cli):
    result = cli("run g.clq -o /dev/full")
    assert "clique: 2 3 4" in result.stdout
    assert "No space left" in result.stderr
    assert result.exit_code == 1


def test_a_log_gets_improvements_and_a_heartbeat(capsys):
    with progress_display() as log:
        for seconds, size in [(0.01, 5), (1, 7), (2, 7), (3, 8), (4, 8), (9, 8)]:
            steps = int(seconds * 2e6)
            log(
                Progress(
                    size=size, weight=size, steps=steps, search_seconds=seconds, seconds_left=1
                )
            )
    assert capsys.readouterr().err.splitlines() == [
        f"cliquegpu: {seconds}.0 s, best size {size}, 1.0 s left, 2.00 million steps/s"
        for seconds, size in [(1, 7), (3, 8), (9, 8)]
    ]


@pytest.mark.parametrize("terminal", [False, True])
def test_ctrl_c_after_progress_prints_the_best_clique(tmp_path, terminal):
    write(to_graph(HARD), tmp_path / "hard.b")
    reader, writer = pty.openpty() if terminal else os.pipe()
    with subprocess.Popen(
        [*COMMAND, "run", tmp_path / "hard.b", "--json", "--time-limit", "60"],
        stdout=subprocess.PIPE,
        stderr=writer,
        env={"TERM": "xterm", "PATH": os.environ["PATH"]},
    ) as process:
        os.close(writer)
        shown = b""
        while b"s left" not in shown:
            more = os.read(reader, 1000)
            assert more
            shown += more
        process.send_signal(signal.SIGINT)
        record = json.loads(process.communicate()[0])
    os.close(reader)
    assert (b"\x1b[" in shown) == terminal
    assert (process.returncode, record["stop_reason"]) == (130, "interrupted")
    assert record["size"] > 0
    assert is_clique(HARD, record["clique"])


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [
        (["run", "--help"], "numpy"),
        (["--version"], "metadata"),
        (["generate", "hamming", "3", "2"], "llvmlite"),
        (["run", "-", "-a", "dls"], "dask"),
        (["run", "-"], "cliquegpu.inputs.writing"),
    ],
)
def test_commands_import_only_what_they_need(arguments, heavy):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    imports = subprocess.run(
        command, input="1 2\n", capture_output=True, text=True, check=True
    ).stderr
    assert "click" in imports
    assert heavy not in imports
