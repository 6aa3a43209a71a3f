"""The way from each version of the checkpoint format to the next."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cliquegpu.run.schema import State
from cliquegpu.system.errors import INT64_MAX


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


def _to_version_9(content: State) -> State:
    """Every stage stores the states of its techniques alike, under their names in the table."""

    def change(record: State) -> State:
        if "record" in record:
            return _portfolio_as_turns(record)
        if "listed" in record and "proof" in record and content["algorithm"] != "maxclq":
            return _exact_as_turns(record)
        if "is_past_core" in record:
            return _network_as_turns(record)
        if "sparse" in record:
            return _lists_as_turns(record)
        if "early" in record:
            return _presolve_as_turns(record, content)
        if "found_by" in record:
            return _edge_weights_as_turns(record)
        return record

    def without_old_keys(record: State) -> State:
        old = ("relaxation", "scheduler") if "may_reorder" in record else ("anneals",)
        return {key: value for key, value in record.items() if key not in old}

    return dict(_in_every_record(_in_every_record(content, change), without_old_keys))


def _turns(
    scheduler: State | None, parts: State, steps: int, bound: int, names: dict[str, str]
) -> State:
    """`names` has the new name of each part that had another."""
    if scheduler:
        scheduler = scheduler | {"part": names.get(scheduler["part"], scheduler["part"])}
        for key in ("shares", "owed"):
            scheduler[key] = {names.get(name, name): one for name, one in scheduler[key].items()}
    parts = {names.get(name, name): state for name, state in parts.items() if state}
    return {"scheduler": scheduler, "parts": parts, "steps": steps, "bound": bound}


def _strategies_of(runners: State) -> tuple[State, dict[str, str]]:
    """Those that stay, and their new names. Of two with penalties, the longer delay stays."""
    delays = {int(name.rpartition("=")[2]): name for name in runners if name.startswith("dls with")}
    names = {delays[max(delays)]: "dls with penalties"} if delays else {}
    gone = {*delays.values()} - names.keys()
    return {name: state for name, state in runners.items() if name not in gone}, names


def _gpu_as_turns(gpu: State | None, names: dict[str, str]) -> State | None:
    if not gpu:
        return None
    parts, penalties = _strategies_of(gpu["runners"])
    return _turns(gpu["scheduler"], parts, 0, INT64_MAX, names | penalties)


def _portfolio_as_turns(old: State) -> State:
    record, proof = old["record"], old["proof"]
    parts, names = _strategies_of(old["runners"])
    parts |= {"branch and bound": proof, "branch and cut": proof and proof["relaxation"]}
    parts["walkers on the GPU"] = _gpu_as_turns(old["gpu"], {})
    names["exact"] = "branch and bound"
    state = _turns(old["scheduler"], parts, old["steps"], record["bound"], names)
    state |= {key: record[key] for key in ("reduction", "members", "strategy")}
    return state | {"walkers": old["walkers"]}


def _exact_as_turns(old: State) -> State:
    proof = old["proof"]
    parts = {"tree": old, "relaxation": proof["relaxation"]}
    names = {"tree": "branch and bound", "relaxation": "branch and cut"}
    names["walkers"] = "helper walkers"
    state = _turns(proof["scheduler"], parts, proof["nodes"], proof["bound"], names)
    return state | {"members": old["best"], "strategy": None}


def _network_as_turns(old: State) -> State:
    best, core, root = old["best"], old["core"], old["root"]
    parts = {
        "core": core and core | {"part": old["part"]},
        "roots": root and root["proof"] and root,
    }
    state = _turns(None, parts, best["steps"], best["upper_bound"], {})
    state |= {key: best[key] for key in ("members", "strategy", "walkers")}
    return state | {key: old[key] for key in ("roots", "is_past_core", "listed")}


def _lists_as_turns(record: State) -> State:
    old, heuristics = record["sparse"], record["sparse"]["heuristics"]
    parts = {"covers": {"is_finished": old["is_covered"]}, "relaxation": old["relaxation"]}
    parts |= heuristics["walkers"] or {}
    if old["frames"]:
        parts["exact"] = {"component": old["component"], "frames": old["frames"]}
    if regions := heuristics["regions"]:
        size, batches = regions
        parts["regions"] = {"size": size, "batches": batches, "hit_rate": heuristics["region_hits"]}
    if old["matrices"]:
        matrices = {
            f"matrix {one['component']}": {"search": one["search"]} for one in old["matrices"]
        }
        parts["component matrices"] = _turns(None, matrices, 0, INT64_MAX, {})
    names = {"chains": "chains on lists", "kick": "kick on lists", "exact": "branch and reduce"}
    return _turns(old["scheduler"], parts, record["steps"], INT64_MAX, names) | {
        "walkers": record["walkers"],
        "chosen": old["chosen"],
        "strategy": old["strategy"],
        "bounds": INT64_MAX if old["bounds"] is None else old["bounds"],
        "cooling": heuristics["cooling"],
    }


def _presolve_as_turns(old: State, content: State) -> State:
    """Presolve becomes a technique of the search on lists, which may not have begun."""
    if not (state := old["early"]):
        chosen = np.zeros(content["problem"]["vertices"], bool)
        chosen[content["best"]["members"]] = True
        state = _turns(None, {}, 0, INT64_MAX, {})
        state |= {"walkers": None, "chosen": chosen, "strategy": "greedy"}
        state |= {"bounds": INT64_MAX, "cooling": None}
    return dict(state | {"parts": {"presolve": old["presolve"]} | state["parts"]})


def _edge_weights_as_turns(old: State) -> State:
    parts = {"exact": old["proof"], "tabu": old["strategy"]}
    names = {"exact": "edge proof", "tabu": "edge tabu"}
    parts["walkers on the GPU"] = _gpu_as_turns(old["gpu"], names)
    state = _turns(old["scheduler"], parts, old["steps"], INT64_MAX, names)
    return state | {"members": old["members"], "strategy": old["found_by"]}


MIGRATIONS: list[Callable[[State], State]] = [
    # Version 2 only allows more: a strategy of auto may have fewer walkers than the run, or none.
    lambda content: content,
    _to_version_3,
    _to_version_4,
    lambda content: _in_every_record(content, _with_schedulers),
    lambda content: _in_every_record(content, _with_prices),
    lambda content: _in_every_record(content, _with_edge_weights),
    lambda content: _in_every_record(content, _with_gpu_strategies),
    _to_version_9,
]
"""Each takes a whole checkpoint from one version to the next, beginning with version 1."""


def format_version() -> int:
    return len(MIGRATIONS) + 1


def migrate(content: State, version: int) -> State:
    """Bring a checkpoint of that version up to date."""
    for migration in MIGRATIONS[version - 1 :]:
        content = migration(content)
    return content
