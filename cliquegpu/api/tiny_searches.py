"""Searches whose only purpose is to compile kernels. Between them, they call every one."""

from collections import deque
from collections.abc import Callable
from contextlib import closing

import numpy as np

from cliquegpu.api.algorithms import ALGORITHMS
from cliquegpu.backends.cpu import CpuBackend
from cliquegpu.bounds.rows import Constraints
from cliquegpu.edge_weights.proof import EdgeProof
from cliquegpu.edge_weights.tabu import EdgeTabu
from cliquegpu.exact.proof import Plan, Proof
from cliquegpu.exact.root_batches import RootBatches
from cliquegpu.exact.small_graphs import SmallGraphs
from cliquegpu.graph import bitmatrix
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.heuristics import regions
from cliquegpu.heuristics import two_stage as two_stage_tabu
from cliquegpu.heuristics.anneal import CooledAlone
from cliquegpu.heuristics.cdls import CollaborativeDls
from cliquegpu.heuristics.chains import EjectionChains
from cliquegpu.heuristics.cooled import Cooled
from cliquegpu.heuristics.dls import Dls
from cliquegpu.heuristics.heuristic import Heuristic
from cliquegpu.heuristics.kick import Kick, greedy_set
from cliquegpu.heuristics.repair import Repair
from cliquegpu.heuristics.sweeps import Sweeps
from cliquegpu.heuristics.tabu import Tabu
from cliquegpu.listing.maximal import MaximalCliques
from cliquegpu.listing.sized import SizedCliques
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts
from cliquegpu.presolve.dense import apply_rules
from cliquegpu.presolve.editor import Editor
from cliquegpu.presolve.elimination import solve_narrow
from cliquegpu.presolve.flow import new_flow, take_by_flow
from cliquegpu.presolve.roots import Roots
from cliquegpu.presolve.stages import RULE_SETS
from cliquegpu.routes.priced_parts import PricedParts
from cliquegpu.routes.pruned_complement import PrunedComplement
from cliquegpu.run import policy
from cliquegpu.run.job import Job
from cliquegpu.run.limits import Limits
from cliquegpu.run.loop import Loop
from cliquegpu.run.problem import Problem
from cliquegpu.run.search import Round, Search
from cliquegpu_kernels.layout import TILE_VERTICES

_RING = Lists.of_edges(5, [np.array([np.arange(5), (np.arange(5) + 1) % 5])])
_PROBLEM = Problem(_RING.submatrix(np.arange(5)))
_CONFLICTS = Conflicts(_RING, _PROBLEM.vertex_weights)
_JOB = Job(_PROBLEM, Limits.checked(None, 200, None, ends_by_itself=False), 0, walkers=2, threads=1)


def proof() -> None:
    apply_rules(graph := _PROBLEM.pack())
    with closing(Proof(graph, Plan(), 0)) as search:
        search.advance(Round())


def dls() -> None:
    _walk(Dls(), _PROBLEM)


def two_stage() -> None:
    _walk(two_stage_tabu.TwoStageTabu(two_stage_tabu.settings_for(_PROBLEM.pack())), _PROBLEM)


def weighted_tabu() -> None:
    _walk(Tabu(), _PROBLEM._replace(weights=np.arange(1, 6)))


def unrolled_two_stage(*lengths: int) -> None:
    """For rows of so many tiles, or of any."""
    heuristic = two_stage_tabu.TwoStageTabu(two_stage_tabu.settings_for(_PROBLEM.pack()))
    for tiles in lengths or range(1, two_stage_tabu.MOST_UNROLLED_TILES + 1):
        problem = Problem(bitmatrix.empty(tiles * TILE_VERTICES))
        _walk(heuristic, problem, first_step=two_stage_tabu.STEPS_WORTH_A_COMPILE)


def structured_graphs() -> None:
    _walk(Repair([np.array([vertex]) for vertex in range(5)]), _PROBLEM)
    rows = Constraints(_PROBLEM.pack())
    rows.cover()
    rows.violated(np.ones(5))
    rows.blocks()


