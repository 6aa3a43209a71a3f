"""On a worker: a short spell of a proof."""

import pickle
from contextlib import closing
from typing import NamedTuple

from cliquegpu.cluster.worker_state import resident_of
from cliquegpu.exact.explorer import Engine
from cliquegpu.exact.packing import pack_subproblems, unpack_subproblems
from cliquegpu.exact.proof import ROUND_WORK, compile_proof
from cliquegpu.exact.team import Team
from cliquegpu.run.job import State
from cliquegpu_kernels.cpu.exact.explore import explore
from cliquegpu_kernels.cpu.exact.stack import NODES, WORK, Array

_MOST_CLIQUES = 1000  # of a listing, in one answer


class Errand(NamedTuple):
    subproblems: State
    threshold: int
    is_listing: bool
    work: int
    nodes: int


class Findings(NamedTuple):
    cliques: list[Array]
    unfinished: State
    nodes: int
    work: int


def warm_up(*_: object) -> bytes:
    compile_proof()
    return pickle.dumps(None)


def run_errand(name: str, key: str, pickled: bytes) -> bytes:
    """Search until the work is done or a better clique turns up, which all should hear of."""
    if (resident := resident_of(name)) is None:
        return pickle.dumps(None)
    compile_proof()
    errand = pickle.loads(pickled)
    cliques: list[Array] = []
    engine = Engine(explore, *resident.content())

    def has_news() -> bool:
        return len(cliques) >= (_MOST_CLIQUES if errand.is_listing else 1)

    def take(clique: Array) -> None:
        cliques.append(clique)
        if not errand.is_listing:
            team.raise_threshold(int(engine.subgraph.weights[clique].sum()))
        elif has_news():
            team.end_round()

    subproblems = unpack_subproblems(errand.subproblems)
    team = Team(engine, 1, errand.threshold, take, subproblems)
    with closing(team), resident.running(key) as stop:
        nodes = work = 0
        while work < errand.work and nodes < errand.nodes:
            if team.is_finished or has_news() or stop.is_set():
                break
            team.run_round(min(errand.work - work, ROUND_WORK), errand.nodes - nodes)
            nodes, work = team.total(NODES), team.total(WORK)
        unfinished = pack_subproblems(team.unfinished())
    return pickle.dumps(Findings(cliques, unfinished, nodes, work))
