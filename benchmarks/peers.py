"""Other programs as sides. Each runs on one thread, and its own clock leaves out the reading."""

import json
import math
import pickle
import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.graphs import AbsentError
from benchmarks.sides import Run, Side
from cliquegpu.graph.graph import lists_of

NAMES = {
    "momc": "MoMC2016, the binary",
    "glasgow": "glasgow_clique_solver",
    "cliquer": "Cliquer's binary",
    "mewcat": "MEWCat's binary",
    "mc-brb": "MC-BRB's binary",
    "numvc": "LibMVC's standalone program, built for NuMVC",
    "fastvc": "the same, built for FastVC",
    "chils": "CHILS's binary",
    "anneal": "plain annealing in C: PATH GRAPH.metis SECONDS HOT COLD prints the weight",
    "dls": "DLS on lists in C: PATH GRAPH.clq STEPS prints JSON with steps and search_seconds",
    "highs": "a Python that has SciPy",
    "cp-sat": "a Python that has ortools",
    "kamis": "a Python that has chszlablib",
}
_MISSED = {"seconds": math.inf}
_START_SECONDS = 2  # allowed for starting and reading
_MOST_FOR_NUMVC = 25_000  # vertices; FastVC does better on larger graphs


def momc(run: Run) -> dict[str, float]:
    return _proof(r"Max_CLQ (\d+) .*? Time ([\d.]+)", run, run.peer("momc"), run.instance.dimacs)


def glasgow(run: Run) -> dict[str, float]:
    command = run.peer("glasgow"), "--format", "dimacs", run.instance.dimacs
    return _proof(r"omega = (\d+).*runtime = (\d+)", run, *command, unit=1e-3)


def mewcat(run: Run) -> dict[str, float]:
    pattern = r"(?=.*opt: (\d+)).*total time: ([\d.]+)"
    return _proof(pattern, run, run.peer("mewcat"), run.instance.dimacs)


def mc_brb(run: Run) -> dict[str, float]:
    binary, lists = run.peer("mc-brb"), lists_of(run.instance.graph, complement=False)
    with tempfile.TemporaryDirectory() as folder:
        header = [4, lists.vertex_count, len(lists.neighbours)]  # 4 bytes to a number
        np.append(header, lists.degrees).astype(np.int32).tofile(Path(folder, "b_degree.bin"))
        lists.neighbours.tofile(Path(folder, "b_adj.bin"))
        pattern = r".*Clique Size: (\d+).*Total Time: ([\d,]+)"
        return _proof(pattern, run, binary, "MC-BRB", folder, unit=1e-6)


def cliquer(run: Run) -> dict[str, float]:
    """It has no fine clock, so this is its whole run less one that stops at the first vertex."""
    binary, graph = run.peer("cliquer"), run.instance.dimacs

    def timed(*options: str) -> tuple[re.Match[str] | None, float]:
        started = time.perf_counter()
        found = _search(r"weight=(\d+)", _limit(run), binary, "-q", "-q", *options, graph)
        return found, time.perf_counter() - started

    found, seconds = timed()
    reading = min(timed("--min", "1", "--reorder", "none")[1] for _ in range(3))
    return _proved(int(found[1]), seconds - reading) if found else _MISSED


def numvc(run: Run) -> dict[str, float]:
    """Or FastVC. It stops at the cover that the target leaves."""
    size, limit, target = run.instance.size, _limit(run), run.options.get("target")
    binary = run.peer("numvc" if size <= _MOST_FOR_NUMVC else "fastvc")
    if run.instance.weights is not None or limit < 1:
        return {}
    command = binary, run.instance.conflict_dimacs, size - (target or size), int(limit)
    if not (found := _search(r"cover size = (\d+).*solveTime = (\d+)ms", 3 * limit, *command)):
        return _MISSED
    weight = size - int(found[1])
    seconds = int(found[2]) / 1000 if weight >= (target or math.inf) else math.inf
    return {"weight": weight, "seconds": seconds}


def anneal(run: Run) -> dict[str, float]:
    temperatures = (0.22, 0.1) if run.instance.weights is None else (0.25, 0.01)
    command = run.peer("anneal"), run.instance.conflict_metis, _limit(run), *temperatures
    return _weight(_search(r"(\d+)", 3 * _limit(run), *command))


def chils(run: Run) -> dict[str, float]:
    """Combining four sets is its better mode with weights, and one iterated search without."""
    mode = (
        ("-p", 1) if run.instance.weights is None else ("-p", 4, "-s", min(_limit(run) / 8, 0.25))
    )
    command = run.peer("chils"), "-g", run.instance.conflict_metis, "-t", _limit(run), "-c", 1
    return _weight(_search(r",\d+,\d+,(\d+),[\d.]+", 3 * _limit(run), *command, *mode))


def dls(run: Run) -> dict[str, float]:
    command = [run.peer("dls"), run.instance.dimacs, "1000000"]
    record = json.loads(subprocess.check_output(command))
    return {"speed": record["steps"] / record["search_seconds"] / 1e6}


def modelled(name: str) -> Side:
    def side(run: Run) -> dict[str, float]:
        python, script = run.peer(name), Path(__file__).with_name("model_peer.py")
        with tempfile.NamedTemporaryFile() as file:
            pickle.dump((*run.instance.conflicts, run.instance.whole_weights), file)
            file.flush()
            command = python, "-P", script, name, file.name, _limit(run)
            found = _search(r"seconds (\S+)", _limit(run) + 10, *command)  # for building the model
        return {"seconds": float(found[1])} if found else _MISSED

    return side


def _limit(run: Run) -> float:
    return run.options.get("time_limit", 10)


def _weight(found: re.Match[str] | None) -> dict[str, float]:
    return {"weight": int(found[1])} if found else {}


def _proved(weight: int, seconds: float) -> dict[str, float]:
    return {"weight": weight, "proved": True, "seconds": max(seconds, 1e-4)}


def _proof(pattern: str, run: Run, *command: object, unit: float = 1) -> dict[str, float]:
    found = _search(pattern, _limit(run), *command)
    return _proved(int(found[1]), unit * float(found[2].replace(",", ""))) if found else _MISSED


def _search(pattern: str, limit: float, *command: object) -> re.Match[str] | None:
    """None if it ran out of time. The status says nothing: MoMC's is an error when it succeeds."""
    try:
        finished = subprocess.run(
            [*map(str, command)], capture_output=True, text=True, timeout=limit + _START_SECONDS
        )
    except subprocess.TimeoutExpired:
        return None
    except OSError as error:
        raise AbsentError(f"{command[0]}: {error.strerror}") from None
    if not (found := re.search(pattern, finished.stdout, re.DOTALL)):
        last_words = (finished.stderr or finished.stdout).strip()[-100:]
        raise AbsentError(f"{Path(str(command[0])).name} gave no answer: {last_words!r}")
    return found
