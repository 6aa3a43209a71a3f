"""Uses each dependency once, on a small graph. It writes to the current folder."""

import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import scipy.sparse

import cliquegpu
from cliquegpu.backends.cpu_kernel import target
from cliquegpu.bounds.linear_program import LinearProgram
from cliquegpu_kernels.cpu.machine_code import builder, store
from cliquegpu_kernels.threads import ThreadPool

network = nx.karate_club_graph()
sources, targets = zip(*network.edges, strict=True)
pyarrow.parquet.write_table(pa.table({"from": sources, "to": targets}), "karate.parquet")
scipy.sparse.save_npz("karate.npz", nx.to_scipy_sparse_array(network))
nx.write_sparse6(network, "karate.s6")
book = openpyxl.Workbook()
for row in [("from", "to"), *network.edges]:
    book.active.append(row)
book.save("karate.xlsx")
for suffix in ("parquet", "npz", "s6", "xlsx"):
    assert cliquegpu.read(f"karate.{suffix}").edge_count == 78, suffix

assert nx.max_weight_clique(network, None, backend="cliquegpu")[1] == 5

# The search below runs what this numba compiles. All others run the wheel's own code.
for (module, _), code in builder.build(["heuristics.dls"], [target()], 1).items():
    store.write(Path("cache", "cliquegpu"), module, target(), code)
os.environ["NUMBA_CACHE_DIR"] = "cache"
command = [sys.executable, "-m", "cliquegpu_cli", "run", "karate.npz", "-a", "dls", "--target", "5"]
assert "size: 5" in subprocess.check_output(command, text=True)
assert "--walkers" in subprocess.check_output([*command[:4], "--help"], text=True)

program = LinearProgram(np.array([2, 3, 4]), ThreadPool(1))
program.add_rows([np.array([0, 1]), np.array([1, 2])], 1)
program.solve(np.zeros(3, np.int8), incumbent=0, work=10**6)
certificate = program.solution()[1]
assert certificate.scale.most_weight(certificate.bound) == 6

assert cliquegpu.Graph.from_points([(0, 0), (3, 4), (9, 9)], within=5).edge_count == 1
