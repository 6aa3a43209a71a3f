"""The benchmarks and the tests that need a card, with an emulated one and without any."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from benchmarks import gpu, record, tables
from benchmarks.__main__ import main
from benchmarks.cases import SUITES
from benchmarks.graphs import Named
from cliquegpu_kernels.cuda import installation
from cliquegpu_kernels.cuda.heuristics import anneal


@pytest.fixture
def small_suite(machine, monkeypatch, tmp_path):
    """Every case, cut down to the emulator's pace. It publishes into copies of the pages."""

    def small(case):
        graph = "sparse 600 8" if "sparse" in str(case.graph) else "gnp 150 0.9"
        graph = case.graph._replace(name=graph) if isinstance(case.graph, Named) else graph
        return case._replace(graph=graph, options=case.options | {"time_limit": 0.05}, runs=1)

    def with_few_walkers(side, run, real=gpu.OnGpu.__call__):
        few = type(side)(**side._options | {"walkers": 1})
        return real(few, run._replace(options=run.options | {"time_limit": 0.05}))

    nvml = SimpleNamespace(
        nvmlInit=lambda: None,
        nvmlSystemGetDriverVersion=lambda: "580.1",
        nvmlDeviceGetHandleByIndex=lambda index: index,
        nvmlDeviceGetUtilizationRates=lambda _: SimpleNamespace(gpu=93),
    )
    monkeypatch.setitem(sys.modules, "pynvml", nvml)
    monkeypatch.setitem(SUITES, "gpu", [*map(small, SUITES["gpu"])])
    monkeypatch.setattr(gpu.OnGpu, "__call__", with_few_walkers)
    monkeypatch.setattr(gpu, "FIRST_SECONDS", 0)
    monkeypatch.setattr(anneal, "LAUNCH_PHASES", 2)
    monkeypatch.setattr("cliquegpu.heuristics.gpu_annealing.MOST_WALKERS", 1)
    monkeypatch.setattr(tables, "PAGES", [Path(shutil.copy(one, tmp_path)) for one in tables.PAGES])
    monkeypatch.setitem(record.RECORDS_APART, "gpu", tmp_path / "kept.json")


@pytest.mark.usefixtures("small_suite")
def test_the_record_names_the_card_and_is_published_beside_that_of_the_cpu(machine, tmp_path):
    output, before = tmp_path / "gpu.json", [page.read_text() for page in tables.PAGES]
    assert main(["gpu", "--output", str(output), "--publish", str(output)]) == 1  # far too slow
    saved = json.loads(output.read_text())
    rows = {row["case"]: row for row in saved["suites"]["gpu"]["rows"]}
    assert [*rows] == [case.name for case in SUITES["gpu"]]
    assert all(row["is_met"] is not None for row in rows.values() if row["figure"] != "seconds")
    assert rows["The main job"]["is_met"] is False
    assert rows["The main job after its first second"]["values"] == {"GPU": 93}
    assert machine.launches

    readme, page = (one.read_text() for one in tables.PAGES)
    assert readme == before[0]
    assert "on one Emulated GPU with driver 580.1 and CUDA 13.0" in page
    assert "| The main job after its first second | The card's load in percent | GPU 93 |" in page
    assert tables.rendered(page, record.read(record.ROOT / "benchmarks" / "results.json")) == page
    assert record.read(record.RECORDS_APART["gpu"]) == record.read(output)


@pytest.mark.usefixtures("small_suite")
def test_a_row_that_is_left_out_fails_and_is_not_published(tmp_path, capsys):
    SUITES["gpu"][:] = [SUITES["gpu"][0]._replace(graph="benchmark/absent")]
    output = tmp_path / "gpu.json"
    assert main(["gpu", "--output", str(output)]) == 1
    assert "left out The main job: there is no graph" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="lacks The main job"):
        main(["--publish", str(output)])


@pytest.mark.parametrize(
    ("on_gpu", "speed", "is_met"), [(0, 1, True), (1, 19, False), (1, 20, True)]
)
def test_anneal_must_stay_on_the_cores_or_double_their_speed(on_gpu, speed, is_met):
    samples = {"auto": [{"speed": 9, "on_gpu": on_gpu}], "GPU": [{"speed": speed}]}
    assert gpu.moves_only_for_twice_the_speed(samples | {"CPU": [{"speed": 10}]}) == is_met


def test_without_a_card_the_suite_fails(monkeypatch, capsys):
    monkeypatch.setattr(installation, "has_cupy", lambda: False)
    assert main(["gpu"]) == 1
    assert "the suite gpu cannot run: CuPy is not installed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "status", "verdict"), [(["-m", "gpu"], 1, "2 errors"), ([], 0, "2 skipped")]
)
def test_without_a_card_its_tests_skip_unless_they_are_asked_for(
    monkeypatch, options, status, verdict
):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    tests = [Path(__file__).with_name("test_anneal_on_gpu.py"), "-k", "million"]
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", *tests, *options]
    finished = subprocess.run(command, cwd=record.ROOT, capture_output=True, text=True)
    assert (finished.returncode, verdict in finished.stdout) == (status, True)
    assert "needs a GPU" in finished.stdout
