"""Step rates, proofs, small calls and start-up, as ratios to another installation of cliquegpu.

    python benchmarks/against_release.py OTHER_PYTHON

Both sides use only the public interface, and run in turn. Each figure is our time over theirs.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cliquegpu
from cliquegpu.graph.generators import gnp
from harness import Report, run

FEWEST_PAIRS, SECONDS_FOR_A_CASE = 21, 15
SERVER = """
import json, sys, time, cliquegpu
for line in sys.stdin:
    file, calls, options = json.loads(line)
    graph, started = cliquegpu.read(file), time.perf_counter()
    for _ in range(calls):
        cliquegpu.solve(graph, device="cpu", seed=1, **options)
    print(time.perf_counter() - started, flush=True)
"""
# The graph's vertices and density, the number of calls, and their options.
CASES = {
    "steps of dls": (2000, 0.9, 1, {"algorithm": "dls", "steps": 2e6, "threads": 1}),
    "steps of tabu": (2000, 0.9, 1, {"algorithm": "tabu", "steps": 3e6, "walkers": 4096}),
    "steps of ant": (1000, 0.9, 1, {"algorithm": "ant", "steps": 2e5, "threads": 1}),
    "steps of auto": (2000, 0.9, 1, {"steps": 2e6, "threads": 1}),
    "proof by exact": (200, 0.8, 1, {"algorithm": "exact", "threads": 1}),
    "proof by maxclq": (150, 0.8, 1, {"algorithm": "maxclq"}),
    "proof by auto": (200, 0.8, 1, {"threads": 1}),
    "proof of a network": (4000, 0.03, 1, {"threads": 1}),
    "small solve": (100, 0.5, 5, {}),
}


def in_turn(measure, sides) -> list[float]:
    ratios, deadline = [], time.perf_counter() + SECONDS_FOR_A_CASE
    while len(ratios) <= FEWEST_PAIRS or time.perf_counter() < deadline:
        order = sides[:: 1 if len(ratios) % 2 else -1]
        seconds = {side: measure(side) for side in order}
        ratios.append(seconds[sides[0]] / seconds[sides[1]])
    return ratios[1:]  # the first pair compiles


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other_python")
    pythons, report = [sys.executable, parser.parse_args().other_python], Report()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([pythons[0], "-P", "-c", SERVER], **pipes) as ours,
        subprocess.Popen([pythons[1], "-P", "-c", SERVER], **pipes) as theirs,
    ):
        file = str(Path(folder) / "graph.clq")
        for name, (vertices, density, *task) in CASES.items():
            cliquegpu.write(gnp(vertices, density, seed=1).graph, file)

            def ask(server: subprocess.Popen, task: list = task) -> float:
                print(json.dumps([file, *task]), file=server.stdin, flush=True)
                return float(server.stdout.readline())

            report.add(name, in_turn(ask, [ours, theirs]), under=1.05)
        for name, words in {
            "import": ["-c", "import cliquegpu"],
            "whole run on a small graph": ["-m", "cliquegpu_cli", "run", file],
        }.items():
            ratios = in_turn(lambda python, words=words: run(python, "-P", *words).seconds, pythons)
            report.add(name, ratios, under=1.05)
    return bool(report.missed)


if __name__ == "__main__":
    sys.exit(main())
