"""Workers and schedulers that die, as real processes."""

import asyncio
import logging
import os
import signal
import sys

import psutil
import pytest

from cliquegpu import InputError, solve, write
from cliquegpu.graph.generators import gnp
from cliquegpu.run.checkpoint_file import read_checkpoint
from cliquegpu_cli import scheduler
from helpers import ctrl_c
from processes import busy_threads, ending_of, running, wait_until

distributed = pytest.importorskip("distributed")
from cliquegpu.cluster import connection, coordinator  # noqa: E402

HARD = gnp(500, 0.9, seed=1).graph


def test_workers_are_killed_in_a_proof_and_among_islands(own_cluster, monkeypatch):
    client, graph = own_cluster.client, gnp(180, 0.9, seed=1).graph
    options = {"algorithm": "exact", "params": {"walk": False, "order": "degeneracy"}}
    monkeypatch.setattr(coordinator, "TASK_WORK", 2_000_000)
    victim = own_cluster.workers[0]
    (address,) = (one for one, pid in client.run(os.getpid).items() if pid == victim.pid)

    def kill_at_work(now):
        if now.steps > 20_000 and victim.poll() is None and client.processing().get(address):
            victim.kill()

    result = solve(graph, client=client, progress=kill_at_work, **options)
    assert victim.poll() == -signal.SIGKILL
    assert (result.size, result.optimal) == (solve(graph, algorithm="exact").size, True)

    # The only island loses its worker, and goes on when another joins.
    steps_at_kill = []

    def replace_the_worker(now):
        if now.steps and not steps_at_kill:
            steps_at_kill.append(now.steps)
            own_cluster.workers[1].kill()
            own_cluster.add_worker()
        elif steps_at_kill and now.steps > steps_at_kill[0] + 1_000_000:
            ctrl_c()

    result = solve(
        HARD, algorithm="dls", time_limit=200, client=client, progress=replace_the_worker
    )
    assert (result.stop_reason, result.statistics) == ("interrupted", {"islands": 1})


def test_losing_the_scheduler_in_a_proof_leaves_it_unproved_and_saved(own_cluster, tmp_path):
    graph, file = tmp_path / "g.b", tmp_path / "run"
    write(HARD, graph)
    flags = ["-a", "exact", "-p", "order=degeneracy", "--checkpoint", file]
    with running(graph, *flags, "--scheduler", own_cluster.address) as process:
        next(line for line in process.stderr if "best size" in line)
        own_cluster.scheduler.kill()
        status, result, said = ending_of(process)
    assert (status, result["stop_reason"], result["optimal"]) == (0, "disconnected", False)
    assert result["size"] > 40
    assert said.count("the connection to the scheduler broke") == 1
    assert solve(HARD, resume=file, steps=result["steps"] + 10).size >= result["size"]


def test_islands_outlive_neither_their_client_nor_a_silent_scheduler(
    own_cluster, tmp_path, monkeypatch, caplog
):
    write(HARD, tmp_path / "g.b")
    flags = ["-a", "dls", "--time-limit", "inf", "--scheduler", own_cluster.address]
    with running(tmp_path / "g.b", *flags) as process:
        wait_until(lambda: busy_threads(own_cluster.client) == 2, process)
    wait_until(lambda: busy_threads(own_cluster.client) == 0)

    def freeze(now):
        if now.steps:
            monkeypatch.setattr(connection, "SILENCE_SECONDS", 0.3)
            own_cluster.scheduler.send_signal(signal.SIGSTOP)

    monkeypatch.setattr(connection, "_CLOSING_SECONDS", 0)
    with caplog.at_level(logging.WARNING):
        result = solve(
            HARD, algorithm="dls", time_limit=200, client=own_cluster.client, progress=freeze
        )
    own_cluster.scheduler.send_signal(signal.SIGCONT)
    assert (result.stop_reason, result.optimal) == ("disconnected", False)
    assert result.size > 0
    assert "has not answered" in caplog.text


