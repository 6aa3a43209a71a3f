import logging
import math
import signal
import sys

import pytest
from click.testing import CliRunner

from audit import Audit
from cliquegpu.backends.cpu_kernel import compile_missing
from cliquegpu.exact import subgraph
from cliquegpu.run.switches import switched_off
from cliquegpu.system import interrupt
from cliquegpu_cli.main import app


def pytest_configure():
    """After an edit to a kernel, whichever test came first would see the notice of its compile."""
    compile_missing()


@pytest.fixture(autouse=True)
def _ctrl_c_as_in_a_terminal():
    """Background jobs start with Ctrl-C ignored, and their children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupt._latest_times.extend([-math.inf] * 2)  # an earlier test's is not this one's first
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True)
def _notices_as_in_a_command():
    """A command sets this level, which would otherwise depend on the order of the tests."""
    logging.getLogger("cliquegpu").setLevel(logging.INFO)


@pytest.fixture(autouse=True)
def _hide_cupy(monkeypatch):
    """Outside tests/cuda, `auto` means the CPU on every machine."""
    monkeypatch.setitem(sys.modules, "cupy", None)


@pytest.fixture(autouse=True)
def audit(monkeypatch):
    yield (audit := Audit(monkeypatch))
    assert not audit.faults


@pytest.fixture
def tiny_rounds(monkeypatch):
    """Make small graphs pause, share subtrees and change order as large ones do."""
    monkeypatch.setattr("cliquegpu.exact.proof.FIRST_ROUND", 1500)
    monkeypatch.setattr("cliquegpu.exact.proof.LONGEST_ROUND", 20_000)
    monkeypatch.setattr("cliquegpu.exact.proof.RENUMBERING_EFFORT", 5000)
    monkeypatch.setattr(subgraph, "STAGE_CELLS", 3000)
    monkeypatch.setattr("cliquegpu.exact.proof.SHARING_EFFORT", 0)
    monkeypatch.setattr("cliquegpu.exact.proof.SHORTEST_SHARED_ROUND", 0)
    monkeypatch.setattr("cliquegpu.exact.proof.REORDERING_EFFORT", 5000)


@pytest.fixture
def no_proof(monkeypatch):
    """`auto` on a matrix only walks, as it does on a large, hard graph."""
    monkeypatch.setattr("cliquegpu.exact.proof.Proof.finish", lambda _: None)
    with switched_off({"opening", "forecast", "branch and bound", "branch and cut"}):
        yield


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in a folder that holds g.clq: the triangle 2-3-4, and the path 1-2, 4-5."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.clq").write_text("p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 2 4\ne 4 5\n")

    def invoke(*words, stdin=None):
        arguments = [*words[0].split(), *map(str, words[1:])]
        return CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False)

    return invoke


@pytest.fixture(scope="module")
def client():
    """Two workers in this process, which see what a test patches."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, processes=False, **options
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client
