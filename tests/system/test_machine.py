import pytest

from cliquegpu.system import machine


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