def rules() -> None:
    editor = Editor(_CONFLICTS)
    deque(editor.apply(RULE_SETS["all rules"], 0))
    editor.reduced().lift([])


def flow_and_tables() -> None:
    greedy_set(*_CONFLICTS)
    Conflicts.of(_CONFLICTS.among(np.arange(4)).as_problem(as_matrix=True)).cover_shares()
    deque(take_by_flow(new_flow(_CONFLICTS)))
    deque(solve_narrow(_CONFLICTS, _CONFLICTS.components(), 1 << 10))


def lists() -> None:
    regions.load_kernels()
    _walk(Kick(), _PROBLEM)
    _cool(Sweeps, 1)


def prices() -> None:
    sets = ComponentSets(_CONFLICTS, np.zeros(5, bool), None)
    job = _JOB._replace(problem=Problem(_RING))
    relaxation, *searches = PricedParts(sets, job, 1, None).parts.values()
    while relaxation.steps < policy.TRIAL_STEPS:
        relaxation.advance(Round(effort=1))
        sets.bounds[:] = 5  # or it would stop looking for rows
    sets.weights[:] = 0
    for search in searches:
        with closing(search):
            search.advance(Round(effort=1))


def chains() -> None:
    _cool(EjectionChains, 1)


def wide_gains() -> None:
    for heaviest in (1000, 100_000):
        _cool(Sweeps, heaviest)


def roots() -> None:
    (roots := Roots(*_CONFLICTS)).scan()
    with closing(RootBatches(roots, np.arange(5), 1)) as batches:
        batches.advance(Round())


def edge_weights() -> None:
    for weight in (1, 2**40):
        problem = Problem(_RING, edge_weights=np.full(len(_RING.neighbours), weight))
        EdgeProof(problem, 1, None).close()
        _walk(EdgeTabu(problem, is_narrow=weight == 1), _PROBLEM)


def named_algorithms() -> None:
    PrunedComplement(_JOB._replace(problem=Problem(_RING)), lambda _: Search(0))
    _run(CollaborativeDls(penalty_delay=2, merge_interval=1).start)
    for name in ("tabu", "ant", "dynamic-ant", "kls", "lbs", "maxclq"):
        _run(ALGORITHMS[name]().start)


def listing_and_batches() -> None:
    MaximalCliques(_RING, _PROBLEM.vertex_weights, 1).count(threads=1)
    (sized := SizedCliques(_RING)).counts(None, threads=1)
    deque(sized.in_rounds(2))
    for size in (64, 65):
        flags, weights = np.zeros((1, size, size), bool), np.ones((1, size), np.int64)
        SmallGraphs.of_flags(flags, weights).solve(complement=False)


ALL = (
    named_algorithms,
    unrolled_two_stage,
    edge_weights,
    rules,
    proof,
    prices,
    flow_and_tables,
    listing_and_batches,
    structured_graphs,
    dls,
    two_stage,
    weighted_tabu,
    roots,
    lists,
    chains,
    wide_gains,
)
"""The slowest to compile come first."""


def _walk(heuristic: Heuristic, problem: Problem, first_step: int = 0) -> None:
    with closing(CpuBackend(1, 1)) as backend:
        walkers = heuristic.create_walkers(backend, problem.pack(), 0)
        walkers.steps = first_step
        walkers.run_round(1, first_step + 1)


def _cool(kind: type[Cooled], heaviest: int) -> None:
    graph = Conflicts(_RING, np.array([1, 1, 1, 1, heaviest]))
    with closing(CooledAlone(_JOB, graph, kind, 1)) as search:
        search.hear_of(1, [0])
        while not search.steps:
            search.advance(Round(steps_left=1))


def _run(start: Callable[[Job], Search]) -> None:
    Loop(_JOB.limits).run(lambda: start(_JOB))
