"""The public entry to every search."""

import time
from collections.abc import Callable, Mapping
from contextlib import closing

from cliquegpu.backends import open_backend
from cliquegpu.backends.protocol import Workload
from cliquegpu.backends.state import pack_graph
from cliquegpu.errors import OptionError
from cliquegpu.graph import Graph
from cliquegpu.result import Progress, Result
from cliquegpu.search import choose_algorithm
from cliquegpu.search.driver import drive
from cliquegpu.search.limits import Limits
from cliquegpu.seeds import choose_seed
from cliquegpu.verify import find_bad_pair
from cliquegpu.weights import WeightChoice, choose_weights, weight_of


def solve(
    graph: Graph,
    *,
    algorithm: str = "auto",
    params: Mapping[str, object] | None = None,
    walkers: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    device: str = "auto",
    time_limit: float | None = None,
    steps: int | None = None,
    target: int | None = None,
    weights: WeightChoice = None,
    complement: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Search for a clique of maximum weight or, without weights, of maximum size.

    Ctrl-C during the search ends it, and returns the best clique so far.

    Args:
        graph: From `cliquegpu.read`.
        algorithm: "auto", "dls" or "cdls".
        params: The algorithm's parameters, such as {"penalty_delay": 45}.
        walkers: How many searches advance together. By default, enough to fill the device.
        threads: By default, the CPU's usable cores. With `walkers` fixed, they change no result.
        seed: By default a fresh one, which the result reports.
        device: "cpu", "cuda" or "cuda:N". "auto" takes the first GPU if it works, else the CPU.
        time_limit: Seconds of search. Without it and without `steps`, 10.
        steps: Stop after this many steps, summed over all walkers.
        target: Stop at the first clique of at least this weight.
        weights: "file", "none", "mod200" or a path. By default the graph's own, if it has any.
        complement: Search the complement, for an independent set.
        progress: Called on this thread after each round, some 25 times a second.

    Raises:
        OptionError: An option or a parameter is unknown or out of range.
        InputError: The weights are missing or malformed, or the GPU asked for cannot be used.
        MemoryError: The walkers or the graph would not fit. The message gives the size needed.
    """
    if not isinstance(graph, Graph):
        raise TypeError(f"solve takes a Graph, as from cliquegpu.read, not {type(graph).__name__}")
    search = choose_algorithm(algorithm, params or {})
    limits = Limits.checked(time_limit, steps, target)
    seed = choose_seed(seed)
    complement = bool(complement)
    vertex_weights = choose_weights(graph, weights)
    if progress is not None and not callable(progress):
        raise OptionError(f"progress must be a function, not {progress!r}")

    workload = Workload(graph.vertex_count, search.has_penalties, limits.steps)
    with closing(open_backend(device, walkers, threads, workload)) as backend:
        started = time.perf_counter()
        packed = pack_graph(graph, vertex_weights, complement)
        schedule = search.start(backend, packed, seed)
        upper_bound = backend.upper_bound()
        outcome = drive(backend, schedule, limits, upper_bound, started, progress)

    members = outcome.members
    weight = weight_of(members, vertex_weights)
    if find_bad_pair(graph, members, complement) or not outcome.weight == weight <= upper_bound:
        raise RuntimeError(f"a bug in cliquegpu: the search with seed {seed} failed its check")
    return Result(
        clique=[graph.labels[member] for member in members],
        size=len(members),
        weight=weight,
        optimal=weight == upper_bound,
        upper_bound=upper_bound,
        vertices=graph.vertex_count,
        edges=graph.edge_count,
        complement=complement,
        algorithm=search.name,
        device=backend.device,
        walkers=backend.walkers,
        seed=seed,
        steps=outcome.steps,
        search_seconds=outcome.search_seconds,
        seconds_to_best=outcome.seconds_to_best,
        stop_reason=outcome.stop_reason,
    )
