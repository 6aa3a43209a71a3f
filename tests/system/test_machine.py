import subprocess
import sys

import pytest

from cliquegpu.system import machine
from processes import COMMAND


def test_the_tightest_enclosing_control_group_sets_the_limits(tmp_path, monkeypatch):
    (tmp_path / "queue" / "job").mkdir(parents=True)
    (tmp_path / "own").write_text("0::/queue/job\n")
    (tmp_path / "queue" / "memory.max").write_text("50000000\n")
    (tmp_path / "queue" / "job" / "memory.max").write_text("max\n")
    (tmp_path / "queue" / "cpu.max").write_text("max 100000\n")
    (tmp_path / "queue" / "job" / "cpu.max").write_text("50000 100000\n")
    monkeypatch.setattr(machine, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUP", tmp_path / "own")

    monkeypatch.setattr(machine, "_core_quotas", machine._core_quotas.__wrapped__)
    assert machine.usable_cores() == 1
    machine.require_memory(50_000_000, "this")
    with pytest.raises(MemoryError, match=r"that would need 60\.0 MB of memory, and 50\.0 MB is"):
        machine.require_memory(60_000_000, "that")


def test_control_groups_of_version_1_set_them_too(tmp_path, monkeypatch):
    files = {
        "own": "5:cpu,cpuacct:/queue/job\n4:memory:/queue/job\n1:name=systemd:/other\n",
        "memory/memory.limit_in_bytes": 2**63 - 4096,
        "memory/queue/memory.limit_in_bytes": 50_000_000,
        "cpu/cpu.cfs_quota_us": -1,
        "cpu/cpu.cfs_period_us": 100_000,
        "cpu/queue/job/cpu.cfs_quota_us": 250_000,
        "cpu/queue/job/cpu.cfs_period_us": 100_000,
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(content))
    monkeypatch.setattr(machine, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUP", tmp_path / "own")
    assert (machine.available_memory(), machine._core_quotas.__wrapped__()) == (50_000_000, [3])


@pytest.mark.parametrize(
    "files",
    [
        {
            "own": "0::/\n",
            "memory.max": 1000,
            "memory.current": 900,
            "memory.stat": "anon 600\nactive_file 100\ninactive_file 200\n",
        },
        {
            "own": "4:memory:/\n",
            "memory/memory.limit_in_bytes": 1000,
            "memory/memory.usage_in_bytes": 900,
            "memory/memory.stat": "active_file 5\ntotal_active_file 100\ntotal_inactive_file 200\n",
        },
    ],
)
def test_memory_in_use_counts_but_cached_files_do_not(files, tmp_path, monkeypatch):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(str(content))
    monkeypatch.setattr(machine, "_CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "_OWN_CGROUP", tmp_path / "own")
    assert machine.available_memory() == 400


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_header_beyond_the_address_space_is_refused_by_name(tmp_path):
    (tmp_path / "g.clq").write_text("p edge 100000000 1\ne 1 2\n")
    limited = ["sh", "-c", 'ulimit -v 4000000 && exec "$@"', "sh", *COMMAND]
    finished = subprocess.run([*limited, "run", tmp_path / "g.clq"], capture_output=True, text=True)
    assert finished.returncode == 1
    assert "a graph of 100,000,000 vertices would need" in finished.stderr
