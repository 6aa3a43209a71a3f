"""The public entry to every search."""

import functools
import logging
import os
from collections.abc import Callable, Hashable, Iterable, Mapping

from cliquegpu.api.algorithms import AlgorithmName, choose_algorithm
from cliquegpu.api.options import (
    check_cover,
    check_fit,
    check_gap,
    check_settings,
    checked_limits,
    new_listing,
    thread_count,
)
from cliquegpu.api.runner import Runner
from cliquegpu.api.saved_run import SavedRun
from cliquegpu.backends.devices import DeviceName
from cliquegpu.inputs.edge_weight_choice import asks_for_edge_weights, choose_edge_weights
from cliquegpu.inputs.reading import load_graph
from cliquegpu.inputs.weight_choice import choose_weights
from cliquegpu.inputs.weight_values import WeightChoice
from cliquegpu.presolve.restriction import EdgeRestriction, Restriction
from cliquegpu.routes.classify import stored_for
from cliquegpu.run.checkpoint_place import check_checkpoint_path
from cliquegpu.run.job import Job
from cliquegpu.run.result import Progress, Result
from cliquegpu.system.seeds import choose_seed

_log = logging.getLogger(__name__)


def solve(
    graph: object,
    *,
    algorithm: AlgorithmName | str = "auto",
    params: Mapping[str, object] | None = None,
    walkers: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    device: DeviceName | str = "auto",
    time_limit: float | None = None,
    steps: int | None = None,
    target: float | None = None,
    gap: float | None = None,
    weights: WeightChoice = None,
    edge_weights: object = None,
    complement: bool = False,
    vertex_cover: bool = False,
    initial: Iterable[Hashable] | None = None,
    required: Iterable[Hashable] | None = None,
    all_cliques: bool = False,
    max_cliques: int | None = None,
    progress: Callable[[Progress], object] | bool | None = None,
    on_improvement: Callable[[Result], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float | None = None,
    resume: str | os.PathLike[str] | None = None,
    client: object = None,
) -> Result:
    """Search for a clique of maximum weight or, without weights, of maximum size.

    Ctrl-C during the search ends it, and returns the best clique so far. So do a lack of memory,
    a fault of a GPU that `device` names, and a callback that raises StopIteration. A second Ctrl-C
    within two seconds raises KeyboardInterrupt, also in the next call.

    Args:
        graph: A `Graph`; a path; a NetworkX, igraph or rustworkx graph; a dict of lists of
            neighbours; or an adjacency matrix, as an array, a data frame or nested lists. It is
            left unchanged.
        algorithm: "auto", which mixes the best of the others; a heuristic: "tabu", "dls", "cdls",
            "ant", "dynamic-ant", "kls", "lbs" or "anneal"; or a proof: "exact" or "maxclq".
        params: The algorithm's parameters, such as {"penalty_delay": 45}.
        walkers: How many searches advance together. By default, enough to fill the device.
        threads: By default, the CPU's usable cores. With `walkers` fixed, they never change a
            heuristic's result.
        seed: By default a fresh one, which the result reports.
        device: "cpu", "cuda", "cuda:N", or several GPUs as "cuda:0,1" or "cuda:all". "auto" takes
            the first GPU for as long as it works, and else the CPU.
        time_limit: Seconds of search. Without it and `steps`, all but the proofs get 10.
        steps: Stop after this many steps, summed over all walkers, or nodes of a proof.
        target: Stop at the first clique of at least this weight.
        gap: Stop once the answer is proved to be within this share of the optimum: 0.02 is 2%.
        weights: "file", "none", "mod200", a vertex attribute's name, a path, a mapping from labels,
            or an array in their order. By default the graph's own or its attribute "weight", if it
            has any. A vertex that weighs 0 or less is never in the answer.
        edge_weights: Make a clique weigh the sum of its edges, plus any weights of its vertices:
            "file" for the values that the input gives its edges, the name of an attribute or a
            column, "mod200", or a matrix in the order of the labels. They may be negative.
        complement: Search the complement, for an independent set.
        vertex_cover: Also give the vertices that such a set leaves out, as `Result.cover`. A vertex
            with a self-loop is always among them. `target` is then the most that they may weigh.
        initial: The labels of a known clique, or of a cover. It is the one to beat, and walkers
            start from it.
        required: Labels that the answer must hold, whatever they weigh.
        all_cliques: List every maximum clique in `Result.cliques`. "auto" then means "exact".
        max_cliques: Stop that list at this many; by default 10,000.
        progress: Called on this thread after each round, some 25 times a second. True shows
            the command line's progress line on standard error.
        on_improvement: Called on this thread with each better clique, checked, as a `Result`.
        checkpoint: Save the run here at intervals and however it stops. SIGTERM and SIGHUP then
            act as Ctrl-C. After a write that fails, the search goes on with a warning.
        checkpoint_interval: In seconds; by default 60.
        resume: Go on from this checkpoint, with its algorithm, seed and walkers and, unless any is
            given, its limits. `steps` counts from the very start, and `time_limit` from now.
        client: A `dask.distributed.Client`, whose workers then do the search.

    Raises:
        OptionError: An option or a parameter is unknown or out of range.
        InputError: The graph or the weights are malformed, `initial` or `required` is no clique,
            the checkpoint is damaged or for another problem, or the GPU asked for cannot be used.
        TypeError: `graph` is none of the above.
        MemoryError: The walkers or the graph would not fit. The message gives the size needed.

    Example:
        >>> graph = cliquegpu.Graph.from_edges([(1, 2), (2, 3), (3, 1), (3, 4)])
        >>> result = cliquegpu.solve(graph)
        >>> result.clique, result.optimal
        ([1, 2, 3], True)
        >>> cliquegpu.solve(graph, weights={1: 1, 2: 1, 3: 1, 4: 2.5}).clique
        [3, 4]
        >>> scored = cliquegpu.Graph.from_edges([(1, 2, 5), (2, 3, 4), (3, 1, -6)])
        >>> cliquegpu.solve(scored, edge_weights="file").clique
        [1, 2]
    """
    check_settings(device, walkers, threads, time_limit, steps, target)
    check_cover(vertex_cover, complement, all_cliques)
    runner = Runner(progress, on_improvement, checkpoint, checkpoint_interval, resume, client)
    saved = None if resume is None else SavedRun(resume)
    if checkpoint is not None:
        check_checkpoint_path(checkpoint)
    lists_all = saved.lists_all if saved else bool(all_cliques)
    check_gap(gap, lists_all)
    choose = saved.algorithm if saved else choose_algorithm
    method = choose(algorithm, params or {}, bool(all_cliques))
    question = {"complement": complement, "vertex_cover": vertex_cover, "all_cliques": all_cliques}
    check_fit(method, device, client is not None, asks_for_edge_weights(edge_weights), question)

    graph = load_graph(graph, weights, edge_weights)
    chosen = choose_weights(graph, weights)
    if edges := choose_edge_weights(graph, edge_weights):
        restriction: Restriction = EdgeRestriction(graph, chosen, edges, required)
    else:
        kind = bool(complement), bool(vertex_cover)
        restriction = Restriction(
            graph, chosen, required, *kind, saved.vertex_count if saved else None
        )

    if saved and (gap, time_limit, steps, target) == (None,) * 4:
        gap = saved.gap
    job = Job(
        restriction.problem(functools.partial(stored_for, method)),
        checked_limits(restriction, method, time_limit, steps, target, gap),
        choose_seed(seed),
        device=device if method.on_gpu else "cpu",
        walkers=None if walkers is None else int(walkers),
        threads=thread_count(threads),
        listing=new_listing(lists_all, max_cliques, target),
        is_checkpointed=checkpoint is not None,
        initial=restriction.initial_members(initial),
    )
    if saved:
        job = saved.continued(restriction.graph, job, seed, max_cliques)
    result = runner.run(method, restriction, job, saved.best if saved else None)
    if result.stop_reason == "max_cliques" and max_cliques is None:
        _log.warning("the list is cut at its default length; --max-cliques allows more")
    return result
