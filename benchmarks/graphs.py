"""The one way to name a graph. Each is relabelled, and given to a peer in the form that it reads.

benchmark/C2000.9      a file in the folder of graphs, without its suffixes
family/reg20-100k      a family of that folder's families.py
gnp 2000 0.9           a generated graph: gnp, power-law, bipartite, sparse, or edgeless for none
2 x benchmark/keller6  the conflicts of two disjoint copies
A + B                  two graphs side by side, without their weights
"""

import csv
import functools
import itertools
import runpy
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cliquegpu
from benchmarks.record import ROOT
from cliquegpu.graph.generators import gnp
from cliquegpu.graph.graph import edge_blocks, lists_of
from cliquegpu.graph.weight_scale import WeightScale

FAMILY_SCALE = 1.2  # the searches were tuned on the families at their listed sizes
_PLANTED = 40  # in a power-law graph; below the core number, so that peeling does not settle it


class AbsentError(Exception):
    """A graph, a peer or a feature is not there. Its case or its side is left out."""


class Named(NamedTuple):
    name: str
    weights: str | None = None
    """Of the vertices: "mod200", by their numbers before the relabelling."""
    edge_weights: str | None = None
    """Likewise, or "random" for whole numbers from 1 to 200."""


class Instance:
    def __init__(self, named: Named, folder: Path, seed: int, scratch: Path) -> None:
        self.folder, self.seed, self._scratch = folder, seed, scratch
        random = np.random.default_rng([seed, 31])
        self.size, edges, weights, self.complement = _made(named.name, folder, random)
        if named.weights == "mod200":
            weights = np.arange(1, self.size + 1) % 200 + 1
        places = random.permutation(self.size)
        self.edges, self.weights = places[edges], None
        if weights is not None and (weights != 1).any():
            self.weights = weights[places.argsort()]
        self.has_edge_weights = named.edge_weights is not None
        if named.edge_weights == "mod200":
            self.edges = np.c_[self.edges, (edges.sum(axis=1) + 2) % 200 + 1]
        elif named.edge_weights:
            self.edges = np.c_[self.edges, random.integers(1, 201, len(edges))]

    @functools.cached_property
    def graph(self) -> cliquegpu.Graph:
        vertices = range(self.size)
        return cliquegpu.Graph.from_edges(self.edges, vertices=vertices, weights=self.weights)

    @functools.cached_property
    def conflicts(self):
        """The lists of the graph whose independent sets are sought."""
        return lists_of(self.graph, complement=not self.complement)

    @property
    def whole_weights(self) -> np.ndarray:
        units = WeightScale.of(self.weights).units
        return np.ones(self.size, np.int64) if units is None else units

    @functools.cached_property
    def arrays(self) -> Path:
        weights = {} if self.weights is None else {"weights": self.weights}
        np.savez(path := self._scratch / "graph.npz", size=self.size, edges=self.edges, **weights)
        return path

    @functools.cached_property
    def dimacs(self) -> Path:
        return self._write_dimacs("graph.clq", self.edges, self.weights)

    @functools.cached_property
    def edge_list(self) -> Path:
        np.savetxt(path := self._scratch / "edges.txt", self.edges, "%d")
        return path

    @functools.cached_property
    def named_table(self) -> Path:
        form, header = "gene%d,gene%d,0.5", "source,target,score"
        np.savetxt(
            path := self._scratch / "edges.csv", self.edges, form, header=header, comments=""
        )
        return path

    @functools.cached_property
    def conflict_dimacs(self) -> Path:
        ends = self.conflicts.entries(np.arange(self.size))
        return self._write_dimacs("conflicts.clq", ends[:, ends[0] < ends[1]].T, None)

    @functools.cached_property
    def conflict_metis(self) -> Path:
        graph = cliquegpu.Graph(self.conflicts, self.whole_weights)
        cliquegpu.write(graph, path := self._scratch / "conflicts.graph", format="metis")
        return path

    def _write_dimacs(self, name: str, edges: np.ndarray, weights: np.ndarray | None) -> Path:
        rows = edges + np.array([1, 1, 0][: edges.shape[1]])
        with (path := self._scratch / name).open("w") as file:
            file.write(f"p edge {self.size} {len(rows)}\n")
            for vertex, weight in enumerate(() if weights is None else weights.tolist(), 1):
                file.write(f"n {vertex} {weight}\n")
            for block in np.array_split(rows, 100):
                line = "e" + " %d" * rows.shape[1] + "\n"
                file.write(line * len(block) % tuple(block.ravel().tolist()))
        return path


