"""The public entry to every search."""

import contextlib
import os
import threading
from collections.abc import Callable, Mapping

from cliquegpu.api.algorithms import Algorithm, choose_algorithm
from cliquegpu.api.options import (
    check_hooks,
    check_interval,
    check_settings,
    listing_cap,
    target_in_units,
)
from cliquegpu.api.results import Translator
from cliquegpu.api.saved_run import SavedRun
from cliquegpu.api.searches import placed
from cliquegpu.backends.devices import names_gpu
from cliquegpu.formats.weight_choice import WeightChoice, choose_weights
from cliquegpu.graph.adjacency_lists import Lists
from cliquegpu.graph.graph import storage_of
from cliquegpu.graph.objects import as_graph
from cliquegpu.graph.weight_scale import WeightScale
from cliquegpu.run.job import Job, Outcome, Report
from cliquegpu.run.limits import Limits
from cliquegpu.run.result import Progress, Result
from cliquegpu.run.saver import Saver, check_checkpoint_path
from cliquegpu.system.errors import OptionError
from cliquegpu.system.interrupt import sigterm_as_interrupt
from cliquegpu.system.seeds import choose_seed


def solve(
    graph: object,
    *,
    algorithm: str = "auto",
    params: Mapping[str, object] | None = None,
    walkers: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    device: str = "auto",
    time_limit: float | None = None,
    steps: int | None = None,
    target: float | None = None,
    weights: WeightChoice = None,
    complement: bool = False,
    all_cliques: bool = False,
    max_cliques: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    on_improvement: Callable[[Result], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float | None = None,
    resume: str | os.PathLike[str] | None = None,
    client: object = None,
) -> Result:
    """Search for a clique of maximum weight or, without weights, of maximum size.

    Ctrl-C during the search ends it, and returns the best clique so far.

    Args:
        graph: A `Graph`; a path; a NetworkX, igraph or rustworkx graph; or an adjacency matrix of
            NumPy, SciPy or CuPy. It is left unchanged.
        algorithm: "auto", which mixes the best of the others; a heuristic: "tabu", "dls", "cdls",
            "ant", "dynamic-ant", "kls" or "lbs"; or a proof: "exact" or "maxclq".
        params: The algorithm's parameters, such as {"penalty_delay": 45}.
        walkers: How many searches advance together. By default, enough to fill the device.
        threads: By default, the CPU's usable cores. With `walkers` fixed, they never change a
            heuristic's result.
        seed: By default a fresh one, which the result reports.
        device: "cpu", "cuda", "cuda:N", or several GPUs as "cuda:0,1" or "cuda:all". "auto" takes
            the first GPU if it works, else the CPU.
        time_limit: Seconds of search. Without it and `steps`, all but the proofs get 10.
        steps: Stop after this many steps, summed over all walkers, or nodes of a proof.
        target: Stop at the first clique of at least this weight.
        weights: "file", "none", "mod200", a vertex attribute's name, a path, a mapping from labels,
            or an array in their order. By default the graph's own or its attribute "weight", if it
            has any. A vertex that weighs 0 or less is never in the answer.
        complement: Search the complement, for an independent set.
        all_cliques: List every maximum clique in `Result.cliques`. "auto" then means "exact".
        max_cliques: Stop that list at this many; by default 10,000.
        progress: Called on this thread after each round, some 25 times a second.
        on_improvement: Called on this thread with each better clique, checked, as a `Result`.
        checkpoint: Save the run here at intervals and when it stops. SIGTERM then acts as Ctrl-C.
            A write that fails is logged, and the search goes on.
        checkpoint_interval: In seconds; by default 60.
        resume: Go on from this checkpoint, with its algorithm, seed and walkers and, unless any is
            given, its limits. `steps` counts from the very start, and `time_limit` from now.
        client: A `dask.distributed.Client`, whose workers then do the search.

    Raises:
        OptionError: An option or a parameter is unknown or out of range.
        InputError: The graph or the weights are malformed, the checkpoint is damaged or for another
            problem, or the GPU asked for cannot be used.
        TypeError: `graph` is none of the above.
        MemoryError: The walkers or the graph would not fit. The message gives the size needed.
    """
    check_settings(device, walkers, threads, time_limit, steps, target)
    check_hooks(progress, on_improvement, checkpoint, resume)
    check_interval(checkpoint_interval, checkpoint)
    saved = None if resume is None else SavedRun(resume)
    search = (saved.algorithm if saved else choose_algorithm)(
        algorithm, params or {}, bool(all_cliques)
    )
    lists_all = saved.lists_all if saved else bool(all_cliques)
    if names_gpu(device) and not search.traits.on_gpu:
        raise OptionError(f"{search.name} runs on the CPU only; use the device cpu or auto")
    if client is not None and not search.traits.on_cluster:
        raise OptionError(
            f"{search.name} keeps to one thread, as published; on a cluster use exact"
        )
    if checkpoint is not None:
        check_checkpoint_path(checkpoint)
    graph = as_graph(graph, weights)
    vertex_weights = choose_weights(graph, weights)
    scale = WeightScale.of(vertex_weights)
    job = Job(
        graph=graph,
        weights=scale.units,
        complement=bool(complement),
        device=device if search.traits.on_gpu else "cpu",
        walkers=walkers and int(walkers),
        threads=threads and int(threads),
        seed=choose_seed(seed),
        limits=Limits.checked(
            time_limit, steps, target_in_units(target, scale), search.traits.is_exact
        ),
        max_cliques=listing_cap(lists_all, max_cliques, target),
        report=None,
        is_checkpointed=checkpoint is not None,
        stop=threading.Event(),
    )
    if saved:
        job = saved.continued(job, seed, max_cliques)
    if job.is_weighted and not search.traits.takes_weights:
        raise OptionError(
            f"{search.name} cannot honour weights; use auto or tabu, or set the weights to none"
        )
    earlier = saved.best if saved else None
    translator = Translator(job, search.name, graph.labels, vertex_weights, scale, earlier)
    listeners = [translator.announcing(on_improvement)] if on_improvement else []
    saver = None
    with contextlib.ExitStack() as cleanup:
        if client is not None:
            from cliquegpu.cluster import link_to

            job = job._replace(cluster=cleanup.enter_context(contextlib.closing(link_to(client))))
        if checkpoint is not None:
            cleanup.enter_context(sigterm_as_interrupt())
            saver = Saver(checkpoint, checkpoint_interval, search, job, resume, earlier)
            listeners.append(saver.consider)

        def report(of_sitting: Report) -> None:
            whole = translator.report_since_start(of_sitting)
            for listener in listeners:
                listener(whole)
            if progress:
                progress(translator.progress(whole))

        job = job._replace(report=report if listeners or progress else None)
        outcome = translator.since_start(_run(search, job))
        if saver:
            saver.finish(outcome)
    return translator.result(outcome)


def _run(search: Algorithm, job: Job) -> Outcome:
    if not isinstance(lists := storage_of(job.graph), Lists):
        return placed(search.run, search.traits)(job)
    from cliquegpu.reductions.complement import search_complement
    from cliquegpu.reductions.network import search_network

    return (search_complement if job.complement else search_network)(search, job, lists)
