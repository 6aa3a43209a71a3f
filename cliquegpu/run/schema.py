"""Every key that a checkpoint stores.

Snapshots are built from the records below, so renaming something in the code cannot change the
format unnoticed. To change a record, or what a value means, add a migration and fixtures.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from cliquegpu_kernels.layout import Array

State: TypeAlias = dict[str, Any]
"""What JSON can hold, with NumPy arrays anywhere in it."""


class Record:
    """A stored dictionary with a fixed set of keys."""

    def __init__(self, keys: str) -> None:
        self.keys = keys.split()

    def __call__(self, **values: Any) -> State:
        if wrong := values.keys() ^ self.keys:
            raise KeyError(f"a snapshot differs from the checkpoint's schema in {sorted(wrong)}")
        return values

    def of(self, source: object) -> State:
        """From an object whose attributes are named as the keys."""
        return {key: getattr(source, key) for key in self.keys}


# The whole file. Its `state` is one of the searches below, or None before the first snapshot.
CHECKPOINT = Record("problem algorithm params seed walkers max_cliques limits best state")
PROBLEM = Record("vertices edges storage adjacency weights edge_weights complement")
LIMITS = Record("seconds seconds_left steps target gap is_open")
BEST = Record(
    "members weight strategy upper_bound device walkers steps search_seconds seconds_to_best "
    "stop_reason route"
)
LISTS = Record("lengths vertices")
SCHEDULER = Record("part left total shares owed")
# Every stage whose techniques take turns stores TURNS, together with its own records. Its `parts`
# has their states, under their names in the table of techniques.
TURNS = Record("scheduler parts steps bound")
FOUND = Record("members strategy")

# A heuristic stores WALKERS, together with its own record if it has one.
WALKERS = Record("walkers turns steps bits counters")
KICK = Record("misses")
KLS = Record("runs")
KLS_RUNS = Record(
    "starts enough_degree size drops_left failures pooled explored first_starts first_best"
)
ANT = Record("pheromone incumbent cycles sample")
DYNAMIC_ANT = Record("pheromone incumbent")
PHEROMONE = Record("unit floor trails")
TRAILS = Record("levels powers appeal")
INCUMBENT = Record("leader members")
LEADER = Record("walker size weight step")
SAMPLE = Record("heap seen total_before")

# maxclq, and the tree of exact. The stage of exact adds FOUND, and its branch and cut a RELAXATION.
EXACT = Record("best listed proof")
PROOF = Record(
    "order keeps_order may_reorder colouring classes subproblems incumbent bound nodes work "
    "is_listing counters"
)
RELAXATION = Record("stage work colours rows limits fixings bounds")
PROOF_COUNTERS = Record("root_bound maxsat_nodes maxsat_pruned maxsat_subsets")
COLOURING = Record("most_colours classes work")
SUBPROBLEMS = Record("cliques candidates branches is_new")

# auto on a matrix stores MATRIX_RULES, FOUND and PORTFOLIO. Each of its walkers stores a STRATEGY,
# and those on a GPU have TURNS of their own.
MATRIX_RULES = Record("reduction steps")
DENSE_REDUCTION = Record("greedy taken kept")
PORTFOLIO = Record("walkers")
STRATEGY = Record("schedule score")
SCORE = Record("best hits effort trials")

# A graph stored as lists. PART holds the search of what rules have left. A network adds FOUND.
PART = Record("part")
PRUNING = Record("taken left")
NETWORK = Record("roots walkers is_past_core listed")
ROOTS = Record("order weight roots bounds")
CORE = Record("vertices roots part")
OPEN_ROOT = Record("vertex proof")

# An independent set by reductions. The log is as `editable_layout.py` describes it.
CONFLICTS = Record("starts neighbours weights")
REDUCED_GRAPH = Record("graph offset kept log first_size last_size")
REDUCED = Record("reduced is_matrix early_steps")
# Before presolve has ended, it is a part of a search on lists. Its `methods` are still to come.
PRESOLVE = Record("reduced methods fallback flow")
FLOW = Record("vertices inflow room excess")
# The search on lists. The `frames` of a proof are of three kinds.
ON_LISTS = Record("walkers chosen strategy bounds cooling")
COVERS = Record("is_finished")
COMPONENT_PROOF = Record("component frames")
LIST_RELAXATION = Record("rows limits prices values balance history")
REGIONS = Record("size batches hit_rate")
COOLING = Record("unit start end")
COOLED = Record("sets tallies result")
ANNEAL = Record("walkers steps chosen cooling cooled")
MATRIX = Record("search")
BRANCH = Record("incumbent best best_weight graph vertex is_narrow finished_branches")
SPLIT = Record("incumbent reduced ranks bounds solved chosen")
DENSE = Record("incumbent best best_weight graph saved_proof")

# Edge weights add FOUND. The subproblems are in the labels of `order`, as `EdgeWorker` takes them.
EDGE_PROOF = Record("order subproblems")

# A heuristic on a cluster.
ISLANDS = Record("islands launches")
ISLAND = Record("walkers state steps")


def pack_lists(lists: Sequence[Array | Sequence[int]]) -> State:
    """Many short lists of vertices as two arrays."""
    vertices = np.concatenate([np.zeros(0, np.int32), *lists], dtype=np.int32, casting="unsafe")
    return LISTS(lengths=np.array([len(one) for one in lists], np.int32), vertices=vertices)


def unpack_lists(packed: State) -> list[Array]:
    return np.split(packed["vertices"].astype(np.int64), packed["lengths"].cumsum())[:-1]
