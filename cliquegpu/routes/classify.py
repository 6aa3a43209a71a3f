"""All that is read from a graph's structure to choose its route."""

from enum import Enum

import numpy as np

from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.bitmatrix import Bits, Flags
from cliquegpu.graph.edge_set import suits_lists
from cliquegpu.graph.graph import Graph, lists_of, storage_of
from cliquegpu.presolve import conflicts, stages
from cliquegpu.presolve.component_sets import ComponentSets
from cliquegpu.presolve.conflicts import Conflicts, falls_apart
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.job import Job
from cliquegpu.run.problem import Problem
from cliquegpu.system.machine import available_memory
from cliquegpu_kernels.layout import Array

CORE_VERTICES = 4096  # of a network, or one root's if those are more; that stays in the cache
DENSEST_NETWORK = 1 / 8  # in a denser graph, a root's proof needs more than colourings
_MOST_ROOT_PAIRS = 2e10  # of neighbours; for more, walkers on a matrix make better use of a run

FEWEST_VERTICES = 64  # a matrix proves any smaller graph within milliseconds
# Conflicts are few up to this mean degree, or up to this density.
_FEW_CONFLICTS, _LOW_DENSITY = 8, 1 / 32
_MOST_ENTRIES = 20_000_000  # of the lists that are made from a matrix
TIGHT_COVER = 0.45  # of equal weights; edges alone cannot cover so well, and colourings then prune

MAX_VERTICES_TO_WALK = 30_000  # of a component as a matrix, which then takes 110 MB
_MATRIX_COPIES = 5  # the matrix, its packed form, what the rules leave, the proof's, and spare room


class Kind(Enum):
    """Each has the name of the stage that its route begins with."""

    EDGE_WEIGHTS = "edge weights"
    FEW_CONFLICTS = "presolve"
    """Independent sets of a sparse graph, or of one that falls apart."""
    NETWORK = "cores"
    """Cliques of a sparse graph."""
    PRUNED = "pruning"
    """Independent sets of a sparse graph, for an algorithm that needs a matrix."""
    PLAIN = ""
    """The algorithm gets the problem as it is."""


def classify(algorithm: Algorithm, job: Job, edges: int) -> Kind:
    problem = job.problem
    if job.saved:
        return next((kind for kind in Kind if kind.value in job.saved_route[:1]), Kind.PLAIN)
    if problem.edge_weights is not None:
        return Kind.EDGE_WEIGHTS
    # Rules keep only one of the best sets, so a listing does without.
    if algorithm.may_presolve and not job.listing and _has_few_conflicts(problem, edges):
        return Kind.FEW_CONFLICTS
    if not isinstance(problem.adjacency, Lists):
        return Kind.PLAIN
    if not problem.complement:
        return Kind.NETWORK
    return Kind.PLAIN if job.listing or algorithm.takes_lists else Kind.PRUNED


def stored_for(algorithm: Algorithm, graph: Graph, complement: bool) -> Bits | Lists:
    """Some formats give a sparse graph as a matrix. That must not change the route of a proof."""
    size = graph.vertex_count, graph.edge_count
    is_sparse = suits_lists(*size) or (not complement and _has_easy_roots(*size))
    needs_lists = algorithm.may_presolve and is_sparse
    return lists_of(graph, complement=False) if needs_lists else storage_of(graph)


def suits_a_matrix(left: Conflicts) -> bool:
    """Of what presolve leaves. Otherwise it stays on lists."""
    if left.size > conflicts.MAX_MATRIX_VERTICES or len(left.components().is_odd) > 1:
        return False
    if left.is_dense:
        return bool(_beats_lists(left.size, len(left.lists.neighbours)))
    may_be_tight = left.size <= stages.MAX_VERTICES_TO_PROVE and left.is_uniform
    return bool(may_be_tight and left.cover_shares().sum() < TIGHT_COVER * left.weights.sum())


def matrix_components(sets: ComponentSets, must_prove: bool) -> Flags:
    """By component of a graph that stays on lists: whether it also gets a matrix of its own."""
    sizes, entries = sets.sizes, sets.components.sums(sets.graph.lists.degrees)
    most = conflicts.MAX_MATRIX_VERTICES if must_prove else MAX_VERTICES_TO_WALK
    fits = (sizes <= most) & (_MATRIX_COPIES * sizes**2 // 8 < available_memory())
    is_dense = (sizes > conflicts.SMALL_WEIGHTED_GRAPH) & (entries > conflicts.DENSE_DEGREE * sizes)
    is_suited: Flags = fits & is_dense & _beats_lists(sizes, entries)
    return is_suited


def _beats_lists(vertices: Array | int, entries: Array | int) -> Flags | bool:
    """Of a dense graph: whether its matrix may be proved, or steps on its lists are slow."""
    return (vertices <= stages.MAX_VERTICES_TO_PROVE) | (entries > _LOW_DENSITY * vertices**2)


def _has_easy_roots(vertices: int, edges: int) -> bool:
    """Whether the neighbourhoods of a graph of middling density are proved within seconds."""
    degree = 2 * edges / max(vertices, 1)
    is_thin = vertices > CORE_VERTICES and degree <= DENSEST_NETWORK * vertices
    return is_thin and vertices * degree**2 <= _MOST_ROOT_PAIRS


def _has_few_conflicts(problem: Problem, edges: int) -> bool:
    vertices, matrix = problem.vertex_count, problem.adjacency
    if not isinstance(matrix, np.ndarray):
        return problem.complement
    entries = 2 * edges if problem.complement else vertices * (vertices - 1) - 2 * edges
    if vertices < FEWEST_VERTICES or entries > _MOST_ENTRIES:
        return False
    if entries <= vertices * max(_FEW_CONFLICTS, _LOW_DENSITY * vertices):
        return True
    # With more than half of all pairs, one component would hold nearly all that matters.
    may_fall_apart = 2 * entries < vertices**2 and vertices >= 2 * FEWEST_VERTICES
    return may_fall_apart and falls_apart(matrix, problem.complement)
