"""Steps to a target: the strategies that `auto` mixes on a card, against the best of them alone.

    python benchmarks/card_mix.py ../shared/graphs

It runs on the CPU, which takes the very steps that a card would. Shares go by estimated effort
here, and on a card by measured time.
"""

import argparse
import statistics
import sys
from pathlib import Path

from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import storage_of
from cliquegpu.presolve.dense import reduce_dense
from cliquegpu.routes.portfolio.strategies import first_strategies
from cliquegpu.routes.portfolio.turns import Turns
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.loop import Loop
from cliquegpu.run.problem import Problem
from cliquegpu.run.scheduler import Scheduler
from cliquegpu.system.machine import usable_cores
from harness import Report, relabelled

# The target, and the place of the best strategy among the first.
CASES = {"G(4000, 0.5)": (18, 0), "C2000.9": (78, 0), "keller6": (59, 0), "brock800_4": (26, 3)}
MOST_STEPS = 400_000_000


def steps_to(target: int, problem: Problem, seed: int, walkers: int, only: int | None) -> int:
    strategies = first_strategies(
        graph := problem.pack(), reduce_dense(problem, None)[1].size, False
    )
    strategies = strategies if only is None else [strategies[only]]
    job = Job(Problem(graph), Limits(steps=MOST_STEPS, target=target), seed, threads=usable_cores())
    turns = Turns([*strategies], None, Scheduler())
    for index, one in enumerate(strategies):
        turns.own(one).place(job._replace(seed=seed + (index << 64)), "cpu", walkers, walkers)
    return Loop(job.limits).run(lambda: turns).steps


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graphs", type=Path)
    parser.add_argument("--walkers", type=int, default=1680, help="one wave on 60 multiprocessors")
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES)
    arguments, report = parser.parse_args(), Report()
    for name in arguments.only:
        (target, best), runs = CASES[name], []
        for seed in range(arguments.runs):
            path = arguments.graphs / "benchmark" / f"{name}.clq.b"
            graph = gnp(4000, 0.5, seed=1).graph if name[0] == "G" else relabelled(path, seed)
            kinds = (arguments.walkers, None), (arguments.walkers, best), (4, best)
            runs.append([steps_to(target, Problem(storage_of(graph)), seed, *one) for one in kinds])
        mix, alone, few = map(statistics.median, zip(*runs, strict=True))
        print(f"{name} to {target}: median steps of the mix {mix:,}", flush=True)
        report.add("  over the best strategy's, with as many walkers", [mix / alone], under=1.5)
        report.add("  over the best strategy's, with four walkers", [mix / few])
    return bool(report.missed)


if __name__ == "__main__":
    sys.exit(main())
