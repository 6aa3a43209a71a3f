"""Prints a Markdown table of the steps that each penalty delay needs to reach a known clique."""

import argparse
import math
import statistics
from pathlib import Path

import cliquegpu
from harness import relabelled

BEST_KNOWN = {
    "C500.9": 57,
    "keller5": 27,
    "brock200_4": 17,
    "brock400_2": 29,
    "brock800_4": 26,
    "MANN_a27": 126,
    "san1000": 15,
}
DELAYS = [1, 2, 3, 15, 45, 85]
SEEDS = range(1, 12)
STEP_LIMIT = 20_000_000


def steps_to_target(graph: cliquegpu.Graph, target: int, delay: int, seed: int) -> float:
    result = cliquegpu.solve(
        graph,
        algorithm="dls",
        params={"penalty_delay": delay},
        walkers=2,
        seed=seed,
        steps=STEP_LIMIT,
        target=target,
    )
    return result.steps if result.size >= target else math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path, help="a folder with C500.9.clq.b and the others")
    folder = parser.parse_args().graphs
    print("| Graph (target) |", " | ".join(map(str, DELAYS)), "|")
    print("|---|" + "--:|" * len(DELAYS))
    for name, target in BEST_KNOWN.items():
        graphs = {seed: relabelled(folder / f"{name}.clq.b", seed) for seed in SEEDS}
        medians = [
            statistics.median(steps_to_target(graphs[seed], target, delay, seed) for seed in SEEDS)
            for delay in DELAYS
        ]
        cells = ["-" if math.isinf(steps) else f"{steps / 1000:,.0f}" for steps in medians]
        print(f"| {name} ({target}) |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
