"""Checks of the options that `solve` takes."""

import dataclasses
import math
import numbers
from collections.abc import Mapping

from cliquegpu.backends.devices import names_gpu
from cliquegpu.presolve.restriction import Restriction
from cliquegpu.run.algorithm import Algorithm
from cliquegpu.run.limits import Limits
from cliquegpu.run.listing import Listing
from cliquegpu.system.errors import INT64_MAX, OptionError, check_integer
from cliquegpu.system.machine import usable_cores

MAX_THREADS = 4096
DEFAULT_MAX_CLIQUES = 10_000


def check_settings(
    device: str,
    walkers: int | None,
    threads: int | None,
    time_limit: float | None,
    steps: int | None,
    target: float | None,
) -> None:
    """Raise OptionError for what is wrong whatever the graph and the algorithm."""
    names_gpu(device)
    Limits.checked(time_limit, steps, None, ends_by_itself=False)
    for name, value, most in (("walkers", walkers, INT64_MAX), ("threads", threads, MAX_THREADS)):
        if value is not None:
            check_integer(name, value, 1, most)
    if target is not None and not (isinstance(target, numbers.Real) and 0 < target < math.inf):
        raise OptionError(f"target must be a number above 0, not {target!r}")


def check_gap(gap: object, all_cliques: bool) -> None:
    if gap is None:
        return
    if isinstance(gap, bool) or not (isinstance(gap, numbers.Real) and 0 <= float(gap) < 1):
        raise OptionError(
            f"gap must be a share from 0 to under 1, such as 0.02 for 2%, not {gap!r}"
        )
    if all_cliques:
        raise OptionError("listing all maximum cliques needs a proof, so it takes no gap")


def check_cover(vertex_cover: bool, complement: bool, all_cliques: bool = False) -> None:
    if vertex_cover and (complement or all_cliques):
        raise OptionError("a vertex cover cannot be asked for with the complement, or with a list")


def check_fit(
    algorithm: Algorithm,
    device: str,
    on_cluster: bool,
    has_edge_weights: bool,
    question: Mapping[str, object],
) -> None:
    """Refuse what the algorithm cannot do. `question` has the options that say what is sought."""
    name = algorithm.name
    if names_gpu(device) and not algorithm.on_gpu:
        raise OptionError(f"{name} runs on the CPU only; use the device cpu or auto")
    if on_cluster and not algorithm.on_cluster:
        raise OptionError(f"{name} keeps to one thread, as published; on a cluster use exact")
    if has_edge_weights:
        check_edge_weights(
            {name: not algorithm.takes_edge_weights, **question, "a cluster": on_cluster}
        )


def check_edge_weights(unfit: Mapping[str, object]) -> None:
    """Refuse the first of these algorithms and options that is in use."""
    for name in (name for name, is_used in unfit.items() if is_used):
        raise OptionError(
            f"{name} cannot take edge weights; they are for one clique, "
            "by auto, tabu or exact on one machine"
        )


def thread_count(threads: int | None) -> int:
    return usable_cores() if threads is None else check_integer("threads", threads, 1, MAX_THREADS)


def checked_limits(
    restriction: Restriction,
    algorithm: Algorithm,
    time_limit: float | None,
    steps: int | None,
    target: float | None,
    gap: float | None,
) -> Limits:
    """In the units of the search. A target must be whole, unless the weights are real."""
    if target is not None:
        target = float(target) if restriction.is_real else check_integer("target", target, 1)
    goal = None if target is None else restriction.goal(target)
    limits = Limits.checked(time_limit, steps, goal, algorithm.is_exact)
    return limits if gap is None else dataclasses.replace(limits, gap=restriction.gap(float(gap)))


def new_listing(all_cliques: bool, max_cliques: int | None, target: float | None) -> Listing | None:
    if not all_cliques:
        if max_cliques is not None:
            raise OptionError("a cap on the cliques applies only when all of them are listed")
        return None
    if target is not None:
        raise OptionError("listing all maximum cliques needs a proof, so it takes no target")
    return Listing(
        DEFAULT_MAX_CLIQUES if max_cliques is None else check_integer("max_cliques", max_cliques, 1)
    )
