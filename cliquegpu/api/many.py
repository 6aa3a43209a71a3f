"""The public way to solve many graphs."""

import bisect
import itertools
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from typing import Any, overload

import numpy as np

from cliquegpu.api.algorithms import AlgorithmName, choose_algorithm
from cliquegpu.api.batches import Answers, GraphGroup, batches_of, blaming_graph
from cliquegpu.api.options import check_cover, check_settings, thread_count
from cliquegpu.api.solve import solve
from cliquegpu.backends.devices import DeviceName, names_gpu
from cliquegpu.inputs.libraries import is_frame
from cliquegpu.inputs.many import read_each
from cliquegpu.inputs.weight_values import WeightChoice
from cliquegpu.run.result import Progress, Result
from cliquegpu.system.errors import InputError
from cliquegpu.system.seeds import choose_seed
from cliquegpu_kernels.threads import ThreadPool


def solve_many(
    graphs: Iterable[object] | str | os.PathLike[str],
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
    weights: WeightChoice | Sequence[WeightChoice] = None,
    complement: bool = False,
    vertex_cover: bool = False,
) -> Sequence[Result]:
    """Solve each of many graphs, on all cores. Returns a read-only sequence, in their order.

    The options are those of `solve`, and a limit holds for each graph. With "auto" or "exact", and
    without `params`, `steps`, `target`, `vertex_cover` or a named GPU, graphs of up to 256 vertices
    are proved thousands at a time. Ctrl-C raises KeyboardInterrupt.

    Args:
        graphs: An iterable of whatever `solve` takes, an array of shape (count, n, n), or the path
            of a file with a graph6 or sparse6 line for each.
        weights: One choice for all graphs, or a list or a two-dimensional array with the weights
            of each.

    Raises:
        InputError: A graph or its weights are malformed. The message gives its place, from 0.

    Example:
        >>> graphs = [{1: [2], 2: []}, {"a": "b c".split(), "b": ["c"], "c": []}]
        >>> [result.clique for result in cliquegpu.solve_many(graphs)]
        [[1, 2], ['a', 'b', 'c']]
    """
    if isinstance(graphs, str | os.PathLike):
        graphs = read_each(graphs)
    elif isinstance(graphs, np.ndarray) and graphs.dtype != object:
        if graphs.ndim != 3:
            raise InputError(f"an array of graphs must be (count, n, n), not {graphs.shape}")
        graphs = [graphs]
    elif (
        isinstance(graphs, Mapping)
        or is_frame(graphs)
        or hasattr(graphs, "edges")
        or not isinstance(graphs, Iterable)
    ):
        raise TypeError(f"expected many graphs, not one {type(graphs).__name__}; use solve")
    limits = {"time_limit": time_limit, "steps": steps, "target": target}
    method = {"algorithm": algorithm, "params": params, "walkers": walkers, "device": device}
    problem = {"complement": complement, "vertex_cover": vertex_cover}
    return _Results([*solve_in_batches(graphs, weights, threads, seed, limits | method | problem)])


def solve_in_batches(
    graphs: Iterable[object],
    weights: Any,
    threads: int | None,
    seed: int | None,
    options: Mapping[str, Any],
) -> Generator[Answers]:
    """It reads only a few batches ahead. `options` are the other ones of `solve_many`."""
    threads, seed = thread_count(threads), choose_seed(seed)
    template, must_stop = _template(options, seed), threading.Event()
    has_own_weights, count = _is_for_each(weights), 0

    def weights_for(first: int, count: int) -> Any:
        if not has_own_weights:
            return [weights] * count
        if first + count > len(weights):
            raise InputError(f"there are weights for only {len(weights)} of the graphs")
        return weights[first : first + count]

    def stop_if_asked(_: Progress) -> None:
        if must_stop.is_set():
            raise StopIteration

    def solve_one(place: int, graph: object, own: WeightChoice) -> Result:
        try:
            return solve(
                graph, weights=own, threads=1, seed=seed, progress=stop_if_asked, **options
            )
        except (InputError, TypeError) as error:
            raise blaming_graph(place, error) from None

    def begin(batch: GraphGroup) -> tuple[Answers, dict[int, Future[Result]]]:
        answers = Answers(batch, template)
        return answers, {
            place: pool.submit(solve_one, batch.first + place, *single)
            for place, single in answers.left_over.items()
        }

    pool = ThreadPool(threads)
    try:
        for answers, others in _ahead(pool, begin, batches_of(graphs, weights_for), 2 * threads):
            answers.others = {place: future.result() for place, future in others.items()}
            answers.left_over, count = {}, count + answers.count
            yield answers
    finally:
        must_stop.set()
        pool.shutdown(cancel_futures=True)
    if has_own_weights and count < len(weights):
        raise InputError(f"there are weights for {len(weights)} graphs, and {count} graphs")


def _ahead(
    pool: ThreadPool, work: Callable[[GraphGroup], Any], batches: Iterator[GraphGroup], lead: int
) -> Iterator[Any]:
    """Like `pool.map`, which would first read all. A fault in the input comes in its turn."""
    waiting = deque[Future[Any]]()
    while True:
        try:
            batch = next(batches, None)
        except InputError:
            yield from (future.result() for future in waiting)
            raise
        if batch is None:
            break
        waiting.append(pool.submit(work, batch))
        if len(waiting) > lead:
            yield waiting.popleft().result()
    yield from (future.result() for future in waiting)


def _is_for_each(weights: object) -> bool:
    if isinstance(weights, np.ndarray):
        return weights.ndim == 2
    is_list = isinstance(weights, list | tuple) and len(weights) > 0
    return is_list and (weights[0] is None or hasattr(weights[0], "__len__"))  # type: ignore[index]


def _template(options: Mapping[str, Any], seed: int) -> Result | None:
    """What the results of small graphs share, if the options allow them to be proved together."""
    settings = ("device", "walkers", "time_limit", "steps", "target")
    check_settings(threads=None, **{name: options[name] for name in settings})
    name = choose_algorithm(options["algorithm"], options["params"] or {}, lists_all=False).name
    check_cover(options["vertex_cover"], options["complement"])
    is_special = any(options[one] for one in ("params", "steps", "target", "vertex_cover"))
    if name not in ("auto", "exact") or is_special or names_gpu(options["device"]):
        return None
    return Result(
        clique=[],
        size=0,
        weight=0,
        optimal=True,
        upper_bound=0,
        vertices=0,
        edges=0,
        complement=bool(options["complement"]),
        algorithm=name,
        device="cpu",
        walkers=0,
        seed=seed,
        steps=0,
        search_seconds=0,
        seconds_to_best=0,
        stop_reason="optimal",
        strategy="exact",
    )


class _Results(Sequence[Result]):
    def __init__(self, batches: list[Answers]) -> None:
        self._batches = batches
        self._firsts = [*itertools.accumulate((batch.count for batch in batches), initial=0)]

    def __len__(self) -> int:
        return self._firsts[-1]

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        places = range(len(self))[index]
        if isinstance(places, range):
            return [self[place] for place in places]
        batch = bisect.bisect(self._firsts, places) - 1
        return self._batches[batch][places - self._firsts[batch]]

    def __iter__(self) -> Iterator[Result]:
        return (batch[place] for batch in self._batches for place in range(batch.count))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and [*self] == [*other]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, ([*self],)

    def __repr__(self) -> str:
        return f"<{len(self):,} results>"
