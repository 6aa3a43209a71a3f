"""Runs a case, and judges its rows."""

import math
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from benchmarks.graphs import AbsentError, Instance, Named
from benchmarks.sides import Command, Run, Side, Solve

OURS, OTHER = "cliquegpu", "other release"
HIGHER_IS_BETTER = {"weight", "speed", "reached", "load"}
_WARM_UP_SECONDS = 0.3
_SHORTEST_LIMIT = 1  # of a side that is stopped for being slower than another


class Case(NamedTuple):
    name: str
    graph: str | Named
    sides: Mapping[str, Side]
    """The first is compared with the best of the others."""
    options: Mapping[str, object] = {}
    figures: str = "seconds"
    """Their names, with blanks between. Each gives a row."""
    runs: int = 3
    goal: float | None = None
    """The worst ratio that passes or, for a single side, the worst value of its first figure."""
    stops_slower: bool = False
    """Whether a third side is stopped once it has taken longer than the second."""
    average: str = "median"
    budget: float = math.inf
    """Seconds for all runs. One that finds none left gets the shortest of limits."""
    judge: Callable[[Mapping[str, list[dict]]], bool] | None = None
    """In place of a goal. It gets the figures of each run, by side."""


class Settings(NamedTuple):
    graphs: Path
    peers: Mapping[str, str] = {}
    against: str | None = None
    seed: int = 1


def measure(case: Case, settings: Settings, absent: set[str]) -> list[dict]:
    """The sides run in turn, so that they meet the same noise. `absent` gains what was left out."""
    sides, samples = _sides(case, settings), {}
    named = case.graph if isinstance(case.graph, Named) else Named(case.graph)
    deadline = time.perf_counter() + case.budget
    for seed in range(settings.seed, settings.seed + case.runs):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                instance = Instance(named, settings.graphs, seed, Path(scratch))
            except AbsentError as cause:
                absent.add(f"{case.name}: {cause}")
                return []
            found, options = {}, dict(case.options)
            if (left := deadline - time.perf_counter()) < options.get("time_limit", 0):
                options["time_limit"] = max(left, _WARM_UP_SECONDS)
            for name in [*sides][:: -1 if settings.against and seed % 2 else 1]:
                side, python = sides[name]
                run = Run(instance, options, settings.peers, python)
                try:
                    if name not in samples:
                        _warm_up(side, run)
                    found[name] = side(run)
                except AbsentError as cause:
                    absent.add(f"{name}: {cause}")
                    del sides[name]
                    continue
                samples.setdefault(name, []).append(found[name])
                if case.stops_slower and len(found) > 1 and not settings.against:
                    seconds = max(found[name]["seconds"], _SHORTEST_LIMIT)
                    options = options | {"time_limit": min(options["time_limit"], seconds)}
            _check(case, found)
    ordered = {name: samples[name] for name in sides}
    is_whole = next(iter(ordered), None) == next(iter(_sides(case, settings)), "")
    return [_row(case, figure, ordered, settings) for figure in case.figures.split() if is_whole]


def _sides(case: Case, settings: Settings) -> dict[str, tuple[Side, str | None]]:
    if not settings.against:
        return {name: (side, None) for name, side in case.sides.items()}
    if not isinstance(first := next(iter(case.sides.values())), Solve | Command):
        return {}
    return {OURS: (first, sys.executable), OTHER: (first, settings.against)}


def _warm_up(side: Side, run: Run) -> None:
    """The first search of a kind in a process loads its kernels."""
    if isinstance(side, Solve):
        side.warm_up(run._replace(options=run.options | {"time_limit": _WARM_UP_SECONDS}))


def _check(case: Case, found: Mapping[str, Mapping[str, float]]) -> None:
    best = max((one["weight"] for one in found.values() if "weight" in one), default=0)
    bounds = [one["weight"] if one.get("proved") else one.get("bound") for one in found.values()]
    answers = {one["answer"] for one in found.values() if "answer" in one}
    if len(answers) > 1 or any(bound is not None and bound < best * (1 - 1e-9) for bound in bounds):
        sys.exit(f"WRONG: the sides of {case.name} contradict each other: {found}")


def _row(case: Case, figure: str, samples: Mapping[str, list[dict]], settings: Settings) -> dict:
    by_side = {name: [one[figure] for one in own if figure in one] for name, own in samples.items()}
    by_side = {name: own for name, own in by_side.items() if own}
    values = {name: getattr(statistics, case.average)(own) for name, own in by_side.items()}
    first, *others = values.values()
    is_gain, ratio = figure in HIGHER_IS_BETTER, None
    if others and (best := max(others) if is_gain else min(others)):
        ratio = None if math.isinf(first) and math.isinf(best) else first / best
    goal = case.goal if figure == case.figures.split()[0] else None
    judged = first if len(case.sides) == 1 else ratio
    if settings.against:
        goal, judged = _tolerance(figure, values.get(OTHER, math.inf)), ratio
    is_met = None
    if goal is not None and judged is not None:
        is_met = bool(judged >= goal if is_gain else judged <= goal)
    elif case.judge and figure == case.figures.split()[0]:
        is_met = case.judge(samples)
    return {
        "case": case.name,
        "figure": figure,
        "values": values,
        "samples": by_side,
        "ratio": ratio,
        "time_limit": case.options.get("time_limit"),
        "goal": goal,
        "is_met": is_met,
    }


def _tolerance(figure: str, theirs: float) -> float:
    """A change that the noise of a shared machine would hide, or that nobody waits for."""
    if figure == "seconds":
        return 1.15 + min(0.005 / theirs, 0.15)
    return {"weight": 0.998, "bound": 1.03, "speed": 0.87}.get(figure, 1.15)
