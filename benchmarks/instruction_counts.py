"""Count what a step costs on a card, by executing the machine code for sm_89 in software.

    python benchmarks/instruction_counts.py

It needs the extras dev and cuda13, and no GPU.
"""

import argparse
import sys
from pathlib import Path

from cliquegpu_kernels.cuda import installation
from harness import Report

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from emulator.stand_in import Machine, card
from machine_code.counting import STRATEGIES, dense_graph, step_cost, sweep_cost
from machine_code.kernel import Executor

SIZES = [2000, 2049, 4096, 4097, 6144, 6145, 8192, 8193, 20_000, 65_536]
MOST_INSTRUCTIONS = {("tabu", 2000): 280, ("weighted tabu", 2000): 550, ("tabu", 20_000): 3000}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--only", nargs="+", choices=STRATEGIES, default=STRATEGIES)
    parser.add_argument("--steps", type=int, default=300)
    arguments, report = parser.parse_args(), Report()
    machine = Machine(executor := Executor())
    machine.cards = [card(memory=8 << 30)]
    sys.modules["cupy"], installation.has_driver = machine.cupy, lambda: True
    for strategy in arguments.only:
        before, jumps = None, [1.0]
        for size in arguments.sizes:
            graph = dense_graph(size, strategy.startswith("weighted"))
            cost = step_cost(executor, strategy, graph, arguments.steps)
            row = f"{strategy} on {size:,} vertices"
            print(
                f"{row}: {cost.instructions:.0f} instructions, {cost.row_bytes:.0f} bytes of "
                f"the graph, {cost.other_bytes:.0f} other bytes",
                flush=True,
            )
            if most := MOST_INSTRUCTIONS.get((strategy, size)):
                report.add(f"{row}: instructions", [cost.instructions], under=most)
            if (strategy, size) == ("tabu", 20_000):
                moved = (cost.row_bytes + cost.other_bytes) / (2 * size / 8)
                report.add(f"{row}: bytes over those of two rows", [moved], under=1.25)
            jumps.append(cost.instructions / size / before if before else 1)
            before = cost.instructions / size
        most = 1.5 if strategy == "tabu" else None
        report.add(f"{strategy}: largest jump of the cost for a vertex", [max(jumps)], under=most)
    for is_weighted in (False, True):
        sweep = sweep_cost(executor, 20_000, is_weighted)
        row = f"anneal {'with' if is_weighted else 'without'} weights"
        print(f"{row}: {sweep.instructions / sweep.steps:.0f} instructions for a step")
        report.add(f"{row}: bytes over those needed", [sweep.bytes / sweep.needed_bytes], under=2)
        sectors = sweep.list_sector_bytes / sweep.least_sector_bytes
        report.add(f"{row}: sectors of lists over the least", [sectors], under=1.25)
    return bool(report.missed)


if __name__ == "__main__":
    sys.exit(main())