def test_a_worker_without_the_package_is_reported_and_survives(own_cluster):
    without = "import sys; sys.modules['cliquegpu'] = None; from dask.cli import run_cli; run_cli()"
    own_cluster.add_worker(command=(sys.executable, "-c", without))
    own_cluster.client.wait_for_workers(3, timeout=120)
    for algorithm in ("exact", "dls"):
        with pytest.raises(InputError, match="every worker need cliquegpu installed"):
            solve(HARD, algorithm=algorithm, time_limit=60, client=own_cluster.client)
    assert len(own_cluster.client.run(os.getpid)) == 3


def test_a_local_cluster_is_on_loopback_and_hands_in_its_walkers_at_ctrl_c(tmp_path):
    write(HARD, tmp_path / "g.b")
    flags = ["-a", "dls", "--scheduler", "local", "--threads", 2, "--checkpoint", "run"]
    with running("g.b", *flags, "--time-limit", 200, cwd=tmp_path) as process:
        next(line for line in process.stderr if "best size" in line)
        family = [
            psutil.Process(process.pid),
            *psutil.Process(process.pid).children(recursive=True),
        ]
        sockets = [one for member in family for one in member.net_connections()]
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        status, result, _ = ending_of(process)
        wait_until(lambda: not [one for one in family if is_alive(one)])
    assert (status, result["stop_reason"]) == (130, "interrupted")
    islands = read_checkpoint(tmp_path / "run")["state"]["islands"]
    assert sum(one["state"]["steps"] for one in islands if one["state"]) == result["steps"] > 0


def test_a_local_cluster_turns_away_a_client_without_its_credentials(monkeypatch):
    monkeypatch.setattr("logging.root.manager.loggerDict", {})  # `connected` silences them
    monkeypatch.setattr(
        scheduler, "local_workers", lambda *_: [{"env": {"OWN": "1"}, "nthreads": 2}]
    )

    async def ask(address, security):
        arguments = security.get_connection_args("client")
        async with distributed.rpc(address, connection_args=arguments, timeout=1) as remote:
            return await asyncio.wait_for(remote.identity(), 20)

    with scheduler.connected("local", 1, "cpu") as (client, _):
        assert client.run(lambda: os.environ["OWN"]) == dict.fromkeys(client.nthreads(), "1")
        stranger, plain = distributed.Security.temporary(), distributed.Security()
        # It trusts the cluster, so any refusal is the cluster's.
        stranger.tls_ca_file = client.security.tls_ca_file
        for address in (client.scheduler.address, *client.nthreads()):
            assert asyncio.run(ask(address, client.security))["type"] in ("Scheduler", "Worker")
            for target, security in ((address, stranger), (address.replace("tls", "tcp"), plain)):
                with pytest.raises(OSError):  # noqa: PT011
                    asyncio.run(ask(target, security))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_stalled_worker_holds_up_no_other_island_and_no_checkpoint(own_cluster, tmp_path):
    stalled, path, marks = own_cluster.workers[0], tmp_path / "run", []

    def saved_steps():
        state = read_checkpoint(path)["state"]
        return [one["state"]["steps"] for one in state["islands"] if one["state"]] if state else []

    def stall_one(now):
        if not marks and len(saved_steps()) == 2:
            stalled.send_signal(signal.SIGSTOP)
            marks.append(now.steps)
        elif marks and sum(saved_steps()) > marks[-1]:
            marks.append(now.steps)
        if len(marks) == 4:
            stalled.send_signal(signal.SIGCONT)
            raise StopIteration

    options = {"checkpoint": path, "checkpoint_interval": 0.1, "progress": stall_one}
    try:
        solve(HARD, algorithm="dls", time_limit=100, client=own_cluster.client, **options)
    finally:
        stalled.send_signal(signal.SIGCONT)
    assert len(marks) >= 4
