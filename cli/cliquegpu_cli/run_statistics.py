"""The statistics that papers print about repeated runs."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cliquegpu.api.algorithms import choose_algorithm, parameters_of
from cliquegpu.run.result import Result
from cliquegpu.system.errors import OptionError


@dataclass(frozen=True, kw_only=True)
class Row:
    """One algorithm on one graph. After an error, the figures are of the runs before it."""

    graph: str
    algorithm: str
    runs: int = 0
    best: float | None = None
    mean: float | None = None
    std: float | None = None
    """The standard deviation of the sample, which a single run does not have."""
    success_rate: float | None = None
    seconds_to_best: float | None = None
    search_seconds: float | None = None
    proved: int = 0
    seed: int
    """The seed of the first run. Each later run takes the next."""
    error: str | None = None


def share_params(
    algorithms: Sequence[str], params: Mapping[str, object]
) -> dict[str, dict[str, object]]:
    """Give each algorithm the parameters that it has, and check them."""
    shares = {
        algorithm: {name: params[name] for name in parameters_of(algorithm) if name in params}
        for algorithm in algorithms
    }
    for name in params:
        if not any(name in share for share in shares.values()):
            raise OptionError(f"none of {', '.join(algorithms)} has a parameter {name!r}")
    for algorithm, share in shares.items():
        choose_algorithm(algorithm, share, lists_all=False)
    return shares


def summarise(
    graph: str,
    results: Mapping[str, Sequence[Result]],
    errors: Mapping[str, str],
    target: float | None,
    seed: int,
) -> list[Row]:
    """A success is a run that reaches the target or, without one, the best of any algorithm."""
    goal = target or max((run.weight for runs in results.values() for run in runs), default=0)
    rows = []
    for algorithm, runs in results.items():
        weights = [run.weight for run in runs]
        if not runs:
            if algorithm in errors:
                rows.append(
                    Row(graph=graph, algorithm=algorithm, seed=seed, error=errors[algorithm])
                )
            continue
        rows.append(
            Row(
                graph=graph,
                algorithm=algorithm,
                runs=len(runs),
                best=max(weights),
                mean=float(statistics.mean(weights)),
                std=statistics.stdev(weights) if len(runs) > 1 else None,
                success_rate=statistics.fmean(weight >= goal for weight in weights),
                seconds_to_best=statistics.fmean(run.seconds_to_best for run in runs),
                search_seconds=statistics.fmean(run.search_seconds for run in runs),
                proved=sum(run.optimal for run in runs),
                seed=seed,
                error=errors.get(algorithm),
            )
        )
    return rows
