"""The way from each version of the checkpoint format to the next."""

from collections.abc import Callable
from typing import Any

from cliquegpu.run.schema import State


def _in_every_record(content: Any, change: Callable[[State], State]) -> Any:
    """The innermost are changed first."""
    if isinstance(content, list):
        return [_in_every_record(one, change) for one in content]
    if not isinstance(content, dict):
        return content
    return change({key: _in_every_record(value, change) for key, value in content.items()})


def _to_version_3(content: Any, is_on_lists: bool = False) -> Any:
    """A proof gains a relaxation, and `kick` on lists the other parts of a sparse search."""
    if isinstance(content, list):
        return [_to_version_3(one, is_on_lists) for one in content]
    if not isinstance(content, dict):
        return content
    is_on_lists = content.get("anneals", is_on_lists)
    added = ["relaxation"] * ("subproblems" in content) + ["sparse"] * (
        is_on_lists and "misses" in content
    )
    migrated = {key: _to_version_3(value, is_on_lists) for key, value in content.items()}
    return migrated | dict.fromkeys(added)


def _to_version_4(content: State) -> State:
    """The route is stored, where a resume had told its first stage from the keys."""
    state = content.get("state") or {}
    content = dict(_in_every_record(content, _with_matrices))
    first_stages = {"kernel": "presolve", "anneals": "pruning", "roots": "cores"}
    if content.get("best"):
        content["best"]["route"] = [stage for key, stage in first_stages.items() if key in state]
    return content


def _with_matrices(record: State) -> State:
    """Presolve gains early walkers, and a search on lists gains matrices for its components."""
    added: State = {"early_steps": 0} if "is_matrix" in record else {}
    return record | added | ({"kicked": None, "matrices": []} if "debts" in record else {})


def _with_schedulers(record: State) -> State:
    """One record for every scheduler, in nanoseconds, and one word for the incumbent."""
    names = {"threshold": "incumbent", "kernel": "reduced"}
    names |= {} if "trails" in record else {"floor": "incumbent"}
    state = {names.get(key) or key: value for key, value in record.items()}
    fresh: State = {"part": "", "left": 0, "total": 0, "shares": {}, "owed": {}}
    if "subproblems" in state:
        state["scheduler"] = fresh | {"total": 50 * state["work"]}
    if "rosters" in state:
        state["schedulers"] = [fresh | {"total": one["effort"]} for one in state.pop("rosters")]
    if "misses" in state and "sparse" in state:
        return _with_cooling(state, fresh)
    return state


def _with_cooling(kick: State, scheduler: State) -> State:
    """On lists, `kick` becomes one of several heuristics. Before version 3 it was alone."""
    old = kick.pop("sparse")
    heuristics: State = {"cooling": None, "region_hits": 0.3, "walkers": {"kick": kick}}
    heuristics["regions"] = old and old["regions"]
    state = {"chosen": kick["misses"][0] < 0, "strategy": "greedy", "bounds": None, "component": -1}
    state |= {"frames": [], "matrices": []}
    state |= {key: old[key] for key in state} if old else {}
    state |= {"walked": old and old["kicked"], "is_covered": False, "heuristics": heuristics}
    state["scheduler"] = scheduler | {"total": 15 * old["turn"][2] if old else 0}
    return {"walkers": kick["walkers"], "steps": (old or kick)["steps"], "sparse": state}


def _with_prices(record: State) -> State:
    """A search on lists gains a relaxation, and the limits a gap."""
    added = ["relaxation"] * ("is_covered" in record) + ["gap"] * ("is_open" in record)
    return record | dict.fromkeys(added)


def _with_edge_weights(record: State) -> State:
    return record | {"edge_weights": None} if "adjacency" in record else record


def _with_gpu_strategies(record: State) -> State:
    """What a GPU runs beside the cores gets a record of its own, and the cores keep all names."""
    if "found_by" in record:
        return record | {"gpu": None}
    if "schedulers" not in record:
        return record
    state, suffix = dict(record), " on the CPU"
    *of_gpu, of_cores = state.pop("schedulers") or [None]
    if not of_gpu:
        return state | {"scheduler": of_cores, "gpu": None}
    runners, gpu_runners = {}, {}
    for name, runner in state["runners"].items():
        if name.startswith(("tabu", "two-stage tabu", "dls")) and not name.endswith(suffix):
            gpu_runners[name] = runner
        else:
            runners[name.removesuffix(suffix)] = runner
    gpu = {"runners": gpu_runners, "scheduler": of_gpu[0]}
    return state | {"runners": runners, "scheduler": of_cores, "gpu": gpu}


MIGRATIONS: list[Callable[[State], State]] = [
    # Version 2 only allows more: a strategy of auto may have fewer walkers than the run, or none.
    lambda content: content,
    _to_version_3,
    _to_version_4,
    lambda content: _in_every_record(content, _with_schedulers),
    lambda content: _in_every_record(content, _with_prices),
    lambda content: _in_every_record(content, _with_edge_weights),
    lambda content: _in_every_record(content, _with_gpu_strategies),
]
"""Each takes a whole checkpoint from one version to the next, beginning with version 1."""


def format_version() -> int:
    return len(MIGRATIONS) + 1


def migrate(content: State, version: int) -> State:
    """Bring a checkpoint of that version up to date."""
    for migration in MIGRATIONS[version - 1 :]:
        content = migration(content)
    return content
