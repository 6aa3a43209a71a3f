"""Solves graphs on request, in any installed release. It uses only the public interface.

A line of standard input has the path of a graph's arrays and the options, as JSON.
"""

import functools
import inspect
import json
import logging
import math
import sys
import time
from pathlib import Path

import numpy as np

import cliquegpu


def figures(graph: cliquegpu.Graph, options: dict) -> dict[str, float]:
    """The option `calls` repeats the search, and times it from outside.

    The speed is in millions of steps a second.
    """
    options, started = {"device": "cpu", **options}, time.perf_counter()
    calls = options.pop("calls", None)
    results = [cliquegpu.solve(graph, **options) for _ in range(calls or 1)]
    result, whole = results[-1], (time.perf_counter() - started) / len(results)
    if result.stop_reason == "gpu_fault":
        raise cliquegpu.InputError("the GPU failed in mid-run")
    has_ended = result.stop_reason in ("optimal", "target", "finished", "steps")
    return {
        "seconds": whole if calls else result.search_seconds if has_ended else math.inf,
        "seconds_to_best": result.seconds_to_best,
        "weight": result.weight,
        "bound": result.upper_bound,
        "proved": result.optimal,
        "reached": float(result.stop_reason == "target"),
        "on_gpu": float(result.device != "cpu"),
        "speed": result.steps / max(result.search_seconds, 1e-9) / 1e6,
        **result.statistics,
    }


@functools.lru_cache(maxsize=1)
def _loaded(path: str, version: int) -> cliquegpu.Graph:
    with np.load(path) as arrays:
        vertices, weights = range(arrays["size"]), arrays.get("weights")
        return cliquegpu.Graph.from_edges(arrays["edges"], vertices=vertices, weights=weights)


def _serve() -> None:
    logging.disable()
    known = {*inspect.signature(cliquegpu.solve).parameters, "calls"}
    for path, options in map(json.loads, sys.stdin):
        if unknown := options.keys() - known:
            answer = {"absent": f"it has no option {min(unknown)}"}
        else:
            answer = figures(_loaded(path, Path(path).stat().st_mtime_ns), options)
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    _serve()
