"""On a worker: a short piece of a proof."""

import pickle
from contextlib import closing
from typing import NamedTuple

from cliquegpu.cluster.worker_state import worker_state
from cliquegpu.exact import proof
from cliquegpu.exact.threads import Threads
from cliquegpu.exact.worker import EXPLORE, pack_subproblems, unpack_subproblems
from cliquegpu.run import costs
from cliquegpu.run.schema import State
from cliquegpu_kernels.cpu.exact.stack import NODES, WORK
from cliquegpu_kernels.layout import Array

_MOST_CLIQUES = 1000  # of a listing, in one answer


class ProofTask(NamedTuple):
    subproblems: State
    incumbent: int
    is_listing: bool
    work: int
    nodes: int


class TaskResult(NamedTuple):
    cliques: list[Array]
    unfinished: State
    nodes: int
    work: int


def load_kernel(*_: object) -> bytes:
    EXPLORE.load()
    return pickle.dumps(None)


def run_proof_task(name: str, key: str, pickled: bytes) -> bytes:
    """Search until the work is done or a better clique turns up, which all should hear of."""
    if (shared := worker_state(name)) is None:
        return pickle.dumps(None)
    task = pickle.loads(pickled)
    cliques: list[Array] = []
    engine = shared.content()

    def has_news() -> bool:
        return len(cliques) >= (_MOST_CLIQUES if task.is_listing else 1)

    def take(clique: Array) -> None:
        cliques.append(clique)
        if not task.is_listing:
            threads.raise_incumbent(int(engine.subgraph.weights[clique].sum()))
        elif has_news():
            threads.end_round()

    subproblems = unpack_subproblems(task.subproblems)
    threads = Threads(engine.new_worker, 1, task.incumbent, take, subproblems)
    with closing(threads), shared.running(key) as stop:
        nodes = work = 0
        while work < task.work and nodes < task.nodes:
            if threads.is_finished or has_news() or stop.is_set():
                break
            threads.run_round(
                min(task.work - work, proof.LONGEST_ROUND // costs.PROOF_COST), task.nodes - nodes
            )
            nodes, work = threads.total(NODES), threads.total(WORK)
        unfinished = pack_subproblems(threads.unfinished())
    return pickle.dumps(TaskResult(cliques, unfinished, nodes, work))