def expected_rows(folder: Path) -> list[dict[str, str]]:
    if not (table := folder / "expected.tsv").exists():
        return []
    with table.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _made(name: str, folder: Path, random: np.random.Generator) -> tuple:
    """The vertices, edges and weights, and whether an independent set is sought."""
    if " + " in name:
        sizes, edges, *_ = zip(
            *(_made(one, folder, random) for one in name.split(" + ")), strict=True
        )
        firsts = np.cumsum([0, *sizes])
        return int(firsts[-1]), np.vstack([*map(np.add, edges, firsts)]), None, False
    match name.split():
        case [copies, "x", *single]:
            size, edges, *_ = _made(" ".join(single), folder, random)
            graph, count = cliquegpu.Graph.from_edges(edges, vertices=range(size)), int(copies)
            edges = lists_of(graph, complement=True).entries(np.arange(size)).T
            return count * size, np.vstack([edges + at * size for at in range(count)]), None, True
        case ["gnp", vertices, density, *heaviest]:
            seed, most = int(random.integers(1 << 30)), int(heaviest[0]) if heaviest else None
            return *_arrays(gnp(int(vertices), float(density), seed, max_weight=most).graph), False
        case ["power-law", vertices]:
            return int(vertices), _power_law(int(vertices), random), None, False
        case ["bipartite", vertices]:
            half = int(vertices) // 2
            edges = random.integers(half, size=(8 * half, 2)) + np.array([0, half])
            return 2 * half, edges, random.integers(1, 201, 2 * half), True
        case ["sparse", vertices, degree]:
            edges = random.integers(int(vertices), size=(int(vertices) * int(degree) // 2, 2))
            return int(vertices), edges[edges[:, 0] != edges[:, 1]], None, True
        case ["edgeless"]:
            return 1, np.zeros((0, 2), np.int64), None, False
    if name.startswith("family/"):
        if not (script := folder / "families.py").exists():
            raise AbsentError(f"there is no {script}")
        family, *sizes = runpy.run_path(str(script))["FAMILIES"][name.removeprefix("family/")]
        grown = 2 if family.__name__ in ("formula", "routes") else 1  # these have two sizes
        sizes[:grown] = (int(one * FAMILY_SCALE) // 2 * 2 for one in sizes[:grown])
        return *family(random, *sizes), True
    path = _file(name, folder)
    problems = {row.get("file"): row.get("problem") for row in expected_rows(path.parent)}
    is_set = problems.get(path.name) not in (None, "clique") or path.suffix == ".mis"
    return *_arrays(cliquegpu.read(path)), is_set


def _file(name: str, folder: Path) -> Path:
    """A host without the folder can get a single file, in any top folder of the clone."""
    for path in [
        *sorted(folder.glob(f"{name}.*")),
        *folder.glob(name),
        *sorted(ROOT.glob(f"*/{Path(name).name}.*")),
    ]:
        return path
    raise AbsentError(f"there is no graph {name} in {folder}")


def _arrays(graph: cliquegpu.Graph) -> tuple:
    return graph.vertex_count, np.hstack([*edge_blocks(graph)]).T, graph.weights


def _power_law(vertices: int, random: np.random.Generator) -> np.ndarray:
    """Chung and Lu's model of exponent 2.5, with ten edges for each vertex and a planted clique."""
    ranks = (vertices * random.random((10 * vertices, 2)) ** 3).astype(np.int64)
    planted = [*itertools.combinations(random.choice(vertices, _PLANTED, replace=False), 2)]
    edges = np.sort(np.vstack([ranks, planted]))
    keys = np.unique(edges[edges[:, 0] < edges[:, 1]] @ [vertices, 1])
    return np.c_[keys // vertices, keys % vertices]
